"""Ties the keyboards and the screen to the VT: both are used only while it is in front."""

import logging
import signal
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path

from wscons._input.keyboards import Keyboards
from wscons._keys import KeyPress, Modifiers
from wscons._loop import Loop
from wscons._seat.recovery import restarts_in_background
from wscons._seat.vt import borrowed_vt, front_is_free

log = logging.getLogger(__name__)

_SWITCH_KEYS = {f"F{number}": number for number in range(1, 13)}
_SWITCH_TIMEOUT = 2.0


class Seat:
    """`on_visible` is told whether drawing is allowed; each True means that the screen must be drawn anew."""

    def __init__(self, loop: Loop, on_key: Callable[[KeyPress], None], on_visible: Callable[[bool], None]) -> None:
        self._loop, self._on_key, self._on_visible = loop, on_key, on_visible
        self._deaf_until = 0.0
        self._has_keyboard = True
        self._locks_shown: tuple[bool, bool] | None = None

    def take(self, resources: ExitStack, vt_number: int | None, runtime_dir: Path) -> None:
        signal.signal(signal.SIGTSTP, signal.SIG_IGN)  # a stopped daemon would hold the keyboard for good
        self.vt = resources.enter_context(borrowed_vt(self._loop, vt_number, runtime_dir, self._come_or_go))
        self.keyboards = resources.enter_context(closing(Keyboards(self._loop, self._handle_keys, self._scanned)))
        to_front = not restarts_in_background(runtime_dir) and front_is_free()
        self.vt.take(to_front=to_front)
        if to_front:
            self._loop.run_until(lambda: self.vt.in_front, _SWITCH_TIMEOUT)
        if not self.vt.in_front:
            log.info("another VT is in use, so the console waits on VT %d", self.vt.number)

    def check(self) -> None:
        if self.vt.in_front and self.vt.retake_if_reset():
            self._on_visible(self.vt.in_front)

    def _scanned(self, has_keyboard: bool) -> None:
        """With no keyboard that we can read, the kernel must hear Ctrl-Alt-Fn, or there would be no way out."""
        if has_keyboard != self._has_keyboard:
            self._has_keyboard = has_keyboard
            self.vt.mute_keyboard(has_keyboard)
            if not has_keyboard:
                log.warning("no keyboard can be read (plug one in, load evdev, or leave with Ctrl-Alt-F1)")

    def _come_or_go(self, in_front: bool) -> None:
        self._deaf_until = 0.0
        if in_front:
            self.keyboards.start()
        else:
            self.keyboards.stop()
        self._on_visible(in_front)

    def _handle_keys(self, presses: list[KeyPress]) -> None:
        self.check()
        self._show_locks()
        for press in presses:
            if not self.vt.in_front or time.monotonic() < self._deaf_until:
                return
            if press.modifiers != Modifiers.CTRL | Modifiers.ALT or press.key not in _SWITCH_KEYS:
                self._on_key(press)
            elif _SWITCH_KEYS[press.key] != self.vt.number:
                # What is typed from now on is meant for the other VT, even before the kernel has switched.
                self._deaf_until = time.monotonic() + _SWITCH_TIMEOUT
                self.vt.switch_to(_SWITCH_KEYS[press.key])

    def _show_locks(self) -> None:
        state = self.keyboards.state
        if self._locks_shown != (state.caps_lock, state.num_lock):
            self._locks_shown = (state.caps_lock, state.num_lock)
            self.vt.show_locks(caps_lock=state.caps_lock, num_lock=state.num_lock)
