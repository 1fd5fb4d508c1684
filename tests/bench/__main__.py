"""Measures wscons beside its peers, and prints the tables of docs/internals/performance.md."""

import argparse
import os
import platform
import re
from importlib import import_module
from pathlib import Path

from tests.bench.measuring import WORK
from wscons._native import ffi, lib

PARTS = {
    "parsing": "parsing",
    "dialects": "parsing",
    "floods": "parsing",
    "pty": "throughput",
    "drawing": "drawing",
    "keys": "latency",
    "start": "footprint",
    "memory": "footprint",
    "logs": "logs",
    "transcripts": "transcripts",
    "service": "service",
    "guest": "guest",
    "boot": "boot",
    "counted": "boot",
}


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.bench", description=__doc__)
    parser.add_argument("parts", metavar="PART", nargs="*", help=f"of {', '.join(PARTS)}; default: all")
    parser.add_argument("--rounds", type=int, default=5, help="of which the median is taken (default: 5)")
    options = parser.parse_args()
    if unknown := [part for part in options.parts if part not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r} (choose from {', '.join(PARTS)})")
    if options.rounds < 1:
        parser.error("there would be nothing to measure (ask for 1 round or more)")

    WORK.mkdir(parents=True, exist_ok=True)
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    loops = ffi.string(lib.ws_use_vectors(True)).decode()
    print(f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, {loops} loops, ", end="")
    print(f"Linux {platform.release()}, Python {platform.python_version()}, load {os.getloadavg()[0]:.2f}")
    for part in options.parts or PARTS:
        getattr(import_module(f"tests.bench.{PARTS[part]}"), part)(options.rounds)


main()
