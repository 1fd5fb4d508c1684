"""What real programs write to a terminal of the benchmark's size. They are run once, and kept."""

import argparse
import os
import re
import select
import time
from contextlib import closing
from functools import cache

from tests.bench.measuring import WORK
from tests.bench.streams import COLS, KINDS, ROWS, synthetic
from tests.running import Pty

_SOURCE = argparse.__file__  # long, and on every machine
_LISTING = "ls -lR --color=always /usr/share /usr/lib | head -n 12000"
# Each command, and the keys that it is sent one at a time.
PROGRAMS = {
    "ls": (["sh", "-c", _LISTING], ""),
    "less": (["less", "-N", "+/self", _SOURCE], " " * 30 + "b" * 10 + "j" * 50 + "k" * 50),
    "vim": (["vim", "--clean", "-n", "-R", "+set number", _SOURCE], "\x06" * 30 + "\x02" * 10 + "j" * 100 + "wwww"),
    "htop": (["htop", "--delay=1"], "PMTt" * 15),
    "tmux": (["tmux", "-S", str(WORK / "tmux"), "-f", "/dev/null", "new", _LISTING], ""),
}
# The answers to these would pile up unread.
_QUERIES = re.compile(rb"\x1b\[[?>]?[0-9;]*(?:[cnt]|\$p)|\x1b\[>0?q|\x1b\]1[01];\?(?:\a|\x1b\\)|\x1bP.*?\x1b\\")


def _record(command, keys):
    environment = {"PATH": os.environ["PATH"], "HOME": str(WORK), "TERM": "xterm-256color", "LANG": "C.UTF-8"}
    with closing(Pty((COLS, ROWS))) as pty, pty.start(*command, env=environment) as program:
        output = bytearray()

        def listen(silence, longest):
            deadline = time.monotonic() + longest
            while time.monotonic() < deadline and select.select([pty.fd], [], [], silence)[0]:
                output.extend(os.read(pty.fd, 65536))

        listen(1.5, 2 if keys else 20)
        for key in keys:
            pty.write(key)
            listen(0.03, 0.5)
        program.kill()
    assert len(output) > 20_000, f"{command[0]} wrote only {bytes(output)!r}"
    # Each copy leaves the terminal as it found it.
    return _QUERIES.sub(b"", output) + b"\x1b[r\x1b[m\x1b[?1049l"


@cache
def captured(name):
    path = WORK / f"{name}.capture"
    if not path.exists():
        path.write_bytes(_record(*PROGRAMS[name]))
    return path.read_bytes()


def every_stream():
    return {kind: synthetic(kind) for kind in KINDS} | {name: captured(name) for name in PROGRAMS}
