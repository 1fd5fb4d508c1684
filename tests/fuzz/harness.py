"""Gives inputs to a target in a child process, whose processor time and memory the kernel caps."""

import faulthandler
import math
import mmap
import os
import resource
import signal
import sys
import tempfile
import time
import traceback
import zlib
from pathlib import Path
from typing import NamedTuple

from wscons._errors import UserError

SECONDS = 10  # of processor time, for each input
MEBIBYTES = 256  # of address space, beyond what the process began with
_INPUTS, _REFUSALS, _SLOWEST = range(3)


class Finding(NamedTuple):
    data: bytes
    account: str


class Outcome(NamedTuple):
    inputs: int
    refusals: int
    slowest: float  # seconds
    findings: list[Finding]


class _Trial:
    """What the child and its parent share. The child notes each input first, since the input may kill the child."""

    def __init__(self, folder, target, seconds):
        self._folder, self._target, self._seconds = folder, target, seconds
        self._counts = memoryview(mmap.mmap(-1, 3 * 8)).cast("d")

    def isolate(self):
        """The target starts in an empty folder. What it prints is in the files `../stdout` and `../stderr`."""
        (self._folder / "work").mkdir()
        os.chdir(self._folder / "work")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        for fd, name in ((1, "stdout"), (2, "stderr")):
            os.dup2(os.open(self._folder / name, os.O_WRONLY | os.O_CREAT | os.O_APPEND), fd)
            setattr(sys, name, open(fd, "w", encoding="utf-8", errors="backslashreplace", closefd=False))  # noqa: SIM115
        faulthandler.enable(2)
        faulthandler.register(signal.SIGXCPU, 2, chain=True)
        in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        _limit(resource.RLIMIT_AS, in_use + (MEBIBYTES << 20))
        _limit(resource.RLIMIT_CORE, 0)

    def attempt(self, data):
        (self._folder / "input").write_bytes(data)
        os.ftruncate(1, 0)
        os.ftruncate(2, 0)
        start = time.process_time()
        _limit(resource.RLIMIT_CPU, math.ceil(start + self._seconds))
        self._counts[_INPUTS] += 1
        try:
            self._target(data)
        except UserError:
            self._counts[_REFUSALS] += 1
        except Exception as error:
            self._keep(data, error)
        self._counts[_SLOWEST] = max(self._counts[_SLOWEST], time.process_time() - start)

    def _keep(self, data, error):
        """One input for each line that raises: the shortest."""
        place = traceback.extract_tb(error.__traceback__)[-1]
        path = self._folder / f"{zlib.crc32(repr(place).encode()):08x}.finding"
        if not path.exists() or len(data) < path.stat().st_size:
            path.write_bytes(data)
            path.with_suffix(".txt").write_text("".join(traceback.format_exception(error, limit=-8)), errors="replace")

    def outcome(self, status):
        kept = sorted(self._folder.glob("*.finding"))
        findings = [Finding(path.read_bytes(), path.with_suffix(".txt").read_text()) for path in kept]
        if status:
            end = f"over {self._seconds} s" if status == -signal.SIGXCPU else f"the process ended with status {status}"
            last_words = (self._folder / "stderr").read_text(errors="replace")[-3000:]
            findings.append(Finding((self._folder / "input").read_bytes(), f"{last_words}{end}\n"))
        return Outcome(int(self._counts[_INPUTS]), int(self._counts[_REFUSALS]), self._counts[_SLOWEST], findings)


def _limit(kind, value):
    resource.setrlimit(kind, (value, resource.getrlimit(kind)[1]))


def drive(target, driver, seconds=SECONDS):
    """In the child, `driver` is called with a function to which it gives each input."""
    with tempfile.TemporaryDirectory(prefix="wscons-fuzz-") as folder:
        Path(folder, "input").touch()
        trial = _Trial(Path(folder), target, seconds)
        sys.stdout.flush()
        if not (child := os.fork()):
            try:
                trial.isolate()
                driver(trial.attempt)
                os._exit(0)
            except BaseException:
                os.write(2, traceback.format_exc().encode())
            finally:
                os._exit(1)
        return trial.outcome(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))


def run(target, inputs, seconds=SECONDS):
    return drive(target, lambda attempt: [*map(attempt, inputs)], seconds)
