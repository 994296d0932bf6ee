"""A solution to lab 1. The generator builds an ε-NFA for each rule. `bugs.txt` names the bugs to plant."""

import json
import sys
from pathlib import Path

BUGS: list[str] = Path("bugs.txt").read_text().split() if Path("bugs.txt").exists() else []
# For each state, its moves: a character or "" for ε, and the next state.
moves: list[list[tuple[str, int]]] = []


def state() -> int:
    moves.append([])
    return len(moves) - 1


def choice(rest: list[str], start: int) -> int:
    """Builds what `rest` spells up to its `)`, from `start`, and gives the state that it ends in."""
    end, at = state(), start
    while rest and (character := rest.pop(0)) != ")":
        if character == "|":
            moves[at].append(("", end))
            at = start
            continue
        first = state()
        if character == "(":
            last = choice(rest, first)
        else:
            last = state()
            if character == "\\":
                character = rest.pop(0)
                moves[first].append(({"n": "\n", "t": "\t", "_": " "}.get(character, character), last))
            else:
                moves[first].append(("" if character == "$" else character, last))
        after = state()
        moves[at].append(("", first))
        moves[last].append(("", after))
        if rest[:1] == ["*"]:
            rest.pop(0)
            moves[last].append(("", first))
            if "star" not in BUGS:
                moves[at].append(("", after))
        at = after
    moves[at].append(("", end))
    return end


def expand(text: str, definitions: dict[str, str]) -> str:
    for name, body in definitions.items():
        text = text.replace(name, f"({body})")
    return text


def main() -> None:
    lines = sys.stdin.read().splitlines()
    definitions: dict[str, str] = {}
    while lines[0].startswith("{"):
        name, body = lines.pop(0).split(" ", 1)
        definitions[name] = expand(body, definitions)
    first_mode, lines, rules = lines[0].split()[1], lines[2:], []
    while lines:
        mode, text = lines[0][1:].split(">", 1)
        start, closing = state(), lines.index("}")
        end = choice(list(expand(text, definitions)), start)
        rules.append({"mode": mode, "start": start, "end": end, "action": lines[2:closing]})
        lines = lines[closing + 1 :]
    table = {"mode": first_mode, "rules": rules, "moves": moves, "bugs": BUGS}
    Path("analizator/table.json").write_text(json.dumps(table))


main()
