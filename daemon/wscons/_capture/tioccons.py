"""Redirects the output of /dev/console to a private pty with TIOCCONS, and takes the redirection back when it is lost.

The kernel has a single slot for the redirection, and empties the slot when the pty is hung up, as every login does.
The master must exist in this process alone: while a master is open and unread, every writer waits, PID 1 included.
The slot holds the only open slave, so the master hangs up the moment that anyone empties the slot.
"""

import errno
import fcntl
import os
import termios
import tty

from wscons._console import ptys
from wscons._console.turns import Receiver, pump
from wscons._errors import UserError, cause
from wscons._log import log
from wscons._os.loop import HUNG_UP, READABLE, Loop, Timer

_RETRY = 1.0  # seconds; the kernel does not say when the slot becomes free


class Tioccons:
    def __init__(self, loop: Loop, on_output: Receiver) -> None:
        self._loop, self._on_output = loop, on_output
        self._master, slave = ptys.open_pty()
        self.path = os.ttyname(slave)
        os.close(slave)
        self._retry = Timer(loop, self._take)
        self.held = self._waited = False

    def start(self) -> None:
        try:
            self._take()
        except OSError as error:
            cure = "run as root, or leave out --capture"
            raise UserError(f"cannot capture /dev/console: {cause(error)}", cure) from None

    def set_reading(self, reading: bool) -> None:
        if self.held:
            self._loop.change(self._master, READABLE if reading else 0)

    def drain(self) -> None:
        pump(self._master, self._on_output, everything=True)

    def close(self) -> None:
        """Closing the master is what empties the slot."""
        self._retry.cancel()
        if self.held:
            self._loop.forget(self._master)
        self.held = False
        os.close(self._master)

    def _take(self) -> None:
        slave = ptys.open_slave(self._master, os.O_RDWR)
        try:
            os.set_blocking(slave, True)  # writers inherit this: with O_NONBLOCK, a burst would fail with EAGAIN
            tty.setraw(slave, termios.TCSANOW)  # a target gets the bytes as written, and applies its own settings
            fcntl.ioctl(slave, termios.TIOCCONS)
        except OSError as error:
            if error.errno != errno.EBUSY:
                raise
            if not self._waited:
                log.warning("another program has captured /dev/console; wscons will take it when that lets go")
            self._waited = True
            self._retry.start(_RETRY)
            return
        finally:
            os.close(slave)
        if self._waited:
            log.warning("/dev/console is captured now")
        self.held, self._waited = True, False
        self._loop.watch(self._master, READABLE, self._handle)

    def _handle(self, events: int) -> None:
        pump(self._master, self._on_output, everything=bool(events & HUNG_UP))
        if events & HUNG_UP:
            log.info("the capture of /dev/console was cleared; taking it again")
            self._loop.forget(self._master)
            self.held = False
            self._take()
