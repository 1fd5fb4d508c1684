"""Writes to a terminal as fast as it will read. It runs in the guest too, so it stands alone."""

import json
import os
import re
import select
import sys
import termios
import time
import tty
from contextlib import contextmanager
from pathlib import Path

_CLEAN_SLATE = b"\x18\x1b[r\x1b[m\x1b[?1049l\x1b[2J\x1b[H"
_QUESTION, _ANSWER = b"\x18\x1b[r\x1b[7;13H\x1b[6n", b"\x1b[7;13R"
_PATIENCE = 120


@contextmanager
def raw_terminal(path):
    fd = os.open(path, os.O_RDWR | os.O_NOCTTY)
    try:
        tty.setraw(fd)
        yield fd
    finally:
        os.close(fd)


def _write(fd, data):
    while data:
        data = data[os.write(fd, data[:65536]) :]


def _catch_up(fd):
    _write(fd, _QUESTION)
    heard = b""
    while _ANSWER not in heard:
        if not select.select([fd], [], [], _PATIENCE)[0]:
            raise TimeoutError(f"the terminal answered only {heard!r}")
        heard += os.read(fd, 4096)


def pour(fd, sample, size):
    """The seconds from the first of `size` bytes until the terminal has told where its cursor is after the last."""
    start, view = time.monotonic(), memoryview(sample)
    for at in range(0, size, len(sample)):
        _write(fd, view[: size - at])
    _catch_up(fd)
    return time.monotonic() - start


def size_for(seconds, fd, sample):
    """About as many bytes as the terminal takes in that time."""
    size = 2048
    while pour(fd, sample, size) < seconds / 8:  # which also lets it meet the characters
        size *= 4
    while (taken := pour(fd, sample, size)) < seconds / 8:
        size *= 4
    return round(size * seconds / taken)


def rates(fd, sample, size, count_frames):
    """MB/s and frames a second."""
    _write(fd, _CLEAN_SLATE)
    _catch_up(fd)
    before, start = count_frames(), time.monotonic()
    seconds = pour(fd, sample, size)
    return size / 1e6 / seconds, (count_frames() - before) / (time.monotonic() - start)


def _counter(frames):
    if frames == "wscons":
        import wscons

        daemon = wscons.connect()
        return lambda: daemon.status()["counters"]["frames"]
    profile = Path("/sys/kernel/tracing/kprobe_profile")
    return lambda: int(re.search(rf"{frames} +(\d+)", profile.read_text())[1])


def main(path, frames, seconds, *streams):
    """Prints the terminal's size, and the rates of each stream. `frames` is "wscons" or a probe in the kernel."""
    results, count_frames = [], _counter(frames)
    with raw_terminal(path) as fd:
        for sample in (Path(stream).read_bytes() for stream in streams):
            results.append(rates(fd, sample, size_for(float(seconds), fd, sample), count_frames))
        pour(fd, Path(streams[0]).read_bytes(), 10_000)  # for the screenshot
        print(json.dumps({"size": termios.tcgetwinsize(fd)[::-1], "rates": results}))


if __name__ == "__main__":
    main(*sys.argv[1:])
