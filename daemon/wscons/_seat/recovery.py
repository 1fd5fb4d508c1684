"""Gives a VT back to the kernel, whichever way the daemon ends.

A VT left in K_OFF hears no key, not even Ctrl-Alt-Fn. So what to restore is written down before anything is changed,
and three parties act on that note: the daemon as it exits, a guardian process if it is killed, and `wscons rescue`.
"""

import json
import os
import signal
import termios
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, NoReturn

from wscons._core import ioctl, ioctl_get, lib, new_kernel_value
from wscons._errors import UserError, cause

_LEDS_FOLLOW_THE_KERNEL = 0xFF
_RESTART_WINDOW = 30  # seconds


class Loan(NamedTuple):
    vt: int
    keyboard_mode: int
    previous_vt: int


def note_path(runtime_dir: Path) -> Path:
    return runtime_dir / "vt.json"


def open_vt(number: int) -> int:
    return os.open(f"/dev/tty{number}", os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)


def active_vt(fd: int) -> int:
    return int(ioctl_get(fd, lib.VT_GETSTATE, "struct vt_stat").v_active)


def _restore(loan: Loan) -> bool:
    """Returns whether the VT was in front."""
    fd = open_vt(loan.vt)  # anew, because a hang-up spoils descriptors
    try:
        termios.tcflush(fd, termios.TCIFLUSH)
        ioctl(fd, lib.KDSKBMODE, loan.keyboard_mode)
        ioctl(fd, lib.KDSETLED, _LEDS_FOLLOW_THE_KERNEL)
        ioctl(fd, lib.KDSETMODE, lib.KD_TEXT)
        ioctl(fd, lib.VT_SETMODE, new_kernel_value("struct vt_mode", {"mode": bytes([lib.VT_AUTO])}))
        if was_in_front := active_vt(fd) == loan.vt:
            ioctl(fd, lib.VT_ACTIVATE, loan.previous_vt)
        return was_in_front
    finally:
        os.close(fd)


def _end_loan(runtime_dir: Path, loan: Loan) -> None:
    if not _restore(loan):
        with suppress(OSError):
            (runtime_dir / "vt.away").touch()
    note_path(runtime_dir).unlink(missing_ok=True)


def restarts_in_background(runtime_dir: Path) -> bool:
    """Whether a daemon has just ended here while away. Its successor must not catch what is typed on another VT."""
    mark = runtime_dir / "vt.away"
    try:
        return time.time() - mark.stat().st_mtime < _RESTART_WINDOW
    except FileNotFoundError:
        return False
    finally:
        mark.unlink(missing_ok=True)


def settle(runtime_dir: Path) -> Loan | None:
    """Restores the VT that the runtime directory has a note of, if any."""
    note = note_path(runtime_dir)
    try:
        loan = Loan(*map(int, json.loads(note.read_text())))
    except FileNotFoundError:
        return None
    except (ValueError, TypeError):
        raise UserError(f"{note} is damaged", "remove it") from None
    try:
        _end_loan(runtime_dir, loan)
    except OSError as error:
        raise UserError(f"cannot restore /dev/tty{loan.vt}: {cause(error)}", "run wscons rescue as root") from None
    return loan


def _guard(runtime_dir: Path, lifeline: int) -> NoReturn:
    try:
        os.setsid()
        signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
        # Above all the pty masters: while one is open, its writers wait for a reader that is dead.
        for fd in map(int, os.listdir("/proc/self/fd")):
            if fd != lifeline:
                with suppress(OSError):
                    os.close(fd)
        with suppress(OSError):
            Path("/proc/self/comm").write_text("wscons-guardian")  # out of the way of killall wsconsd
        os.read(lifeline, 1)
        settle(runtime_dir)
    finally:
        os._exit(0)


@contextmanager
def guarded(runtime_dir: Path, loan: Loan) -> Iterator[None]:
    draft = runtime_dir / "vt.new"
    draft.write_text(json.dumps(loan))
    draft.replace(note_path(runtime_dir))
    lifeline, held_end = os.pipe()
    guardian = os.fork()
    if guardian == 0:
        _guard(runtime_dir, lifeline)
    os.close(lifeline)
    try:
        yield
    finally:
        try:
            _end_loan(runtime_dir, loan)
        finally:
            os.kill(guardian, signal.SIGKILL)
            os.waitpid(guardian, 0)
            os.close(held_end)
