"""Fuzzes the parsers, one after another. atheris, if it is installed, keeps the inputs that reach new code."""

import argparse
import io
import os
import random
import sys
import time
import zlib
from contextlib import nullcontext, redirect_stderr
from functools import partial
from pathlib import Path

from tests.fuzz import harness
from tests.fuzz.mutation import GROWTH, damaged

FOLDER = Path("build/fuzz-parsers").absolute()


def _blindly(seeds, options, attempt):
    chance = random.Random(options.seed)
    while time.process_time() < options.seconds:
        attempt(damaged(chance.choice(seeds), seeds, chance))


def _guided(atheris, corpus, seeds, options, attempt):
    def mutate(data, most, number):
        chance = random.Random(number)
        return damaged(data, seeds, chance)[:most] if chance.random() < 0.7 else atheris.Mutate(data, most)

    def test(data):
        attempt(data)
        if time.process_time() > options.seconds:
            os._exit(0)  # Fuzz never returns

    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (corpus / f"seed-{number}").write_bytes(seed)
    flags = [f"-seed={options.seed}", f"-max_len={max(map(len, seeds)) + GROWTH}", "-rss_limit_mb=0", "-verbosity=0"]
    atheris.Setup(["fuzz", str(corpus), *flags], test, custom_mutator=mutate)
    atheris.Fuzz()


def _atheris():
    try:
        import atheris
    except ImportError:
        return print("atheris is not installed, so coverage does not guide the search")
    return atheris


def _options():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument("targets", metavar="TARGET", nargs="*", help="default: all")
    parser.add_argument("--seconds", type=float, default=60, help="of processor time for each target (default: 60)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--blind", action="store_true", help="do without atheris")
    parser.add_argument("--file", type=Path, help="run this one input, such as a finding")
    return parser, parser.parse_args()


def main():
    parser, options = _options()
    atheris = None if options.blind or options.file else _atheris()
    instrumenting = atheris.instrument_imports(include=["wscons"]) if atheris else nullcontext()
    with instrumenting, redirect_stderr(io.StringIO()):  # atheris names each module
        from tests.fuzz.targets import TARGETS
    if unknown := set(options.targets) - TARGETS.keys():
        parser.error(f"{min(unknown)} is not one of {', '.join(TARGETS)}")

    print(f"{'target':18} {'inputs':>8} {'refused':>8} {'slowest':>9} {'findings':>8}")
    total = 0
    for name in options.targets or TARGETS:
        read, seeds = TARGETS[name]
        if options.file:
            outcome = harness.run(read, [options.file.read_bytes()])
        else:
            driver = partial(_guided, atheris, FOLDER / name / "corpus") if atheris else _blindly
            outcome = harness.drive(read, partial(driver, seeds(), options))
        print(f"{name:18} {outcome.inputs:8} {outcome.refusals:8} {outcome.slowest:7.2f} s {len(outcome.findings):8}")
        for data, account in outcome.findings:
            (path := FOLDER / name / f"finding-{zlib.crc32(data):08x}").parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
            print(f"{account}The input is {path}\n")
        total += len(outcome.findings)
    return 1 if total else 0


if __name__ == "__main__":
    sys.exit(main())
