"""Reads the tree that lab 2 prints."""

import re
from typing import Iterable, List

ESCAPES = {"n": "\n", "t": "\t", "0": "\0"}


class Node:
    def __init__(self, name: str, text: str = "") -> None:
        self.name = name
        self.text = text
        self.children: List["Node"] = []

    def __getitem__(self, index: int) -> "Node":
        return self.children[index]

    def __len__(self) -> int:
        return len(self.children)

    def items(self, list_name: str) -> List["Node"]:
        """Flattens a left-recursive list. Any other node is a list of one."""
        node, rest = self, []
        while node.name == list_name:
            rest.append(node[-1])
            node = node[0]
        return [node] + rest[::-1]

    def codes(self) -> List[int]:
        """Gives the characters between a literal's quotes."""
        plain = re.sub(r"\\(.)", lambda match: ESCAPES.get(match[1], match[1]), self.text[1:-1])
        return [ord(character) for character in plain]

    def number(self) -> int:
        if self.name == "ZNAK":
            return self.codes()[0]
        if self.text[:2] in ("0x", "0X"):
            return int(self.text, 16)
        return int(self.text, 8 if self.text[0] == "0" else 10)


def read_tree(lines: Iterable[str]) -> Node:
    path = [Node("root")]
    for line in lines:
        if not line.strip():
            continue
        fields = line.strip().split(" ", 2)
        node = Node(fields[0], fields[2] if len(fields) == 3 else "")
        del path[len(line) - len(line.lstrip(" ")) + 1 :]
        path[-1].children.append(node)
        path.append(node)
    return shorten(path[0])


def shorten(node: Node) -> Node:
    """Replaces each node that has one child by that child, since it says nothing."""
    while len(node) == 1:
        node = node[0]
    node.children = [shorten(child) for child in node.children]
    return node
