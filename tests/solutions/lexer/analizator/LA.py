"""Scans stdin by the automata that GLA.py has written."""

import json
import sys
from pathlib import Path

TABLE = json.loads(Path("table.json").read_text())


def closure(states: set[int]) -> set[int]:
    pending = list(states)
    while pending:
        new = {to for label, to in TABLE["moves"][pending.pop()] if label == ""} - states
        states |= new
        pending += new
    return states


def longest(text: str, start: int, end: int) -> int:
    states, best = closure({start}), 0
    for length, character in enumerate(text, 1):
        states = closure({to for one in states for label, to in TABLE["moves"][one] if label == character})
        if not states:
            break
        best = length if end in states else best
    return best


def main() -> None:
    text, mode, line = sys.stdin.read(), TABLE["mode"], 1
    while text:
        rules = [rule for rule in TABLE["rules"] if rule["mode"] == mode]
        matches = [(longest(text, rule["start"], rule["end"]), rule["action"]) for rule in rules]
        if "ties" in TABLE["bugs"]:
            matches.reverse()
        length, action = max(matches, key=lambda match: match[0], default=(0, []))
        if length == 0:
            text = text[1:]
            continue
        arguments = {words[0]: words[-1] for words in map(str.split, action[1:])}
        if "VRATI_SE" in arguments and not ("go-back" in TABLE["bugs"] and arguments["VRATI_SE"] != "0"):
            length = int(arguments["VRATI_SE"])
        if action[0] != "-":
            print(action[0], line, text[:length])
        text, mode = text[length:], arguments.get("UDJI_U_STANJE", mode)
        line += "NOVI_REDAK" in arguments


main()
