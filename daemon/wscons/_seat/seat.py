"""Ties the input devices and the screen to the VT: both are used only while it is in front."""

import logging
import signal
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path

from wscons._bindings import VT_KEYS
from wscons._input.devices import Devices
from wscons._input.keyboard import Keyboard
from wscons._keys import RELEASE, KeyPress, Modifiers, Stroke
from wscons._loop import Loop
from wscons._pointing import PointerEvent
from wscons._seat.recovery import restarts_in_background
from wscons._seat.vt import borrowed_vt, front_is_free

log = logging.getLogger(__name__)

_SWITCH_TIMEOUT = 2.0


def _vt_chosen_by(presses: list[KeyPress]) -> int | None:
    return next(
        (VT_KEYS.get(press.key) for press in presses if press.modifiers == Modifiers.CTRL | Modifiers.ALT), None
    )


class Seat:
    """`on_visible` is told whether drawing is allowed; each True means that the screen must be drawn anew."""

    def __init__(
        self,
        loop: Loop,
        keyboard: Keyboard,
        *,
        on_stroke: Callable[[Stroke], None],
        on_pointer: Callable[[PointerEvent], None],
        on_visible: Callable[[bool], None],
    ) -> None:
        self._loop, self._keyboard = loop, keyboard
        self._on_stroke, self.point, self._on_visible = on_stroke, on_pointer, on_visible
        self._deaf_until = 0.0
        self._has_keyboard = True
        self._locks_shown: object = None
        keyboard.on_stroke = self._take_stroke

    def take(self, resources: ExitStack, vt_number: int | None, runtime_dir: Path) -> None:
        signal.signal(signal.SIGTSTP, signal.SIG_IGN)  # a stopped daemon would hold the keyboard for good
        self.vt = resources.enter_context(borrowed_vt(self._loop, vt_number, runtime_dir, self._come_or_go))
        self.devices = resources.enter_context(closing(Devices(self._loop, self._keyboard, self)))
        to_front = not restarts_in_background(runtime_dir) and front_is_free()
        self.vt.take(to_front=to_front)
        self._show_locks()
        if to_front:
            self._loop.run_until(lambda: self.vt.in_front, _SWITCH_TIMEOUT)
        if not self.vt.in_front:
            log.info("another VT is in use, so the console waits on VT %d", self.vt.number)

    def check(self) -> None:
        if self.vt.in_front and self.vt.retake_if_reset():
            self._locks_shown = None
            self._on_visible(self.vt.in_front)

    def beep(self, hertz: int, seconds: float) -> bool:
        """False if there is no speaker. The kernel ends the tone, so none is left on if the daemon dies."""
        if self.vt.in_front and self.devices.has_speaker:
            self.vt.make_tone(hertz, seconds)
        return self.devices.has_speaker

    def scanned(self, *, has_keyboard: bool) -> None:
        """With no keyboard that we can read, the kernel must hear Ctrl-Alt-Fn, or there would be no way out."""
        if has_keyboard != self._has_keyboard:
            self._has_keyboard = has_keyboard
            self.vt.mute_keyboard(has_keyboard)
            if not has_keyboard:
                log.warning("no keyboard can be read (plug one in, load evdev, or leave with Ctrl-Alt-F1)")

    def _come_or_go(self, in_front: bool) -> None:
        self._deaf_until = 0.0
        self._keyboard.state.cancel()
        if in_front:
            self.devices.start()
        else:
            self.devices.stop()
        self._on_visible(in_front)

    def _take_stroke(self, stroke: Stroke) -> None:
        if stroke.action == RELEASE:
            self._on_stroke(stroke)
        elif self.vt.in_front and time.monotonic() >= self._deaf_until:
            vt = _vt_chosen_by(stroke.presses)
            if vt is None:
                self._on_stroke(stroke)
            elif vt != self.vt.number:
                # What is typed from now on is meant for the other VT, even before the kernel has switched.
                self._deaf_until = time.monotonic() + _SWITCH_TIMEOUT
                self.vt.switch_to(vt)
        self._show_locks()

    def _show_locks(self) -> None:
        """Through the VT, so that the kernel lights every keyboard, and each VT keeps its own."""
        if (locks := self._keyboard.state.locks) != self._locks_shown:
            self._locks_shown = locks
            self.vt.show_locks(caps=locks.caps, num=locks.num, scroll=locks.scroll)
