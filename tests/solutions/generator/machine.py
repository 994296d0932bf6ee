"""What the tree walk needs of a processor."""

from abc import ABC, abstractmethod
from typing import List, Optional, Union

Operand = Union[str, int]


class Machine(ABC):
    file_name: str
    comment: str
    sp: str
    fp: str
    global_base: str
    # The register that holds the return address while a function rearranges the stack.
    link: str
    # The registers that saves-all saves.
    general: List[str]
    # How many bits of a constant one move holds.
    move_bits: int

    def __init__(self) -> None:
        self.code: List[str] = []
        self.globals: List[str] = []
        self.constants: List[str] = []
        self.labels = 0

    def new_label(self) -> str:
        self.labels += 1
        return f"L{self.labels}"

    def emit(self, instruction: str) -> None:
        self.code.append("        " + instruction)

    def mark(self, lines: Optional[List[str]] = None) -> None:
        """Marks the last line, of the code unless other lines are given, as faulty."""
        lines = self.code if lines is None else lines
        if not lines[-1].endswith(" BUG"):
            lines[-1] += f" {self.comment} BUG"

    @abstractmethod
    def text(self) -> str: ...

    @abstractmethod
    def start(self) -> None: ...

    @abstractmethod
    def halt(self) -> None: ...

    @abstractmethod
    def label(self, name: str) -> None: ...

    @abstractmethod
    def move(self, to: str, value: Operand) -> None: ...

    @abstractmethod
    def address(self, to: str, label: str) -> None: ...

    @abstractmethod
    def compute(self, operator: str, to: str, left: str, right: Operand) -> None: ...

    @abstractmethod
    def access(self, store: bool, byte: bool, register: str, base: str, offset: int = 0) -> None: ...

    @abstractmethod
    def access_label(self, store: bool, byte: bool, register: str, label: str) -> None: ...

    @abstractmethod
    def push(self, *registers: str) -> None: ...

    @abstractmethod
    def pop(self, *registers: str) -> None:
        """Undoes a push of the same list."""

    @abstractmethod
    def compare(self, left: str, right: Operand) -> None: ...

    @abstractmethod
    def jump(self, label: str, condition: str = "") -> None:
        """The condition is one of C's comparisons, with a u before it if it is unsigned."""

    @abstractmethod
    def call(self, label: str) -> None: ...

    @abstractmethod
    def save_link(self) -> None:
        """Sees to it that the return address is on the stack."""

    @abstractmethod
    def return_from_stack(self) -> None: ...

    @abstractmethod
    def return_from_link(self) -> None: ...

    @abstractmethod
    def return_from_leaf(self) -> None:
        """Returns from a routine that did not call save_link."""

    @abstractmethod
    def data(self, label: str, values: List[int], byte: bool) -> List[str]: ...

    @abstractmethod
    def space(self, label: str, size: int) -> str: ...
