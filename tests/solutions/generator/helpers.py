"""The routines that multiply and divide. They take R0 and R1, and overwrite R0 to R3."""

from contextlib import contextmanager
from typing import Iterator

from machine import Machine, Operand


@contextmanager
def unless(m: Machine, left: str, condition: str, right: Operand) -> Iterator[None]:
    """The code emitted inside is skipped when the comparison holds."""
    after = m.new_label()
    m.compare(left, right)
    m.jump(after, condition)
    yield
    m.label(after)


def negate_if_negative(m: Machine, register: str, sign: str) -> None:
    with unless(m, sign, ">=", 0):
        m.move("R3", 0)
        m.compute("-", register, "R3", register)


def multiply(m: Machine) -> None:
    """Leaves the product in R0."""
    loop = m.new_label()
    m.move("R2", 0)
    m.label(loop)
    m.compute("&", "R3", "R1", 1)
    with unless(m, "R3", "==", 0):
        m.compute("+", "R2", "R2", "R0")
    m.compute("<<", "R0", "R0", 1)
    m.compute(">>", "R1", "R1", 1)
    m.compare("R1", 0)
    m.jump(loop, "!=")
    m.move("R0", "R2")
    m.return_from_leaf()


def divide(m: Machine, counts_in_frame_pointer: bool) -> None:
    """Leaves the quotient in R0 and the remainder in R1."""
    counter = m.fp if counts_in_frame_pointer else "R3"
    loop = m.new_label()
    # The remainder's sign and the quotient's wait on the stack.
    m.push("R0")
    m.compute("^", "R2", "R0", "R1")
    m.push("R2")
    negate_if_negative(m, "R0", "R0")
    negate_if_negative(m, "R1", "R1")
    m.move("R2", 0)
    m.move(counter, 32)
    if counts_in_frame_pointer:
        m.mark()
    m.label(loop)
    m.compute("<<", "R2", "R2", 1)
    with unless(m, "R0", ">=", 0):
        m.compute("|", "R2", "R2", 1)
    m.compute("<<", "R0", "R0", 1)
    with unless(m, "R2", "u<", "R1"):
        m.compute("-", "R2", "R2", "R1")
        m.compute("|", "R0", "R0", 1)
    m.compute("-", counter, counter, 1)
    if counts_in_frame_pointer:
        m.mark()
    m.compare(counter, 0)
    m.jump(loop, "!=")
    m.move("R1", "R2")
    for register in ("R0", "R1"):
        m.pop("R2")
        negate_if_negative(m, register, "R2")
    m.return_from_leaf()
