"""Ends a daemon that has hung.

systemd's watchdog is not enough: PID 1 writes to /dev/console, so it may be waiting for that very daemon.
"""

import logging

from wscons._core import lib
from wscons._loop import Loop, Timer
from wscons._service.manager import Manager

log = logging.getLogger(__name__)

_BEAT = 2.0
_BEATS_A_PING = 4
_TO_START_OR_STOP = 3  # times the limit


class Watchdog:
    def __init__(self, loop: Loop, manager: Manager, limit: int) -> None:
        """A limit of 0 seconds turns both off, as a debugger needs."""
        self._manager, self._limit = manager, limit
        self._timer = Timer(loop, self._beat)
        self._beats = 0
        if not limit:
            manager.tell("WATCHDOG_USEC=0")
        elif not lib.ws_die_in(_TO_START_OR_STOP * limit):
            log.warning("the kernel gives no timer, so a daemon that hangs must be killed by hand")

    def start(self) -> None:
        if self._limit:
            self._manager.tell(f"WATCHDOG_USEC={(self._limit + 20) * 1_000_000}")
            self._beat()

    def stop(self) -> None:
        self._timer.cancel()
        if self._limit:
            lib.ws_die_in(_TO_START_OR_STOP * self._limit)

    def _beat(self) -> None:
        lib.ws_die_in(self._limit)
        self._timer.start(_BEAT)
        self._beats += 1
        if self._beats % _BEATS_A_PING == 0:
            self._manager.tell("WATCHDOG=1")
