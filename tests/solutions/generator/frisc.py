"""FRISC's instructions, as FRISCjs spells them."""

from typing import List

from machine import Machine, Operand

OPERATIONS = {"+": "ADD", "-": "SUB", "&": "AND", "|": "OR", "^": "XOR", "<<": "SHL", ">>": "SHR"}
CONDITIONS = {
    "": "", "==": "_EQ", "!=": "_NE",
    "<": "_SLT", "<=": "_SLE", ">": "_SGT", ">=": "_SGE",
    "u<": "_ULT", "u<=": "_ULE", "u>": "_UGT", "u>=": "_UGE",
}


def spell(value: Operand) -> str:
    return value if isinstance(value, str) else f"%D {value}"


def transfer(store: bool, byte: bool) -> str:
    return ("STORE" if store else "LOAD") + ("B" if byte else "")


class Frisc(Machine):
    file_name = "a.frisc"
    comment = ";"
    sp, fp, global_base, link = "R7", "R5", "R4", "R3"
    general = ["R0", "R1", "R2", "R3", "R4"]
    move_bits = 20

    def text(self) -> str:
        return "\n".join(self.code + self.globals + self.constants) + "\n"

    def start(self) -> None:
        self.emit("MOVE 40000, R7")

    def halt(self) -> None:
        self.emit("HALT")

    def label(self, name: str) -> None:
        self.code.append(name)

    def move(self, to: str, value: Operand) -> None:
        if isinstance(value, int) and not -(1 << 19) <= value < 1 << 19:
            label = self.new_label()
            self.constants += self.data(label, [value], False)
            self.access_label(False, False, to, label)
        else:
            self.emit(f"MOVE {spell(value)}, {to}")

    def address(self, to: str, label: str) -> None:
        self.emit(f"MOVE {label}, {to}")

    def compute(self, operator: str, to: str, left: str, right: Operand) -> None:
        self.emit(f"{OPERATIONS[operator]} {left}, {spell(right)}, {to}")

    def access(self, store: bool, byte: bool, register: str, base: str, offset: int = 0) -> None:
        displacement = f"{'-' if offset < 0 else '+'}0{abs(offset):X}" if offset else ""
        self.emit(f"{transfer(store, byte)} {register}, ({base}{displacement})")

    def access_label(self, store: bool, byte: bool, register: str, label: str) -> None:
        self.emit(f"{transfer(store, byte)} {register}, ({label})")

    def push(self, *registers: str) -> None:
        for register in registers:
            self.emit(f"PUSH {register}")

    def pop(self, *registers: str) -> None:
        for register in reversed(registers):
            self.emit(f"POP {register}")

    def compare(self, left: str, right: Operand) -> None:
        self.emit(f"CMP {left}, {spell(right)}")

    def jump(self, label: str, condition: str = "") -> None:
        self.emit(f"JP{CONDITIONS[condition]} {label}")

    def call(self, label: str) -> None:
        self.emit(f"CALL {label}")

    def save_link(self) -> None:
        """CALL has pushed it already."""

    def return_from_stack(self) -> None:
        self.emit("RET")

    def return_from_link(self) -> None:
        self.push(self.link)
        self.emit("RET")

    def return_from_leaf(self) -> None:
        self.emit("RET")

    def data(self, label: str, values: List[int], byte: bool) -> List[str]:
        # FRISCjs aligns each line to 4, so an array of bytes has to be one line.
        return [f"{label:7} {'DB' if byte else 'DW'} " + ", ".join(map(spell, values))]

    def space(self, label: str, size: int) -> str:
        return f"{label:7} `DS 0{size:X}"
