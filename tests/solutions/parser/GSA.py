"""A solution to lab 2. The generator builds the canonical LR(1) table. `bugs.txt` names the bugs to plant."""

import json
import sys
from pathlib import Path

BUGS: list[str] = Path("bugs.txt").read_text().split() if Path("bugs.txt").exists() else []
LINES: list[str] = sys.stdin.read().splitlines()
# A production, the place of the dot, and a lookahead.
Item = tuple[int, int, str]


def read_productions() -> list[tuple[str, list[str]]]:
    productions, left = [("", [LINES[0].split()[1]])], ""
    for line in LINES[3:]:
        if line.startswith(" "):
            productions.append((left, [symbol for symbol in line.split() if symbol != "$"]))
        else:
            left = line
    return productions


PRODUCTIONS = read_productions()
# The empty string stands for ε.
FIRST: dict[str, set[str]] = {name: set() for name in LINES[0].split()[1:]}


def first(symbols: list[str]) -> set[str]:
    found: set[str] = set()
    for symbol in symbols:
        own = FIRST.get(symbol, {symbol})
        found |= own - {""}
        if "" not in own:
            return found
    return found | {""}


def closure(items: set[Item]) -> frozenset[Item]:
    pending = list(items)
    while pending:
        number, dot, lookahead = pending.pop()
        rest = PRODUCTIONS[number][1][dot:]
        inner = [index for index, (left, _) in enumerate(PRODUCTIONS) if [left] == rest[:1]]
        new = {(index, 0, terminal) for index in inner for terminal in first(rest[1:] + [lookahead])} - items
        items |= new
        pending += new
    return frozenset(items)


def main() -> None:
    for _ in range(len(PRODUCTIONS) ** 2):
        for left, right in PRODUCTIONS[1:]:
            FIRST[left] |= first(right)
    states, table = [closure({(0, 0, "#")})], []
    for state in states:
        kernels: dict[str, set[Item]] = {}
        reductions: dict[str, tuple[str, int]] = {}
        for number, dot, lookahead in sorted(state):
            right = PRODUCTIONS[number][1]
            if dot < len(right):
                kernels.setdefault(right[dot], set()).add((number, dot + 1, lookahead))
            else:
                reductions.setdefault(lookahead, ("reduce", number))
        shifts = {}
        for symbol, kernel in kernels.items():
            if (target := closure(kernel)) not in states:
                states.append(target)
            shifts[symbol] = ("shift", states.index(target))
        table.append(shifts | reductions if "shift-reduce" in BUGS else reductions | shifts)
    parser = {"table": table, "productions": PRODUCTIONS, "synchronising": LINES[2].split()[1:], "bugs": BUGS}
    Path("analizator/table.json").write_text(json.dumps(parser))


main()
