"""Tells the loop that something happened to some files, without saying what."""

import os
from collections.abc import Callable, Iterable
from contextlib import suppress

from wscons._core import checked, lib
from wscons._loop import READABLE, Loop


class FileWatch:
    def __init__(self, loop: Loop, paths: Iterable[str], events: int, callback: Callable[[], object]) -> None:
        """Raises OSError if the user has no inotify instance left. A path that does not exist is passed over."""
        self._loop, self._callback = loop, callback
        self._fd = checked(lib.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC))
        for path in paths:
            lib.inotify_add_watch(self._fd, os.fsencode(path), events)
        loop.watch(self._fd, READABLE, lambda _: self.poll())

    def poll(self) -> None:
        """Calls back now if there is news, for those who cannot wait for the loop's turn."""
        with suppress(BlockingIOError):
            os.read(self._fd, 65536)
            self._callback()

    def close(self) -> None:
        self._loop.forget(self._fd)
        os.close(self._fd)
