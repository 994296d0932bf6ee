"""Lab 4 as a student might write it: reads a tree on stdin, and writes a.frisc or a.s.

The words on the command line choose the processor, conventions and bugs. words.py lists them.
"""

import sys

from arm import Arm
from frisc import Frisc
from tree import read_tree
from walk import Generator
from words import KNOWN


def main() -> None:
    words = set(sys.argv[1:])
    if words - KNOWN:
        sys.exit("unknown words: " + " ".join(sorted(words - KNOWN)))
    sys.setrecursionlimit(10000)
    machine = Arm() if "arm" in words else Frisc()
    Generator(machine, words).program(read_tree(sys.stdin))
    with open(machine.file_name, "w") as file:
        file.write(machine.text())


if __name__ == "__main__":
    main()
