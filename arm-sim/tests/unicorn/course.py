"""Runs one image on Unicorn as the course does, and prints R6.

Usage: course.py [--time] a.bin
"""

import argparse
import contextlib
import time
from pathlib import Path

from unicorn import UC_ARCH_ARM, UC_HOOK_INTR, UC_MODE_ARM, Uc, UcError
from unicorn.arm_const import UC_ARM_REG_R6, UC_ARM_REG_SP

MEMORY_SIZE = 0x30000
LOAD_ADDRESS = 0x10000
STACK_TOP = 0x20000
# Unicorn's number for the exception that SWI raises.
SWI = 2


def machine() -> Uc:
    """Gives a processor at reset, with zeroed memory."""
    uc = Uc(UC_ARCH_ARM, UC_MODE_ARM)
    uc.mem_map(0, MEMORY_SIZE)
    uc.reg_write(UC_ARM_REG_SP, STACK_TOP)
    return uc


def stop_at_swi(uc: Uc, exception: int, _data: object) -> None:
    if exception == SWI:
        uc.emu_stop()


def main() -> None:
    parser = argparse.ArgumentParser(description="Runs an ARM image as the course does, and prints R6.")
    parser.add_argument("image", type=Path)
    parser.add_argument("--time", action="store_true", help="also print the seconds of the emulation alone")
    arguments = parser.parse_args()

    image = arguments.image.read_bytes()
    uc = machine()
    uc.mem_write(LOAD_ADDRESS, image)
    uc.hook_add(UC_HOOK_INTR, stop_at_swi)
    start = time.perf_counter()
    # The course reads R6 after a fault too.
    with contextlib.suppress(UcError):
        uc.emu_start(LOAD_ADDRESS, LOAD_ADDRESS + len(image))
    seconds = time.perf_counter() - start

    result = uc.reg_read(UC_ARM_REG_R6)
    print(result - (result >> 31 << 32))
    if arguments.time:
        print(f"{seconds:.6f}")


if __name__ == "__main__":
    main()
