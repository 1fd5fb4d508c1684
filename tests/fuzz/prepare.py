"""Writes what target.c needs into FOLDER: every dialect's compiled table, and a seed corpus."""

import random
import sys
from pathlib import Path

from tests.noise import noise
from wscons._dialects import find, names
from wscons._emulator.table import compiled
from wscons._native import ffi


def main(folder):
    (folder / "corpus").mkdir(parents=True, exist_ok=True)
    variants = [(name, utf8) for name in names() for utf8 in (False, True)]
    (folder / "tables").write_bytes(b"".join(ffi.buffer(compiled(find(name), utf8).table) for name, utf8 in variants))
    chooser = random.Random(0)
    for index, (name, _) in enumerate(variants):
        for number in range(20):
            header = bytes([index]) + chooser.randbytes(6)
            (folder / "corpus" / f"seed-{index}-{number}").write_bytes(header + noise(chooser, name, 60))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
