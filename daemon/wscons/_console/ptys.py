"""Opens ptys, and asks the kernel about them."""

import fcntl
import os
import tty
from contextlib import ExitStack, suppress

from wscons._core import ioctl, ioctl_get, lib, new_kernel_value
from wscons._errors import UserError, cause

OPEN_FLAGS = os.O_NOCTTY | os.O_NONBLOCK | os.O_CLOEXEC


def _open_master() -> int:
    """A master from /dev/ptmx finds its slave through the mounts of the daemon that opened it, which a restart ends."""
    try:
        master = os.open("/dev/pts/ptmx", os.O_RDWR | OPEN_FLAGS)
    except PermissionError:  # that node is usually root's alone
        master = os.open("/dev/ptmx", os.O_RDWR | OPEN_FLAGS)
    ioctl(master, lib.TIOCSPTLCK, new_kernel_value("int", 0))
    return master


def slave_path(master: int) -> str:
    return f"/dev/pts/{ioctl_get(master, lib.TIOCGPTN, 'unsigned int')[0]}"


def open_pty() -> tuple[int, int]:
    """The master, which does not block, and the slave, which does."""
    try:
        with ExitStack() as attempt:
            attempt.callback(os.close, master := _open_master())
            slave = open_slave(master, os.O_RDWR)
            attempt.pop_all()
    except OSError as error:
        raise UserError(f"cannot make a pty: {cause(error)}", "mount /dev/pts, or raise kernel.pty.max") from None
    os.set_blocking(slave, True)
    return master, slave


def open_unused_pty(user: int) -> tuple[int, str]:
    """A raw pty for `user`. Its slave has never been open, so the master hangs up when its first user closes it."""
    master = _open_master()
    try:
        tty.setraw(master)
        path = slave_path(master)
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
