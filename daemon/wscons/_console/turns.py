"""Reads a pty's output in turns that are short enough not to delay keys."""

import os
import time
from collections.abc import Callable, Iterator
from functools import cache
from itertools import chain

from wscons._core import read_and_scan
from wscons._emulator.stream import Stream

_TIME_SLICE = 0.001  # seconds that one source may keep keys and the other sources waiting
_ECHO_TIME = 0.002  # seconds after a key in which its echo should come
_COSTLY = 0.003  # seconds for one read's bytes
_TIME_TO_COUNT, _MOST_SLOWNESS = 0.0003, 6  # seconds, on the slowest machine that those suit
_DRAIN_LIMIT = 0.5
_KERNEL_BUFFER = 128 * 1024  # more than a pty can hold
_LARGEST_READ, _SMALLEST_READ, _FLOOD_READ = 16 * 1024, 64, 2048

# By master, while a flood lasts whose bytes are so costly (resets, say) that a whole read would overrun the slice.
_read_sizes: dict[int, int] = {}
_echo_due = 0.0


class Turn:
    """A master's output for some seconds, in pieces. Iterating again gives the same bytes again.

    Each piece is read as it is asked for, so the kernel refills the pty while the last one is parsed.
    """

    def __init__(self, master: int, seconds: float) -> None:
        self._master, self._began, self._room = master, time.monotonic(), _KERNEL_BUFFER
        self._deadline = self._began + seconds
        self._stream: Stream | None = None
        self._pieces: list[bytes] = []
        self._unread = self._read()

    def __iter__(self) -> Iterator[bytes]:
        return chain(self._pieces, self._unread)

    def scan_into(self, stream: Stream) -> None:
        """For the caller that feeds the pieces to `stream`. It is spared what the core can scan without Python."""
        self._stream = stream

    def _read(self) -> Iterator[bytes]:
        size, costly = _read_sizes.pop(self._master, _LARGEST_READ), _COSTLY * _slowness()
        first_began = now = self._began
        cpu_before = time.thread_time()
        while data := _read_some(self._master, size):
            self._keep(data)
            yield data
            began, now = now, time.monotonic()
            if now - began > costly and len(data) >= min(size, _FLOOD_READ):
                # Waiting for a processor, or for another thread, is not the bytes' fault.
                if time.thread_time() - cpu_before - (began - first_began) > costly:
                    size = max(_SMALLEST_READ, len(data) // 4)
            elif size < _LARGEST_READ and now - began < costly / 3:
                size *= 2
            elif size >= _LARGEST_READ and len(data) >= _FLOOD_READ and self._stream:
                yield self._scan_ahead(self._stream)
                now = time.monotonic()
            if self._room <= 0 or now >= self._deadline:
                break
        if size < _LARGEST_READ:
            _read_sizes[self._master] = size

    def _scan_ahead(self, stream: Stream) -> bytes:
        """Returns what was read but not scanned."""
        table, grid = stream.terminal.compiled.table, stream.terminal.grid
        data, scanned = read_and_scan(self._master, stream.scanner, table, grid, max(self._room, 0), self._deadline)
        self._keep(data)
        stream.catch_up(scanned)
        return data[scanned:]

    def _keep(self, data: bytes) -> None:
        self._pieces.append(data)
        self._room -= len(data)


Pieces = Turn | list[bytes]
Receiver = Callable[[Pieces], None]  # it takes every piece


def pump(master: int, deliver: Receiver, *, everything: bool = False) -> None:
    """Delivers output for one time slice. With `everything` the slice is long enough for all but a hostile flood."""
    time_slice = 0 if time.monotonic() < _echo_due else _TIME_SLICE * _slowness()
    turn = Turn(master, _DRAIN_LIMIT if everything else time_slice)
    if any(turn):
        deliver(turn)


def expect_echo() -> None:
    """For a moment every turn is a single read, so that no flood comes between a key and its echo."""
    global _echo_due
    _echo_due = time.monotonic() + _ECHO_TIME * _slowness()


def _read_some(master: int, size: int) -> bytes:
    try:
        return os.read(master, size)
    except OSError:  # nothing to read, or no slave is open
        return b""


@cache
def _slowness() -> float:
    """By how much those times stretch. On a slow machine, turns as short as a fast one's would be mostly overhead."""
    start = time.thread_time()
    for _ in range(5000):
        pass
    return min(max((time.thread_time() - start) / _TIME_TO_COUNT, 1), _MOST_SLOWNESS)
