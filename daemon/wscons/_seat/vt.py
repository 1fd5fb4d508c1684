"""Holds a kernel VT, so that the kernel neither draws on the screen nor hears the keyboard while it is in front."""

import errno
import os
import signal
import termios
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from wscons._core import ioctl, ioctl_get, lib, new_kernel_value
from wscons._errors import UserError, cause
from wscons._loop import Loop
from wscons._seat import recovery

# 1 to 6 belong to gettys and 7 to display managers. Above 12 there is no function key to come back with.
_SPARE_VTS = range(8, 13)
_TIMER_HERTZ = 1193182  # a tone is given as a period of the PC's timer, on every architecture
_RELEASE, _ACQUIRE = signal.SIGUSR1, signal.SIGUSR2


class VirtualTerminal:
    """`on_change` hears of each arrival and departure; a departure waits until it returns."""

    def __init__(self, loop: Loop, number: int, on_change: Callable[[bool], None]) -> None:
        self._loop, self.number, self._on_change = loop, number, on_change
        self.in_front = False
        self._keyboard_mode = lib.K_OFF
        self._fd = recovery.open_vt(number)
        loop.watch(self._fd, 0, self._reopen)

    def close(self) -> None:
        self._loop.forget(self._fd)
        os.close(self._fd)

    def take(self, *, to_front: bool) -> None:
        self._loop.on_signal(_RELEASE, self._let_go)
        self._loop.on_signal(_ACQUIRE, self._arrive)
        self._set_modes()
        if to_front:
            self.switch_to(self.number)
        self._notice()

    def mute_keyboard(self, muted: bool) -> None:
        self._keyboard_mode = lib.K_OFF if muted else lib.K_UNICODE
        self._control(lib.KDSKBMODE, self._keyboard_mode)
        self._control(termios.TCFLSH, termios.TCIFLUSH)

    def switch_to(self, number: int) -> None:
        self._control(lib.VT_ACTIVATE, number)

    def show_locks(self, *, caps: bool, num: bool, scroll: bool) -> None:
        self._control(lib.KDSETLED, caps * lib.LED_CAP | num * lib.LED_NUM | scroll * lib.LED_SCR)

    def make_tone(self, hertz: int, seconds: float) -> None:
        self._control(lib.KDMKTONE, round(seconds * 1000) << 16 | _TIMER_HERTZ // hertz)

    def retake_if_reset(self) -> bool:
        """Whatever resets /dev/console resets the VT in front, and the kernel tells nobody. True if that happened."""
        keyboard_mode = self._control(lib.KDGKBMODE, new_kernel_value("int"))[0]
        screen_mode = self._control(lib.KDGETMODE, new_kernel_value("int"))[0]
        switching = self._control(lib.VT_GETMODE, new_kernel_value("struct vt_mode")).mode[0]
        was_reset = (keyboard_mode, screen_mode, switching) != (self._keyboard_mode, lib.KD_GRAPHICS, lib.VT_PROCESS)
        if was_reset:
            self._set_modes()
            self._notice()  # it may have been switched away without our being asked
        return was_reset

    def _set_modes(self) -> None:
        switching = {"mode": bytes([lib.VT_PROCESS]), "relsig": _RELEASE, "acqsig": _ACQUIRE}
        self._control(lib.VT_SETMODE, new_kernel_value("struct vt_mode", switching))
        self._control(lib.KDSETMODE, lib.KD_GRAPHICS)
        self._control(lib.KDSKBMODE, self._keyboard_mode)
        self._control(termios.TCFLSH, termios.TCIFLUSH)

    def _control(self, request: int, value: Any) -> Any:
        try:
            return ioctl(self._fd, request, value)
        except OSError as error:
            if error.errno != errno.EIO:
                raise
        self._reopen()
        return ioctl(self._fd, request, value)

    def _reopen(self, _events: int = 0) -> None:
        """After a hang-up. Moving the new descriptor onto the old one leaves the VT never closed."""
        self._loop.forget(self._fd)
        fresh = recovery.open_vt(self.number)
        os.dup2(fresh, self._fd, inheritable=False)
        os.close(fresh)
        self._loop.watch(self._fd, 0, self._reopen)

    def _become(self, in_front: bool) -> None:
        if in_front != self.in_front:
            self.in_front = in_front
            self._on_change(in_front)

    def _arrive(self) -> None:
        self.retake_if_reset()
        self._notice()

    def _notice(self) -> None:
        # Acquiring needs no VT_RELDISP, and sending one could agree to a departure that has been asked for since.
        self._become(self._control(lib.VT_GETSTATE, new_kernel_value("struct vt_stat")).v_active == self.number)

    def _let_go(self) -> None:
        self._become(False)
        with suppress(OSError):  # nobody asked: the signal was a stray one
            self._control(lib.VT_RELDISP, 1)
        self._notice()


def _plan_loan(number: int | None) -> recovery.Loan:
    with _opened(0) as fd:
        state = ioctl_get(fd, lib.VT_GETSTATE, "struct vt_stat")
    number = number or next((spare for spare in _SPARE_VTS if not state.v_state >> spare & 1), None)
    if number is None:
        raise UserError(f"VTs {_SPARE_VTS[0]} to {_SPARE_VTS[-1]} are all in use", "choose one with --vt")
    with _opened(number) as fd:
        if ioctl_get(fd, lib.VT_GETMODE, "struct vt_mode").mode[0] == lib.VT_PROCESS:
            raise UserError(f"another program holds /dev/tty{number}", "stop it, or choose another with --vt")
        keyboard_mode = ioctl_get(fd, lib.KDGKBMODE, "int")[0]
        ioctl(fd, lib.KDSKBMODE, keyboard_mode)  # learn now, with nothing to undo, whether we are allowed to
    return recovery.Loan(number, lib.K_UNICODE if keyboard_mode == lib.K_OFF else keyboard_mode, state.v_active)


def front_is_free() -> bool:
    """False while a desktop, or anything else that draws for itself, has the screen."""
    with _opened(0) as fd:
        return bool(ioctl_get(fd, lib.KDGETMODE, "int")[0] == lib.KD_TEXT)


@contextmanager
def _opened(number: int) -> Iterator[int]:
    try:
        fd = recovery.open_vt(number)
        try:
            yield fd
        finally:
            os.close(fd)
    except OSError as error:
        cure = "run as root" if isinstance(error, PermissionError) else "use a kernel with CONFIG_VT"
        raise UserError(f"cannot take /dev/tty{number}: {cause(error)}", cure) from None


@contextmanager
def borrowed_vt(
    loop: Loop, number: int | None, runtime_dir: Path, on_change: Callable[[bool], None]
) -> Iterator[VirtualTerminal]:
    """The VT, not yet taken. Leaving the context gives it back."""
    recovery.settle(runtime_dir)
    loan = _plan_loan(number)
    with closing(VirtualTerminal(loop, loan.vt, on_change)) as vt, recovery.guarded(runtime_dir, loan):
        yield vt
