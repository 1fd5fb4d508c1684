"""Gives the console's keys to a program that asks on the system console, and shows what TIOCCONS misses of it."""

import errno
import os
import termios
import time
from contextlib import suppress

from wscons._console import ptys, system_console
from wscons._console.console import Console
from wscons._console.source import ECHO, PROMPT, SYSTEM
from wscons._core import lib
from wscons._inotify import FileWatch
from wscons._loop import CHANGED, Loop, Timer
from wscons._prompts.echo import Echo
from wscons._prompts.readers import REDIRECTED, Reader, find_readers
from wscons._prompts.vt_text import VtFollower, VtText

_SETTLE = 0.1  # seconds from an open or a close to the search; PID 1 opens the console for every line
_MAX_KEYS = 4095  # what a terminal's input queue holds
_RECENT_OUTPUT = 2048


def _write_to_vt(number: int, data: bytes) -> None:
    with suppress(OSError):
        fd = os.open(f"/dev/tty{number}", os.O_WRONLY | ptys.OPEN_FLAGS)
        try:
            os.write(fd, data)
        finally:
            os.close(fd)


class _VtView:
    """For a reader that writes to a VT by name, which TIOCCONS does not capture."""

    def __init__(self, loop: Loop, console: Console, vt: int) -> None:
        self._loop, self._console, self.vt = loop, console, vt
        self._follower, self._seen_bytes = VtFollower(), -1
        self._fd = os.open(f"/dev/vcsa{vt}", os.O_RDONLY)
        self._timer = Timer(loop, self.refresh)
        loop.watch(self._fd, CHANGED, self._changed)

    def _changed(self, _events: int) -> None:
        with suppress(OSError):
            os.pread(self._fd, 1, 0)  # which is what says that we have looked
        if not self._timer.running:
            self._timer.start(0.02)

    def refresh(self) -> None:
        console = self._console
        with suppress(OSError):
            text, lead = VtText.read(self.vt), ""
            if console.output_bytes != self._seen_bytes:
                self._follower.lost_place()
                lead = "\n" * bool(console.terminal.grid.x)
            if output := self._follower.update(text, console.terminal.size):
                console.write(PROMPT, (lead + output).encode(console.terminal.encoding, "replace"))
                self._seen_bytes = console.output_bytes

    def close(self) -> None:
        self.refresh()
        self._timer.cancel()
        self._loop.forget(self._fd)
        os.close(self._fd)


class Prompts:
    def __init__(self, loop: Loop, console: Console) -> None:
        self._loop, self._console = loop, console
        self._own_vt: int | None = None
        self._readers: list[Reader] = []
        self.asker: Reader | None = None
        self.has_keys = False
        self._view: _VtView | None = None
        self._echo = Echo()
        self._search_timer = Timer(loop, self._search)
        self._pause = _SETTLE
        self._recent = b""  # captured output since the console was last opened
        self._watch = self._new_watch()
        console.taps.append(self._tap)
        self._search_soon()

    def use_vt(self, number: int) -> None:
        """This VT is the daemon's, so whoever else reads it has come through the system console."""
        self._own_vt = number
        self._watch.close()
        self._watch = self._new_watch()
        self._search()
        if not self._view:
            _write_to_vt(number, b"\x1b[H\x1b[J")

    def close(self) -> None:
        self._search_timer.cancel()
        self._watch.close()
        if self._view:
            self._view.close()

    def offer(self, keys: bytes) -> bool:
        self._look_again()
        if not (self.asker and self.has_keys):
            return False
        if len(keys) > _MAX_KEYS:
            raise OSError(errno.ENOBUFS, f"a prompt takes {_MAX_KEYS} bytes at a time (send less)")
        try:
            with self.asker.borrowed() as fd:
                settings = termios.tcgetattr(fd)
                keys = keys.replace(b"\b", settings[6][termios.VERASE])
                if self.asker.is_captured and (echo := self._echo.of(keys, settings)):
                    self._console.write(ECHO, echo)
                system_console.inject(fd, keys)
        except (OSError, termios.error):
            gone = self.asker
            self._search()
            return self.asker == gone or self.offer(keys)  # if it refuses them, they still were not for the login
        return True

    def toggle(self) -> bool:
        self._search()
        if not self._readers:
            return False
        self.asker, self.has_keys = self.asker or self._readers[0], not self.has_keys
        self._announce()
        return True

    def _new_watch(self) -> FileWatch:
        return FileWatch(
            self._loop, [*REDIRECTED, *filter(None, [self._own_path])], lib.IN_OPEN | lib.IN_CLOSE, self._search_soon
        )

    @property
    def _own_path(self) -> str | None:
        return f"/dev/tty{self._own_vt}" if self._own_vt else None

    def _search_soon(self) -> None:
        if not self._search_timer.running:
            self._search_timer.start(self._pause)

    def _look_again(self) -> None:
        """A key must not go astray because the search was not due yet."""
        self._watch.poll()
        if self._search_timer.running or (self._readers and not self.asker):
            self._search()

    def _search(self) -> None:
        self._search_timer.cancel()
        start = time.monotonic()
        self._readers = find_readers(self._own_path)
        self._pause = max(_SETTLE, 10 * (time.monotonic() - start))
        before = self.asker
        # Between two reads a program does not look as if it were asking.
        same_terminal = (before.path, before.device) if before else None
        asking = (r for r in self._readers if (r.path, r.device) == same_terminal or r.is_asking())
        self.asker = asker = next(asking, None)
        self._follow(asker.vt if asker and not asker.is_captured else None)
        if bool(asker) != bool(before):
            self.has_keys, self._echo = bool(asker), Echo()
            self._announce()
            self._pass_to_readers_vt(self._recent)
        self._recent = b""
        if self._view:
            self._view.refresh()

    def _follow(self, vt: int | None) -> None:
        if self._view and self._view.vt != vt:
            self._view.close()
            if self._view.vt == self._own_vt:
                _write_to_vt(self._view.vt, b"\x1b[H\x1b[J")
            self._view = None
        if vt and not self._view:
            with suppress(OSError):
                self._view = _VtView(self._loop, self._console, vt)

    def _announce(self) -> None:
        if self.asker and self.has_keys:
            self._console.show_notice(f"keys go to {self.asker.name} on the system console; Ctrl-Alt-End for the login")
        else:
            self._console.show_notice("keys go to the login" + "; Ctrl-Alt-End for the prompt" * bool(self.asker))

    def _tap(self, source: str, data: bytes) -> None:
        if source == SYSTEM:
            self._recent = (self._recent + data)[-_RECENT_OUTPUT:] if self._search_timer.running else b""
            self._pass_to_readers_vt(data)

    def _pass_to_readers_vt(self, data: bytes) -> None:
        """Someone who is on another VT, where the prompt reads, must not have to answer it blind."""
        asker = self.asker
        if data and asker and asker.is_captured and asker.vt and self._own_vt not in (None, asker.vt):
            _write_to_vt(asker.vt, data)
