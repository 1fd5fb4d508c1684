"""Opens ptys, and asks the kernel about them."""

import fcntl
import os
import tty
from contextlib import suppress

from wscons._core import ioctl, ioctl_get, lib, new_kernel_value
from wscons._errors import UserError, cause

OPEN_FLAGS = os.O_NOCTTY | os.O_NONBLOCK | os.O_CLOEXEC


def open_pty() -> tuple[int, int]:
    """The master, which does not block, and the slave, which does."""
    try:
        master, slave = os.openpty()
    except OSError as error:
        raise UserError(f"cannot make a pty: {cause(error)}", "mount /dev/pts, or raise kernel.pty.max") from None
    os.set_blocking(master, False)
    return master, slave


def open_unused_pty(user: int) -> tuple[int, str]:
    """A raw pty for `user`. Its slave has never been open, so the master hangs up when its first user closes it."""
    master = os.open("/dev/ptmx", os.O_RDWR | OPEN_FLAGS)
    try:
        tty.setraw(master)
        ioctl(master, lib.TIOCSPTLCK, new_kernel_value("int", 0))
        path = f"/dev/pts/{ioctl_get(master, lib.TIOCGPTN, 'unsigned int')[0]}"
        os.chown(path, user, -1)
        os.chmod(path, 0o600)
    except OSError:
        os.close(master)
        raise
    return master, path


def is_master(fd: int) -> bool:
    with suppress(OSError):
        ioctl_get(fd, lib.TIOCGPTN, "unsigned int")
        return True
    return False


def session_of(master: int) -> int | None:
    """The leader of the session that the pty controls."""
    with suppress(OSError):
        return int(ioctl_get(master, lib.TIOCGSID, "int")[0]) or None
    return None


def adopt_or_open(master: int | None) -> tuple[int, int]:
    return open_pty() if master is None else (master, open_slave(master, os.O_RDWR))


def open_slave(master: int, access: int) -> int:
    return fcntl.ioctl(master, lib.TIOCGPTPEER, access | OPEN_FLAGS)
