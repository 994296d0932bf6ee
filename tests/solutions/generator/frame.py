"""Names, the stack and the calling conventions."""

from dataclasses import dataclass
from typing import Dict, List, Sequence, Set, Tuple, TypeVar

from machine import Machine

T = TypeVar("T")
ARGUMENT_REGISTERS = ["R0", "R1", "R2", "R3"]


@dataclass
class Symbol:
    # This is int, char or void: an array's element, or a function's result.
    type: str = "int"
    # This is scalar, array, pointer (an array parameter) or function.
    kind: str = "scalar"
    # Only globals and functions have a label.
    label: str = ""
    # This counts from the frame's base, or from the first global.
    offset: int = 0
    # A bug has misplaced the symbol, so each use of it is marked.
    faulty: bool = False


class Frame:
    def __init__(self, machine: Machine, words: Set[str]) -> None:
        self.m = machine
        self.words = words
        self.scopes: List[Dict[str, Symbol]] = [{}]
        self.labels: Dict[Tuple[str, str], str] = {}
        # How many bytes SP is below the frame's base.
        self.depth = 0
        # The current function's result type, and the bytes of arguments that it has on the stack.
        self.returns = "void"
        self.argument_bytes = 0

        self.has_fp = not self.on("no-frame-pointer")
        self.pushes_result = self.on("result-on-stack") and self.on("callee-pops")
        self.reserves_result = self.on("result-on-stack") and not self.pushes_result
        self.result = "R2" if self.on("result-on-stack") else "R0" if self.on("result-in-r0") else "R6"
        busy = [self.result] + ([machine.link] if self.on("callee-pops") else [])
        self.saved = [r for r in machine.general if r not in busy] if self.on("saves-all") else []
        # The return address and the saved registers lie between the base and the arguments.
        self.header = 4 * (1 + self.has_fp + len(self.saved))

    def on(self, word: str) -> bool:
        return word in self.words

    def mark_if(self, faulty: bool) -> None:
        if faulty:
            self.m.mark()

    def in_order(self, items: Sequence[T]) -> List[T]:
        return list(reversed(items) if self.on("right-to-left") else items)

    def label_of(self, prefix: str, name: str) -> str:
        if (prefix, name) not in self.labels:
            label = f"{prefix}_{name}"
            label = label.lower() if self.on("lower-case") else label.upper()
            if prefix != "G" and self.on("numbered-labels"):
                label = self.m.new_label()
            # Two names may differ only in case.
            while label in self.labels.values():
                label += "_"
            self.labels[prefix, name] = label
        return self.labels[prefix, name]

    def find(self, name: str) -> Symbol:
        return next(scope[name] for scope in reversed(self.scopes) if name in scope)

    def is_byte(self, type: str) -> bool:
        return type == "char" and self.on("byte-chars")

    def push(self, register: str) -> None:
        self.m.push(register)
        self.depth += 4

    def pop(self, register: str) -> None:
        self.m.pop(register)
        self.depth -= 4

    def reserve(self, size: int) -> None:
        self.m.compute("-", self.m.sp, self.m.sp, size)
        self.depth += size

    def release(self, size: int) -> None:
        """Moves SP up and leaves the depth alone, as the code before a jump must."""
        if size:
            self.m.compute("+", self.m.sp, self.m.sp, size)

    def drop_to(self, depth: int) -> None:
        self.release(self.depth - depth)
        self.depth = depth

    def place(self, symbol: Symbol) -> Tuple[str, int]:
        if symbol.label:
            return self.m.global_base, symbol.offset
        return (self.m.fp, symbol.offset) if self.has_fp else (self.m.sp, symbol.offset + self.depth)

    def access(self, store: bool, register: str, symbol: Symbol) -> None:
        byte = symbol.kind == "scalar" and self.is_byte(symbol.type)
        if symbol.label and not self.on("global-base"):
            self.m.access_label(store, byte, register, symbol.label)
        else:
            self.m.access(store, byte, register, *self.place(symbol))
        self.mark_if(symbol.faulty)

    def address(self, register: str, symbol: Symbol) -> None:
        if symbol.label and not self.on("global-base"):
            self.m.address(register, symbol.label)
        else:
            base, offset = self.place(symbol)
            self.m.compute("-" if offset < 0 else "+", register, base, abs(offset))
        self.mark_if(symbol.faulty)

    def in_registers(self, count: int) -> bool:
        return self.on("register-arguments") and count <= len(ARGUMENT_REGISTERS)

    def enter(self, function: Symbol, parameters: List[Symbol]) -> None:
        """Emits the prologue, and gives each parameter its offset."""
        m = self.m
        m.label(function.label)
        m.save_link()
        if self.saved:
            m.push(*self.saved)
        if self.has_fp:
            m.push(m.fp)
            m.move(m.fp, m.sp)
        self.depth, self.returns, self.argument_bytes = 0, function.type, 0
        if self.in_registers(len(parameters)):
            for parameter, register in zip(parameters, ARGUMENT_REGISTERS):
                self.push(register)
                parameter.offset = -self.depth
            return
        self.argument_bytes = 4 * len(parameters)
        for index, parameter in enumerate(reversed(self.in_order(parameters))):
            right = parameter.offset = self.header + 4 * index
            if self.on("parameters-reversed"):
                parameter.offset = self.header + 4 * (len(parameters) - 1 - index)
            if self.on("parameter-offset"):
                parameter.offset -= 4
            parameter.faulty = parameter.offset != right

    def leave(self, loses_frame_pointer: bool = False) -> None:
        """Emits an epilogue. The result, if there is one, is in self.result."""
        m = self.m
        has_result = self.returns != "void"
        if has_result and self.reserves_result:
            self.access(True, self.result, Symbol(offset=self.header + self.argument_bytes))
        if self.has_fp:
            m.move(m.sp, m.fp)
            if loses_frame_pointer:
                self.release(4)
                m.mark()
            else:
                m.pop(m.fp)
        else:
            self.release(self.depth)
        if self.saved:
            m.pop(*self.saved)
        pushes = has_result and self.pushes_result
        if pushes or (self.on("callee-pops") and self.argument_bytes):
            m.pop(m.link)
            self.release(self.argument_bytes)
            if pushes:
                m.push(self.result)
            m.return_from_link()
        else:
            m.return_from_stack()

    def before_arguments(self, function: Symbol) -> None:
        if self.reserves_result and function.type != "void":
            self.reserve(4)

    def call(self, function: Symbol, count: int) -> None:
        """Calls with the arguments that are on the stack, and leaves one word in their place."""
        if self.in_registers(count):
            for register in reversed(self.in_order(ARGUMENT_REGISTERS[:count])):
                self.pop(register)
            count = 0
        self.m.call(function.label)
        if self.on("arguments-not-removed"):
            self.mark_if(count > 0)
        elif not self.on("callee-pops"):
            self.release(4 * count)
        self.depth -= 4 * count
        if function.type == "void" or not self.on("result-on-stack"):
            # After a void function this word means nothing, and is only dropped.
            self.push(self.result)
        elif self.pushes_result:
            self.depth += 4
