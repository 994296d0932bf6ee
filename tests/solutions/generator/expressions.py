"""The tree walk's expressions. Each leaves one word on the stack, but a function's name leaves none."""

from typing import List, Optional

from frame import Frame, Symbol
from tree import Node

COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
STEPS = ("++", "--")


class Expressions(Frame):
    def expression(self, node: Node) -> Symbol:
        """Emits the code, and returns what is known of the value's type."""
        if node.name == "IDN":
            return self.variable(self.find(node.text))
        if node.name == "NIZ_ZNAKOVA":
            return self.string(node.codes() + [0])
        if node.name == "<primarni_izraz>":
            return self.expression(node[1])
        if node.name == "<izraz>":
            self.discard(node[0])
            return self.expression(node[2])
        if node.name in ("BROJ", "ZNAK"):
            self.number(node.number())
        elif node.name == "<postfiks_izraz>":
            self.postfix(node)
        elif node.name == "<unarni_izraz>":
            self.unary(node[0].text, node[1])
        elif node.name == "<cast_izraz>":
            self.cast(type_of(node[1]), node[3])
        elif node.name == "<izraz_pridruzivanja>":
            self.assign(node[0], node[2])
        elif node[1].text in ("&&", "||"):
            self.logical(node[1].text, node[0], node[2])
        else:
            self.binary(node[1].text, node[0], node[2])
        return Symbol()

    def evaluate(self, node: Node, register: str) -> None:
        self.expression(node)
        self.pop(register)

    def discard(self, node: Node) -> None:
        depth = self.depth
        self.expression(node)
        self.drop_to(depth)

    def branch(self, node: Node, condition: str, label: str) -> None:
        """Jumps if the value compares so with 0."""
        self.evaluate(node, "R0")
        self.m.compare("R0", 0)
        self.m.jump(label, condition)

    def number(self, value: int) -> None:
        loaded = value % (1 << self.m.move_bits) if self.on("large-constant") else value
        self.m.move("R0", loaded)
        self.mark_if(loaded != value)
        self.push("R0")

    def string(self, codes: List[int]) -> Symbol:
        label = self.m.new_label()
        self.m.constants += self.m.data(label, codes, self.is_byte("char"))
        self.m.address("R0", label)
        self.push("R0")
        return Symbol("char", "array")

    def variable(self, symbol: Symbol) -> Symbol:
        if symbol.kind == "function":
            return symbol
        if symbol.kind == "array":
            self.address("R0", symbol)
        elif symbol.kind == "pointer" and self.on("array-parameter-not-loaded"):
            self.address("R0", symbol)
            self.m.mark()
        else:
            self.access(False, "R0", symbol)
        self.push("R0")
        return symbol

    def operands(self, left: Node, right: Node) -> Symbol:
        """Leaves them in R0 and R1, and returns the left one's type."""
        types = [self.expression(node) for node in self.in_order([left, right])]
        for register in self.in_order(["R1", "R0"]):
            self.pop(register)
        return self.in_order(types)[0]

    def element(self, node: Node) -> str:
        """Leaves the address of a[i] in R1, and returns its type."""
        type = self.operands(node[0], node[2]).type
        scaled = not self.is_byte(type)
        if scaled and not self.on("index-not-scaled"):
            self.m.compute("<<", "R1", "R1", 2)
        self.m.compute("+", "R1", "R0", "R1")
        self.mark_if(scaled and self.on("index-not-scaled"))
        return type

    def postfix(self, node: Node) -> None:
        if node[1].text in STEPS:
            self.step(node[1].text[0], node[0], postfix=True)
        elif node[1].text == "[":
            self.m.access(False, self.is_byte(self.element(node)), "R0", "R1")
            self.push("R0")
        else:
            function = self.expression(node[0])
            arguments = node[2].items("<lista_argumenata>") if len(node) == 4 else []
            self.before_arguments(function)
            for argument in self.in_order(arguments):
                self.expression(argument)
            self.call(function, len(arguments))

    def step(self, operator: str, target: Node, postfix: bool) -> None:
        target = bare(target)
        symbol: Optional[Symbol] = self.find(target.text) if target.name == "IDN" else None
        type = symbol.type if symbol else self.element(target)

        def access(store: bool, register: str) -> None:
            if symbol:
                self.access(store, register, symbol)
            else:
                self.m.access(store, self.is_byte(type), register, "R1")

        access(False, "R0")
        self.m.compute(operator, "R2", "R0", 1)
        if type == "char":
            self.m.compute("&", "R2", "R2", 255)
        access(True, "R2")
        faulty = postfix and self.on("postfix-new-value")
        self.push("R0" if postfix and not faulty else "R2")
        self.mark_if(faulty)

    def assign(self, target: Node, value: Node) -> None:
        target = bare(target)
        if target.name == "IDN":
            self.evaluate(value, "R0")
            self.access(True, "R0", self.find(target.text))
        else:
            if self.on("right-to-left"):
                self.expression(value)
                type = self.element(target)
                self.pop("R0")
            else:
                type = self.element(target)
                self.push("R1")
                self.evaluate(value, "R0")
                self.pop("R1")
            self.m.access(True, self.is_byte(type), "R0", "R1")
        self.push("R0")

    def cast(self, type: str, operand: Node) -> None:
        self.expression(operand)
        if type == "char":
            self.pop("R0")
            self.m.compute("&", "R0", "R0", 255)
            self.push("R0")

    def unary(self, operator: str, operand: Node) -> None:
        if operator in STEPS:
            self.step(operator[0], operand, postfix=False)
            return
        self.evaluate(operand, "R0")
        if operator == "-":
            self.m.move("R1", 0)
            self.m.compute("-", "R0", "R1", "R0")
        elif operator == "~":
            self.m.compute("^", "R0", "R0", -1)
        elif operator == "!":
            self.m.compare("R0", 0)
            self.truth("R0", "==")
        self.push("R0")

    def truth(self, register: str, condition: str, faulty: bool = False) -> None:
        """Turns the flags into 1 or 0."""
        after = self.m.new_label()
        self.m.move(register, 1)
        self.m.jump(after, condition)
        self.mark_if(faulty)
        self.m.move(register, 0)
        self.m.label(after)

    def logical(self, operator: str, left: Node, right: Node) -> None:
        if self.on("no-short-circuit"):
            self.expression(left)
            self.m.mark()
            self.evaluate(right, "R1")
            self.pop("R0")
            for register in ("R0", "R1"):
                self.m.compare(register, 0)
                self.truth(register, "!=")
            self.m.compute(operator[0], "R0", "R0", "R1")
        else:
            # Whichever operand comes last leaves the flags that decide.
            decided = self.m.new_label()
            self.branch(left, "==" if operator == "&&" else "!=", decided)
            self.evaluate(right, "R0")
            self.m.compare("R0", 0)
            self.m.label(decided)
            self.truth("R0", "!=")
        self.push("R0")

    def binary(self, operator: str, left: Node, right: Node) -> None:
        self.operands(left, right)
        if operator in COMPARISONS:
            condition = "<" if operator == "<=" and self.on("wrong-condition") else operator
            if operator[0] in "<>" and self.on("unsigned-comparison"):
                condition = "u" + condition
            self.m.compare("R0", "R1")
            self.truth("R0", condition, faulty=condition != operator)
        elif operator in ("*", "/", "%"):
            self.m.call(self.label_of("H", "mul" if operator == "*" else "div"))
        elif operator == "-" and self.on("swapped-operands"):
            self.m.compute("-", "R0", "R1", "R0")
            self.m.mark()
        else:
            self.m.compute(operator, "R0", "R0", "R1")
        self.push("R1" if operator == "%" else "R0")


def bare(node: Node) -> Node:
    """Takes off the brackets around an expression."""
    while node.name == "<primarni_izraz>":
        node = node[1]
    return node


def type_of(node: Node) -> str:
    return node[1].text if node.name == "<ime_tipa>" else node.text
