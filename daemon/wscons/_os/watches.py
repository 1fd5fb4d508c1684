"""Calls back from the event loop when a file is touched, or when the machine resumes from sleep."""

import os
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from wscons._core import checked, lib, set_timer
from wscons._os.loop import READABLE, Loop


class FileWatch:
    def __init__(
        self, loop: Loop, paths: Iterable[str], events: int, callback: Callable[[], object], names: Sequence[str] = ()
    ) -> None:
        """Raises OSError if the user has no inotify instance left. A path that does not exist is passed over.

        With `names`, a file in a watched folder counts only if its name has one of them in it.
        """
        self._loop, self._callback, self._names = loop, callback, [os.fsencode(name) for name in names]
        self._fd = checked(lib.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC))
        for path in paths:
            lib.inotify_add_watch(self._fd, os.fsencode(path), events)
        loop.watch(self._fd, READABLE, lambda _: self.poll())

    def poll(self) -> None:
        """Calls back now if there is news, for those who cannot wait for the loop's turn."""
        with suppress(BlockingIOError):
            news = os.read(self._fd, 65536)
            if not self._names or any(name in news for name in self._names):
                self._callback()

    def close(self) -> None:
        self._loop.forget(self._fd)
        os.close(self._fd)


_YEAR = 365 * 24 * 3600


def _time_asleep() -> float:
    return time.clock_gettime(time.CLOCK_BOOTTIME) - time.monotonic()


class ResumeWatch:
    """The kernel cancels a timer like this one whenever the calendar jumps, as it does at a resume."""

    def __init__(self, loop: Loop, on_resume: Callable[[], None]) -> None:
        self._loop, self._on_resume = loop, on_resume
        self._fd = checked(lib.timerfd_create(time.CLOCK_REALTIME, os.O_NONBLOCK | os.O_CLOEXEC))
        self._asleep = _time_asleep()
        self._arm()
        loop.watch(self._fd, READABLE, self._jumped)

    def close(self) -> None:
        self._loop.forget(self._fd)
        os.close(self._fd)

    def _arm(self) -> None:
        with suppress(OSError):  # it is armed even when it reports another jump
            set_timer(self._fd, lib.TFD_TIMER_ABSTIME | lib.TFD_TIMER_CANCEL_ON_SET, int(time.time()) + _YEAR)

    def _jumped(self, _events: int) -> None:
        with suppress(OSError):
            os.read(self._fd, 8)
        self._arm()
        before, self._asleep = self._asleep, _time_asleep()
        if self._asleep - before > 0.01:
            self._on_resume()
