"""The tree walk's declarations and statements, for both processors."""

from dataclasses import replace
from typing import List, NamedTuple, Optional, Set, Tuple

import helpers
from expressions import Expressions, bare, type_of
from frame import Symbol
from machine import Machine
from tree import Node


class Loop(NamedTuple):
    test: str
    step: str
    end: str
    depth: int


def initial_values(node: Node) -> List[Node]:
    """Lists an initializer's expressions. A string gives one number for each character."""
    if node.name == "<inicijalizator>":
        return node[1].items("<lista_izraza_pridruzivanja>")
    if bare(node).name == "NIZ_ZNAKOVA":
        return [Node("BROJ", str(code)) for code in bare(node).codes() + [0]]
    return [node]


def literal(node: Node) -> Optional[int]:
    if node.name == "<unarni_izraz>" and node[0].text == "-" and node[1].name == "BROJ":
        return -node[1].number()
    return node.number() if node.name in ("BROJ", "ZNAK") else None


def whole_words(size: int) -> int:
    return (size + 3) // 4 * 4


class Generator(Expressions):
    def __init__(self, machine: Machine, words: Set[str]) -> None:
        super().__init__(machine, words)
        self.loops: List[Loop] = []
        self.global_bytes = 0

    def program(self, root: Node) -> None:
        m = self.m
        m.start()
        # The code that sets globals and calls main has to come before all the functions.
        functions: List[Tuple[Node, Symbol]] = []
        for node in root.items("<prijevodna_jedinica>"):
            if node.name == "<deklaracija>":
                self.declaration(node)
            else:
                functions.append((node, self.declare_function(node[1].text, type_of(node[0]))))
        main = self.find("main")
        self.before_arguments(main)
        self.call(main, 0)
        self.pop("R6")
        m.halt()
        for node, symbol in functions:
            self.function(node, symbol)
        if ("H", "mul") in self.labels:
            m.label(self.label_of("H", "mul"))
            helpers.multiply(m)
        if ("H", "div") in self.labels:
            m.label(self.label_of("H", "div"))
            helpers.divide(m, self.on("register-not-saved"))

    def declare_function(self, name: str, type: str) -> Symbol:
        symbol = self.scopes[-1][name] = Symbol(type, "function", self.label_of("F", name))
        return symbol

    def function(self, node: Node, symbol: Symbol) -> None:
        parameters = [] if node[3].name == "KR_VOID" else node[3].items("<lista_parametara>")
        scope = {p[1].text: Symbol(type_of(p[0]), "pointer" if len(p) == 4 else "scalar") for p in parameters}
        self.scopes.append(scope)
        self.enter(symbol, list(scope.values()))
        self.body(node[5])
        if node[5][-2].items("<lista_naredbi>")[-1].name == "<naredba_skoka>":
            pass
        elif symbol.type != "void":
            self.m.move(self.result, 0)
            self.leave()
        elif self.on("missing-return"):
            self.m.mark()
        else:
            self.leave(loses_frame_pointer=self.on("frame-pointer-not-restored"))
        self.scopes.pop()

    def declaration(self, node: Node) -> None:
        type = type_of(node[0])
        for declarator in node[1].items("<lista_init_deklaratora>"):
            values: List[Node] = []
            if declarator.name == "<init_deklarator>":
                declarator, values = declarator[0], initial_values(declarator[2])
            if declarator.name == "IDN":
                name, symbol, count = declarator.text, Symbol(type), 1
            elif declarator[1].text == "[":
                name, symbol, count = declarator[0].text, Symbol(type, "array"), declarator[2].number()
            else:
                self.declare_function(declarator[0].text, type)
                continue
            self.scopes[-1][name] = symbol
            if len(self.scopes) == 1:
                symbol.label = self.label_of("G", name)
                self.global_variable(symbol, count, values)
            else:
                self.local_variable(symbol, count, values)

    def width(self, symbol: Symbol) -> int:
        return 1 if self.is_byte(symbol.type) else 4

    def global_variable(self, symbol: Symbol, count: int, values: List[Node]) -> None:
        m = self.m
        if self.on("global-base") and not m.globals:
            m.address(m.global_base, symbol.label)
        size = whole_words(count * self.width(symbol))
        symbol.offset = self.global_bytes
        self.global_bytes += size
        if symbol.kind == "array" and not values:
            given = whole_words(count) if self.on("array-too-small") else size
            m.globals.append(m.space(symbol.label, given))
            if given != size:
                m.mark(m.globals)
            return
        numbers = [literal(value) or 0 for value in values] + [0] * (count - len(values))
        written = [abs(number) for number in numbers] if self.on("global-loses-sign") else numbers
        m.globals += m.data(symbol.label, written, self.is_byte(symbol.type))
        if written != numbers:
            m.mark(m.globals)
        for index, value in enumerate(values):
            if literal(value) is None:
                self.evaluate(value, "R0")
                self.initialize(symbol, index)

    def local_variable(self, symbol: Symbol, count: int, values: List[Node]) -> None:
        size = whole_words(count * self.width(symbol))
        zeroed = symbol.kind == "array" and self.on("pushed-zeros")
        if zeroed:
            self.push_zeros(size // 4)
        else:
            self.reserve(size)
        symbol.offset = -self.depth
        for index, value in enumerate(values):
            self.evaluate(value, "R0")
            self.initialize(symbol, index)
        if 0 < len(values) < count and not zeroed:
            self.m.move("R0", 0)
            for index in range(len(values), count):
                self.initialize(symbol, index)

    def push_zeros(self, count: int) -> None:
        m = self.m
        loop = m.new_label()
        m.move("R0", 0)
        m.move("R1", count)
        m.label(loop)
        m.push("R0")
        m.compute("-", "R1", "R1", 1)
        m.compare("R1", 0)
        m.jump(loop, "!=")
        self.depth += 4 * count

    def initialize(self, symbol: Symbol, index: int) -> None:
        """Stores R0 in a scalar, or in one element of an array."""
        offset = index * self.width(symbol)
        if symbol.label and symbol.kind == "array":
            self.address("R1", symbol)
            self.m.access(True, self.is_byte(symbol.type), "R0", "R1", offset)
        else:
            self.access(True, "R0", replace(symbol, kind="scalar", offset=symbol.offset + offset))

    def body(self, node: Node) -> None:
        if len(node) == 4:
            for declaration in node[1].items("<lista_deklaracija>"):
                self.declaration(declaration)
        for statement in node[-2].items("<lista_naredbi>"):
            self.statement(statement)

    def statement(self, node: Node) -> None:
        if node.name == "<slozena_naredba>":
            self.block(node)
        elif node.name == "<naredba_grananja>":
            self.conditional(node)
        elif node.name == "<naredba_petlje>":
            self.loop(node)
        elif node.name == "<naredba_skoka>":
            self.jump(node)
        elif node.name == "<izraz_naredba>" and self.on("value-not-popped"):
            depth = self.depth
            self.expression(node[0])
            self.m.mark()
            self.depth = depth
        elif node.name == "<izraz_naredba>":
            self.discard(node[0])

    def block(self, node: Node) -> None:
        depth = self.depth
        self.scopes.append({})
        self.body(node)
        closed = self.scopes.pop()
        self.drop_to(depth)
        if self.on("shadowed-variable"):
            self.scopes[-1].update({name: replace(symbol, faulty=True) for name, symbol in closed.items()})

    def conditional(self, node: Node) -> None:
        otherwise = self.m.new_label()
        self.branch(node[2], "==", otherwise)
        self.statement(node[4])
        if len(node) == 5:
            self.m.label(otherwise)
            return
        end = self.m.new_label()
        if self.on("falls-into-else"):
            self.m.mark()
        else:
            self.m.jump(end)
        self.m.label(otherwise)
        self.statement(node[6])
        self.m.label(end)

    def loop(self, node: Node) -> None:
        m = self.m
        has_step = len(node) == 7
        test = m.new_label()
        loop = Loop(test, m.new_label() if has_step else test, m.new_label(), self.depth)
        condition: Optional[Node] = node[2]
        if node[0].name == "KR_FOR":
            self.statement(node[2])
            condition = node[3][0] if node[3].name == "<izraz_naredba>" else None
        m.label(loop.test)
        if condition is not None:
            self.branch(condition, "==", loop.end)
        self.loops.append(loop)
        self.statement(node[-1])
        self.loops.pop()
        if has_step:
            m.label(loop.step)
            self.discard(node[4])
        m.jump(loop.test)
        m.label(loop.end)

    def jump(self, node: Node) -> None:
        if node[0].name == "KR_RETURN":
            if len(node) == 3:
                self.evaluate(node[1], self.result)
            self.leave()
            return
        loop = self.loops[-1]
        self.release(self.depth - loop.depth)
        if node[0].name == "KR_BREAK":
            self.m.jump(loop.end)
        elif self.on("continue-skips-step"):
            self.m.jump(loop.test)
            self.mark_if(loop.test != loop.step)
        else:
            self.m.jump(loop.step)
