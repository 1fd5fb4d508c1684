"""The ptys that programs open: one for each console's login, and `log` for messages."""

import errno
import fcntl
import os
import signal
import struct
import termios
import tty
from contextlib import suppress

from wscons._console import ptys
from wscons._console.turns import Receiver, pump
from wscons._core import lib
from wscons._emulator.dialect import Size
from wscons._os.channel import Channel
from wscons._os.loop import READABLE, Hook, Loop

INPUT_LIMIT = 1024 * 1024


class Endpoint:
    def __init__(self, loop: Loop, on_output: Receiver, master: int | None = None) -> None:
        self._loop, self._on_output = loop, on_output
        self.on_hang_up = Hook[[]]()
        # The slave stays open here, or the master would report a hang-up without pause between logins.
        self._master, self._slave = ptys.adopt_or_open(master)
        self.path = ptys.slave_path(self._master)
        self._channel = Channel(
            loop, self._master, on_readable=lambda: pump(self._master, on_output), on_broken=self._drop_input
        )
        loop.watch(self._slave, 0, self._after_hang_up)

    def close(self) -> None:
        self._channel.forget()
        self._loop.forget(self._slave)
        os.close(self._slave)
        os.close(self._master)

    @property
    def unread(self) -> int:
        """Bytes of input that the pty has had no room for."""
        return len(self._channel.backlog)

    def set_reading(self, reading: bool) -> None:
        self._channel.set_reading(reading)

    def drain(self) -> None:
        pump(self._master, self._on_output, everything=True)

    def send(self, data: bytes) -> None:
        if self.unread + len(data) > INPUT_LIMIT:
            raise OSError(errno.ENOBUFS, "over 1 MiB of input would be waiting (send it once the console has read on)")
        self._channel.write(data)

    def open_slave(self) -> int:
        return ptys.open_slave(self._master, os.O_RDWR)

    def session(self) -> int | None:
        return ptys.session_of(self._master)

    def foreground(self) -> int:
        """The process group that reads the pty, or 0."""
        return os.tcgetpgrp(self._master)

    def set_size(self, size: Size, cell_pixels: tuple[int, int]) -> None:
        pixels = (min(cells * each, 0xFFFF) for cells, each in zip(size, cell_pixels, strict=True))
        fcntl.ioctl(self._master, termios.TIOCSWINSZ, struct.pack("4H", size.rows, size.cols, *pixels))

    def set_erase(self, character: bytes, *, utf8: bool) -> None:
        """Makes line editing agree with the terminal. An erase character that no Backspace key sends is left alone."""
        with suppress(termios.error):
            before = termios.tcgetattr(self._master)
            input_flags, *others, characters = before
            characters = list(characters)
            if characters[termios.VERASE] in (b"\b", b"\x7f"):
                characters[termios.VERASE] = character
            after = [input_flags | lib.IUTF8 if utf8 else input_flags & ~lib.IUTF8, *others, characters]
            if after != before:
                termios.tcsetattr(self._master, termios.TCSANOW, after)

    def _drop_input(self) -> None:
        self._channel.backlog.clear()

    def _after_hang_up(self, _events: int) -> None:
        """A login has begun or ended, and what was typed for the last one must not reach the next."""
        self._drop_input()
        hung_up, self._slave = self._slave, ptys.open_slave(self._master, os.O_RDWR)
        with suppress(termios.error):  # hung up again already, which the new watch reports
            termios.tcflow(self._slave, termios.TCOON)  # output that a program suspended stays so through a hang-up
        self._loop.forget(hung_up)
        os.close(hung_up)
        self._loop.watch(self._slave, 0, self._after_hang_up)
        self.on_hang_up()


class LogEndpoint:
    """MINIX's log device: a way to write to the console that no login can take away."""

    def __init__(self, loop: Loop, on_output: Receiver, master: int | None = None) -> None:
        self._loop, self._on_output = loop, on_output
        self._master, self._slave = ptys.adopt_or_open(master)
        self.path = ptys.slave_path(self._master)
        tty.setraw(self._slave, termios.TCSANOW)
        settings = termios.tcgetattr(self._slave)
        settings[6][termios.VMIN] = 0  # a read finds end of file at once
        termios.tcsetattr(self._slave, termios.TCSANOW, settings)
        os.fchmod(self._slave, 0o600)
        self._session_leader = None if ptys.session_of(self._master) else self._start_idle_session()
        os.fchmod(self._slave, 0o200)
        loop.watch(self._master, READABLE, lambda _: pump(self._master, on_output))

    def _start_idle_session(self) -> int | None:
        """A terminal controls at most one session. Giving it an idle one keeps it from becoming anyone else's."""
        with suppress(OSError):
            files = [(os.POSIX_SPAWN_OPEN, fd, self.path, os.O_RDWR, 0) for fd in range(3)]
            return os.posix_spawnp(
                "sleep", ["sleep", str(2**31 - 1)], {}, file_actions=files, setsid=True, setsigdef=[signal.SIGHUP]
            )
        return None

    def set_reading(self, reading: bool) -> None:
        self._loop.change(self._master, READABLE if reading else 0)

    def drain(self) -> None:
        pump(self._master, self._on_output, everything=True)

    def close(self) -> None:
        self._loop.forget(self._master)
        os.close(self._slave)
        os.close(self._master)
        if self._session_leader:
            os.kill(self._session_leader, signal.SIGKILL)
            os.waitpid(self._session_leader, 0)
