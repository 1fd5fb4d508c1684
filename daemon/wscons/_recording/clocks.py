"""Relates a recording's times to the clocks that count a suspend."""

import time

from wscons._recording.records import Clock


def read_clocks() -> Clock:
    now, since_boot = time.monotonic_ns(), time.clock_gettime_ns(time.CLOCK_BOOTTIME)
    return Clock(now, max(since_boot - time.monotonic_ns(), 0), time.time_ns() - since_boot)


class Timeline:
    """The wall clock is taken from the latest reading, since early in a boot it is often wrong."""

    def __init__(self) -> None:
        self._current = self._latest = Clock(0, 0, 0)

    def note(self, clock: Clock) -> None:
        self._current = clock
        if clock.time >= self._latest.time:
            self._latest = clock

    def boottime(self, moment: int) -> int:
        """Never too late: a kernel message from before the reading may be from before the suspend too."""
        return moment + (self._current.asleep if moment >= self._current.time else 0)

    def wall(self, moment: int) -> int:
        return self._latest.booted_at + self.boottime(moment)
