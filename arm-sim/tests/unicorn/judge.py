"""Runs a batch of images on Unicorn, and prints the state in which each run ends.

Every number is hexadecimal. A line of input has a limit of instructions, R0 to R14, CPSR and the bytes of the image. A
line of output has the ending, R0 to R14, PC, CPSR, and then the address and the value of each word that has changed.
"""

import faulthandler
import sys
from collections.abc import Iterator

from course import LOAD_ADDRESS, MEMORY_SIZE, SWI, machine
from unicorn import UC_ERR_INSN_INVALID, UC_HOOK_INTR, Uc, UcError, arm_const

REGISTERS = [getattr(arm_const, f"UC_ARM_REG_R{number}") for number in range(15)]
PC = arm_const.UC_ARM_REG_PC
CPSR = arm_const.UC_ARM_REG_CPSR
THUMB_BIT = 0x20
PAGE = 1024
# An instruction that raises so many ignored exceptions in a row is stuck.
STUCK = 50
PATIENCE_IN_SECONDS = 120


class Runner:
    """One processor for many runs, since a new one costs far more than a run does."""

    def __init__(self) -> None:
        self.uc = machine()
        self.uc.hook_add(UC_HOOK_INTR, self.on_exception)
        self.at_reset = self.uc.context_save()
        self.ending: str | None = None
        self.ignored = 0

    def on_exception(self, uc: Uc, exception: int, _data: object) -> None:
        self.ignored += 1
        if exception == SWI or self.ignored == STUCK:
            self.ending = "swi" if exception == SWI else "never"
            uc.emu_stop()

    def run(self, memory: bytes, end: int, values: list[int], limit: int) -> str:
        """Gives the ending. A limit of 0 is none."""
        uc = self.uc
        uc.context_restore(self.at_reset)
        uc.mem_write(0, memory)
        uc.ctl_remove_cache(0, MEMORY_SIZE)
        uc.reg_write(CPSR, values[15])
        uc.reg_write_batch(list(zip(REGISTERS, values)))
        self.ending, self.ignored = None, 0
        try:
            uc.emu_start(LOAD_ADDRESS, end, count=limit)
        except UcError as error:
            return "undefined" if error.errno == UC_ERR_INSN_INVALID else "outside"
        return self.ending or ("end" if uc.reg_read(PC) == end else "waits" if self.waits() else "never")

    def waits(self) -> bool:
        """Whether the last instruction was a WFI, at which Unicorn stops without a word."""
        pc = self.uc.reg_read(PC)
        if not 4 <= pc <= MEMORY_SIZE:
            return False
        before = int.from_bytes(self.uc.mem_read(pc - 4, 4), "little")
        return before >> 16 == 0xBF30 if self.uc.reg_read(CPSR) & THUMB_BIT else before & 0x0FFFFFFF == 0x0320F003

    def state(self, before: bytes) -> Iterator[int]:
        yield from self.uc.reg_read_batch([*REGISTERS, PC, CPSR])
        after = self.uc.mem_read(0, MEMORY_SIZE)
        for page in range(0, MEMORY_SIZE, PAGE):
            if after[page : page + PAGE] != before[page : page + PAGE]:
                for address in range(page, page + PAGE, 4):
                    if after[address : address + 4] != before[address : address + 4]:
                        yield address
                        yield int.from_bytes(after[address : address + 4], "little")


def main() -> None:
    # A limit makes Unicorn translate differently from the course's run. So the limited run only finds whether the
    # program stops, and one that does is run again with no limit.
    limited, unlimited = Runner(), Runner()
    for line in sys.stdin:
        faulthandler.dump_traceback_later(PATIENCE_IN_SECONDS, exit=True)
        *numbers, digits = line.split()
        limit, *values = (int(number, 16) for number in numbers)
        image = bytes.fromhex(digits)
        memory, end = (bytes(LOAD_ADDRESS) + image).ljust(MEMORY_SIZE, b"\0"), LOAD_ADDRESS + len(image)
        if limited.run(memory, end, values, limit) == "never":
            print("never")
        else:
            ending = unlimited.run(memory, end, values, 0)
            print(ending, *(f"{number:x}" for number in unlimited.state(memory)))


if __name__ == "__main__":
    main()
