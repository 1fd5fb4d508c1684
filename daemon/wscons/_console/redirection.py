"""The redirection calls: from descriptors to entries of the stack, and output to the entry on top."""

import errno
import os
from collections.abc import Callable

from wscons._console import ttys
from wscons._console.stack import RedirectionStack
from wscons._console.target import TtyTarget
from wscons._loop import Loop

MAX_TARGETS = 64


class Redirection:
    def __init__(
        self,
        loop: Loop,
        *,
        on_input: Callable[[bytes], None],
        on_leftover: Callable[[bytes], None],
        on_moved: Callable[[str | None], None],
    ) -> None:
        """`on_leftover` gets what a departing target never took; `on_moved` the name of each new top, if any."""
        self._loop, self._on_input, self._on_leftover, self._on_moved = loop, on_input, on_leftover, on_moved
        self.stack: RedirectionStack[TtyTarget] = RedirectionStack()
        self._own_devices: set[ttys.Device] = set()

    def refuse(self, path: str) -> None:
        """Marks a terminal as part of the console, so that it cannot be a target."""
        self._own_devices.add(ttys.Device.at(path))

    def push(self, fd: int, *, takes_input: bool) -> None:
        device = self._identify(fd)
        ttys.require_access(fd, reading=takes_input)
        if len(self.stack) >= MAX_TARGETS and device not in self.stack:
            raise OSError(errno.ENOSPC, f"the stack already has {MAX_TARGETS} targets (release one)")
        own_fd = ttys.reopen(fd, reading=takes_input)
        target = TtyTarget(self._loop, own_fd, takes_input=takes_input, on_input=self._on_input, on_gone=self._remove)
        before = self.stack.top
        if replaced := self.stack.push(target):
            target.write(replaced.close())
        if not before or before is not replaced:
            self._on_moved(target.name)

    def is_own(self, fd: int) -> bool:
        try:
            self._identify(fd)
        except OSError as error:
            return isinstance(error, ttys.IsTheConsole)
        return False

    def is_on_top(self, fd: int) -> bool:
        try:
            device = self._identify(fd)
        except ttys.IsTheConsole:
            return False
        return self.stack.top is not None and self.stack.top.device == device

    def release(self, fd: int) -> None:
        device = self._identify(fd)
        for target in self.stack:
            if target.device == device:
                self._remove(target)
                return
        raise OSError(errno.EINVAL, "the console is not redirected to that terminal (wscons status lists the targets)")

    def release_all(self) -> None:
        for target in reversed(list(self.stack)):
            self._remove(target)

    def close(self) -> None:
        for target in self.stack:
            target.close()

    def _identify(self, fd: int) -> ttys.Device:
        own_fd = ttys.reopen(fd, reading=False)
        device = ttys.Device.at(own_fd)
        os.close(own_fd)
        if device in self._own_devices:
            raise ttys.IsTheConsole
        return device

    def _remove(self, target: TtyTarget) -> None:
        was_on_top = target is self.stack.top
        leftover = self.stack.remove(target.device).close()
        if was_on_top:
            self._on_moved(self.stack.top.name if self.stack.top else None)
        if leftover:
            self._on_leftover(leftover)
