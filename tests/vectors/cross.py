"""Builds the core for this machine and for ARM, and runs compare.c on each. All must give the same checksum."""

import random
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.bench.streams import KINDS, Author
from tests.noise import noise
from wscons._dialects import find
from wscons._emulator.table import compiled
from wscons._native import ffi

CEXT = Path(__file__).parents[2] / "cext"
FLAGS = ["-std=gnu11", "-O3", "-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Werror"]
QEMU_ARM = ["qemu-arm", "-L", "/usr/arm-linux-gnueabihf", "-cpu"]
# The compiler, what runs its program, and the loops that must be chosen there.
TARGETS = {
    "this machine": ("cc", [], None),
    "aarch64": ("aarch64-linux-gnu-gcc", ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"], "NEON"),
    "32-bit ARM": ("arm-linux-gnueabihf-gcc", [*QEMU_ARM, "cortex-a9"], "NEON"),
    "32-bit ARM without NEON": ("arm-linux-gnueabihf-gcc", [*QEMU_ARM, "cortex-a9,neon=off"], "portable"),
}


def _output():
    author, chooser, pieces = Author(0), random.Random(0), []
    for _ in range(150):
        kind = chooser.choice(KINDS)
        pieces += [getattr(author, kind)()[:400].encode(), noise(chooser, "xterm", 3), b"\x18"]
    return b"".join(pieces)


def main(folder):
    runpy.run_path(CEXT / "widths.py")["write_header"](folder)
    (folder / "table").write_bytes(ffi.buffer(compiled(find("xterm"), True).table))
    (folder / "output").write_bytes(_output())
    sources, checksums = [*CEXT.glob("*.c"), Path(__file__).with_name("compare.c")], set()
    for name, (compiler, runner, expected) in TARGETS.items():
        program = folder / compiler
        if not program.exists():
            subprocess.run([compiler, *FLAGS, f"-I{CEXT}", f"-I{folder}", *sources, "-o", program], check=True)
        loops, checksum = subprocess.check_output([*runner, program, "table", "output"], cwd=folder, text=True).split()
        print(f"{name}: {loops} loops, checksum {checksum}", flush=True)
        if expected not in (None, loops):
            return f"{name} should have chosen the {expected} loops"
        checksums.add(checksum)
    return "the machines disagree" if len(checksums) > 1 else None


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
