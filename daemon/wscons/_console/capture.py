"""Takes what is written to /dev/console, through TIOCCONS.

The kernel has one slot for that, and empties it when the pty is hung up, as every login does. So the pty is a private
one. Its master must exist in this process alone: while it is open and unread, every writer waits, PID 1 included.
"""

import errno
import fcntl
import os
import termios
import tty
from collections.abc import Callable
from contextlib import suppress

from wscons._console import ptys
from wscons._errors import UserError, cause
from wscons._loop import READABLE, Loop

_LONGEST_ANSWER = 256


def answer_reader(replies: bytes) -> None:
    """Reads of /dev/console are not redirected, so an answer is typed into it, as the kernel's own terminal does.

    A program that waits for one has turned echo and line editing off. Otherwise it would only litter the next prompt.
    """
    with suppress(OSError, termios.error):
        console = os.open("/dev/console", os.O_RDWR | ptys.OPEN_FLAGS)
        try:
            if len(replies) <= _LONGEST_ANSWER and not termios.tcgetattr(console)[3] & (termios.ICANON | termios.ECHO):
                for byte in replies:
                    fcntl.ioctl(console, termios.TIOCSTI, bytes([byte]))
        finally:
            os.close(console)


class Capture:
    def __init__(self, loop: Loop, on_output: Callable[[bytes], None]) -> None:
        self._loop, self._on_output = loop, on_output
        # Writers inherit the slave's blocking mode: with O_NONBLOCK, a burst would fail with EAGAIN.
        self._master, self._slave = ptys.open_pty()
        self.path = os.ttyname(self._slave)
        tty.setraw(self._slave)  # a target gets the bytes as written, and applies its own output settings
        loop.watch(self._master, READABLE, lambda _: ptys.pump(self._master, on_output))
        try:
            fcntl.ioctl(self._slave, termios.TIOCCONS)
        except OSError as error:
            self.close()
            if error.errno == errno.EBUSY:
                problem, cure = "another program has it", "stop that wsconsd, plymouth or bootlogd"
            else:
                problem, cure = cause(error), "run as root"
            raise UserError(f"cannot capture /dev/console: {problem}", f"{cure}, or leave out --capture") from None

    def drain(self) -> None:
        ptys.pump(self._master, self._on_output, everything=True)

    def close(self) -> None:
        """Closing the master is what empties the slot."""
        self._loop.forget(self._master)
        os.close(self._master)
        os.close(self._slave)
