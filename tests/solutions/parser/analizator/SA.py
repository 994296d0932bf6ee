"""Parses stdin by the table that GSA.py has written."""

import json
import sys
from pathlib import Path

PARSER = json.loads(Path("table.json").read_text())


def main() -> None:
    tokens, table = [*sys.stdin.read().splitlines(), "#"], PARSER["table"]
    # Each state, with the lines of its tree.
    stack: list[tuple[int, list[str]]] = [(0, [])]
    for _ in range(10_000):
        match table[stack[-1][0]].get(tokens[0].split()[0]):
            case ["shift", state]:
                token = tokens.pop(0)
                stack.append((state, [" ".join(token.split()[:3]) if "blanks" in PARSER["bugs"] else token]))
            case ["reduce", 0]:
                print("\n".join(stack[-1][1]))
                return
            case ["reduce", number]:
                left, right = PARSER["productions"][number]
                base = len(stack) - len(right)
                lines = [line for _, tree in stack[base:] for line in tree] or ["$"]
                del stack[base:]
                stack.append((table[stack[-1][0]][left][1], [left] + [" " + line for line in lines]))
            case _ if "errors" in PARSER["bugs"]:
                return
            case _:
                while tokens[0].split()[0] not in PARSER["synchronising"]:
                    tokens.pop(0)
                while tokens[0].split()[0] not in table[stack[-1][0]]:
                    stack.pop()


main()
