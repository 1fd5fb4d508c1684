"""Who may use the console: root, the daemon's user, and whoever is logged in on it, for as long as that login lasts."""

import errno
import logging
import os
import time
from collections.abc import Callable
from contextlib import suppress

from wscons._console.endpoint import Endpoint
from wscons._control.paths import NOT_ALLOWED
from wscons._core import lib
from wscons._errors import cause
from wscons._inotify import FileWatch
from wscons._loop import Loop
from wscons._processes import ExitWatch

log = logging.getLogger(__name__)


def is_trusted(uid: int) -> bool:
    return uid in (0, os.geteuid())


class Ownership:
    """login gives the pty to its user. The login ends when the pty changes hands, or its session's leader exits."""

    def __init__(self, loop: Loop, endpoint: Endpoint) -> None:
        self._loop, self._endpoint = loop, endpoint
        self.on_login: Callable[[int], None] = lambda _: None
        self.on_logout: list[Callable[[int], None]] = []
        self.owner: int | None = None
        self.since = 0.0  # CLOCK_BOOTTIME
        self._logged_out: int | None = None  # who still has the pty, but no login
        self._leader: ExitWatch | None = None
        self._watch: FileWatch | None = None
        endpoint.on_hang_up = self._hung_up
        try:
            self._watch = FileWatch(loop, [endpoint.path], lib.IN_ATTRIB, self._refresh)
        except OSError as error:
            log.info("only root and the daemon's user will be served: inotify says %s", cause(error))

    def close(self) -> None:
        for watch in (self._watch, self._leader):
            if watch:
                watch.close()

    def admit(self, uid: int) -> int | None:
        """None for those who are trusted, the uid for the owner, and EPERM for anyone else."""
        if is_trusted(uid):
            return None
        if self._watch:
            self._refresh()
        if uid != self.owner:
            raise OSError(errno.EPERM, NOT_ALLOWED)
        return uid

    def _refresh(self) -> None:
        holder = os.stat(self._endpoint.path).st_uid
        if self.owner is not None and (holder != self.owner or (self._leader and self._leader.exited)):
            self._log_out(self.owner)
        if holder != self._logged_out:
            self._logged_out = None
            if self.owner is None and not is_trusted(holder):
                self._endpoint.drain()  # what was written before is not this login's
                self.owner, self.since = holder, time.clock_gettime(time.CLOCK_BOOTTIME)
                self.on_login(holder)
        if self.owner is not None and not self._leader and (session := self._endpoint.session()):
            with suppress(OSError):
                self._leader = ExitWatch(self._loop, session, self._refresh)

    def _hung_up(self) -> None:
        if self.owner is not None and not self._leader:
            self._log_out(self.owner)

    def _log_out(self, user: int) -> None:
        self._logged_out = user
        if self._leader:
            self._leader.close()
        self.owner = self._leader = None
        with suppress(OSError):
            if not self._endpoint.session() and os.stat(self._endpoint.path).st_uid == user:
                os.chown(self._endpoint.path, os.geteuid(), -1)
        for callback in self.on_logout:
            callback(user)
