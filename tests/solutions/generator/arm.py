"""ARM's instructions, as GNU as spells them."""

from typing import List

from machine import Machine, Operand

OPERATIONS = {"+": "ADD", "-": "SUB", "&": "AND", "|": "ORR", "^": "EOR"}
SHIFTS = {"<<": "LSL", ">>": "LSR"}
CONDITIONS = {
    "": "", "==": "EQ", "!=": "NE",
    "<": "LT", "<=": "LE", ">": "GT", ">=": "GE",
    "u<": "LO", "u<=": "LS", "u>": "HI", "u>=": "HS",
}
# A load reaches 4 KiB, so a pool of literals has to come at least this often.
LINES_PER_POOL = 400


class Arm(Machine):
    file_name = "a.s"
    comment = "@"
    sp, fp, global_base, link = "SP", "R11", "R10", "LR"
    general = ["R0", "R1", "R2", "R3", "R4", "R5", "R7", "R8", "R9"]
    move_bits = 16
    last_pool = 0

    def text(self) -> str:
        return "\n".join(self.code + ["        .ltorg", "        .data"] + self.globals + self.constants) + "\n"

    def emit(self, instruction: str) -> None:
        if len(self.code) - self.last_pool > LINES_PER_POOL:
            self.last_pool = len(self.code)
            after = self.new_label()
            self.jump(after)
            self.emit(".ltorg")
            self.label(after)
        super().emit(instruction)

    def operand(self, value: Operand) -> str:
        """Spells a second operand. A number that may not fit goes through R12."""
        if isinstance(value, str):
            return value
        if 0 <= value <= 256:
            return f"#{value}"
        self.move("R12", value)
        return "R12"

    def start(self) -> None:
        self.emit(".text")
        self.emit(".global _start")
        self.label("_start")

    def halt(self) -> None:
        self.emit("SWI 0")

    def label(self, name: str) -> None:
        self.code.append(name + ":")

    def move(self, to: str, value: Operand) -> None:
        if isinstance(value, int) and not 0 <= value <= 256:
            self.emit(f"LDR {to}, ={value}")
        else:
            self.emit(f"MOV {to}, {self.operand(value)}")

    def address(self, to: str, label: str) -> None:
        self.emit(f"LDR {to}, ={label}")

    def compute(self, operator: str, to: str, left: str, right: Operand) -> None:
        if operator in SHIFTS:
            self.emit(f"MOV {to}, {left}, {SHIFTS[operator]} {self.operand(right)}")
        else:
            self.emit(f"{OPERATIONS[operator]} {to}, {left}, {self.operand(right)}")

    def access(self, store: bool, byte: bool, register: str, base: str, offset: int = 0) -> None:
        if abs(offset) >= 4096:
            base += ", " + self.operand(offset)
        elif offset:
            base += f", #{offset}"
        self.emit(f"{'STR' if store else 'LDR'}{'B' if byte else ''} {register}, [{base}]")

    def access_label(self, store: bool, byte: bool, register: str, label: str) -> None:
        self.address("R12", label)
        self.access(store, byte, register, "R12")

    def push(self, *registers: str) -> None:
        self.emit("PUSH {" + ", ".join(registers) + "}")

    def pop(self, *registers: str) -> None:
        self.emit("POP {" + ", ".join(registers) + "}")

    def compare(self, left: str, right: Operand) -> None:
        self.emit(f"CMP {left}, {self.operand(right)}")

    def jump(self, label: str, condition: str = "") -> None:
        self.emit(f"B{CONDITIONS[condition]} {label}")

    def call(self, label: str) -> None:
        self.emit(f"BL {label}")

    def save_link(self) -> None:
        self.push("LR")

    def return_from_stack(self) -> None:
        self.pop("PC")

    def return_from_link(self) -> None:
        self.emit("MOV PC, LR")

    def return_from_leaf(self) -> None:
        self.return_from_link()

    def data(self, label: str, values: List[int], byte: bool) -> List[str]:
        line = f"{label}: {'.byte' if byte else '.word'} " + ", ".join(map(str, values))
        return [line, "        .align 2"] if byte else [line]

    def space(self, label: str, size: int) -> str:
        return f"{label}: .space {size}"
