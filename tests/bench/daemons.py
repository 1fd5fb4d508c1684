"""wsconsd on a memory display of the benchmark's size."""

import os
import re
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import wscons
from tests.running import COMMANDS

FRAME_BYTES = 1920 * 1080 * 4
OPTIONS = ["--display", "memory:1920x1080", "--font", "builtin", "--font-size", "16", "--consoles", "4"]


class Running(NamedTuple):
    folder: Path
    pid: int
    client: wscons.Connection
    seconds_to_start: float

    def frames(self):
        return self.client.status()["counters"]["frames"]


@contextmanager
def runtime_dir():
    """In memory, as /run is."""
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        yield Path(folder)


@contextmanager
def running(*, recording=False):
    with runtime_dir() as folder, tempfile.TemporaryDirectory() as log_dir:
        command = [COMMANDS / "wsconsd", *OPTIONS, "--runtime-dir", folder, *["--log-dir", log_dir] * recording]
        start = time.monotonic()
        with subprocess.Popen(command, stdin=subprocess.DEVNULL) as process:
            try:
                while not os.path.exists(f"{folder}/control"):  # which comes after the first frame
                    assert process.poll() is None, "wsconsd did not start"
                    time.sleep(0.001)
                seconds = time.monotonic() - start
                with wscons.connect(folder) as client:
                    yield Running(folder, process.pid, client, seconds)
            finally:
                process.terminate()


def megabytes_resident(status):
    """From the text of /proc/PID/status."""
    return int(re.search(r"VmRSS:\s+(\d+)", status)[1]) * 1024 / 1e6


def wake_ups(statuses):
    """From the text of every thread's status."""
    return sum(map(int, re.findall(r"^voluntary_ctxt_switches:\s+(\d+)", statuses, re.MULTILINE)))
