"""Keeps the event loop from waiting for a disk that has stalled.

Whatever the running daemon reads from a disk goes through `read`, or comes after `require`. In any other program,
and while the daemon starts, `read` is a plain call.
"""

import mmap
import os
import re
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from wscons._core import lock_pages
from wscons._errors import UserError
from wscons._os.loop import Loop
from wscons._os.threads import JobQueue

T = TypeVar("T")

# Seconds that the loop waits: for what can be put right afterwards, such as a glyph, and for what cannot.
BRIEFLY, PATIENTLY = 0.25, 3.0

# These are large, mostly unused, and not on a key's path: what libinput and the fonts bring in, and all the locales.
_LOCKED_ON_FAULT = re.compile(rb"/(?:lib(?:glib|gobject|pcre|wacom|freetype|harfbuzz|brotli|png)|locale-archive)")


class Stalled(Exception):
    """The read goes on, and the same call will get its result once it has ended."""


class _Read:
    def __init__(self, function: Callable[..., Any], arguments: tuple[Hashable, ...]) -> None:
        self._function, self._arguments = function, arguments
        self._result: Any = None
        self._error: Exception | None = None
        self.done = threading.Event()
        self.is_late = False

    def run(self) -> None:
        try:
            self._result = self._function(*self._arguments)
        except Exception as error:
            self._error = error
        self.done.set()

    def result(self) -> Any:
        if self._error:
            raise self._error
        return self._result


class _Reader:
    """One thread does all the reads, because FreeType cannot open two fonts at once."""

    def __init__(self, loop: Loop, on_late_result: Callable[[], object], gives_up: bool) -> None:
        self._on_late_result, self._gives_up = on_late_result, gives_up
        self.queue = JobQueue("wscons-disk", loop, lambda _: None)
        self._reads: dict[Hashable, _Read] = {}

    def read(self, function: Callable[..., Any], arguments: tuple[Hashable, ...], patience: float) -> Any:
        key = function, arguments
        if any(each.is_late and not each.done.is_set() for each in self._reads.values()):
            patience = 0  # a stall costs the loop one wait, not one for each character
        if not (read := self._reads.get(key)):
            read = self._reads[key] = _Read(function, arguments)
            self.queue.submit(read.run)
            if self._gives_up:
                self.queue.submit(lock_code)  # the read may load a library
        if not read.done.wait(patience if self._gives_up else None):
            read.is_late = True
            self.queue.withdraw(self._announce)  # it must come after this read too
            self.queue.submit(self._announce)
            raise Stalled
        return self._reads.pop(key).result()

    def _announce(self) -> None:
        self.queue.post(self._after_stall)

    def _after_stall(self) -> None:
        self._reads.pop((_probe, ()), None)  # it says nothing about the next stall
        self._on_late_result()


_reader: _Reader | None = None


@contextmanager
def off_the_loop(loop: Loop, on_late_result: Callable[[], object], *, gives_up: bool) -> Iterator[None]:
    """`on_late_result` is called when a read that raised `Stalled` has ended. Without `gives_up`, none raises it."""
    global _reader
    _reader = reader = _Reader(loop, on_late_result, gives_up)
    try:
        yield
    finally:
        _reader = None
        reader.queue.close()


def read(function: Callable[..., T], *arguments: Hashable, patience: float = BRIEFLY) -> T:
    """Calls `function`, which may run on another thread and so must change nothing. Raises `Stalled`."""
    if not _reader or threading.current_thread() is not threading.main_thread():
        return function(*arguments)
    result: T = _reader.read(function, arguments, patience)
    return result


def require() -> None:
    """For work that cannot leave the loop. Raises UserError unless the disk that holds Python answers now."""
    try:
        if _reader:
            read(_probe, patience=PATIENTLY)
    except Stalled:
        raise UserError("the disk does not answer", "check it, and try again") from None


def _probe() -> None:
    """A failure is an answer too."""
    with suppress(OSError), mmap.mmap(-1, mmap.PAGESIZE) as aligned:
        fd = os.open("/proc/self/exe", os.O_RDONLY | os.O_DIRECT)  # past the cache
        try:
            os.readv(fd, [aligned])
        finally:
            os.close(fd)


def lock_code() -> None:
    """Keeps the files that this process has mapped in memory: its code, and the locale that the C library reads.

    Short of memory, the kernel evicts those early, and a key would wait for the disk. mlockall() would lock the heap
    too, which then could not be given back. Without the right to lock so much, the rest stays unlocked.
    """
    with suppress(OSError), open("/proc/self/maps", "rb") as maps:
        for addresses, access, _, _, _, *path in [line.split(maxsplit=5) for line in maps]:
            if path and path[0].startswith(b"/") and access.endswith(b"p"):  # a display's memory is shared
                start, end = (int(address, 16) for address in addresses.split(b"-"))
                lock_pages(start, end, on_fault=bool(_LOCKED_ON_FAULT.search(path[0])))
