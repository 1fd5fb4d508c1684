"""Finds the display, and moves to a better one when it appears."""

import logging
from collections.abc import Callable
from contextlib import ExitStack, closing

from wscons._console.consoles import Consoles
from wscons._core import lib
from wscons._daemon import displays
from wscons._daemon.fonts import Fonts
from wscons._daemon.lines import Lines
from wscons._daemon.screen import Screen, choose_size, require_room
from wscons._daemon.settings import Settings
from wscons._desk.view import View
from wscons._emulator.dialect import Size
from wscons._emulator.terminal import Profile
from wscons._errors import UserError
from wscons._inotify import FileWatch
from wscons._loop import Loop

log = logging.getLogger(__name__)


class Stage:
    def __init__(self, loop: Loop, resources: ExitStack, settings: Settings, fonts: Fonts) -> None:
        """Opens the display, so that a bad one is refused before anything is taken."""
        self._loop, self._resources, self._settings, self._fonts = loop, resources, settings, fonts
        self._choice = displays.resolve(settings.display)
        display = displays.open_display(self._choice, settings.profiles[0], fonts.typeface_for(0, 0))
        self._display = resources.enter_context(closing(display))
        self._typeface = fonts.typeface_for(*display.surface.layout[:2])
        for profile in settings.profiles:
            require_room(display, self._typeface, profile)

    def size_for(self, profile: Profile) -> Size:
        return choose_size(self._display, self._typeface, profile)

    def new_screen(self, consoles: Consoles, view: View) -> Screen:
        self._screen = Screen(self._loop, consoles, view, self._display, self._fonts)
        return self._screen

    def use_serial_base(self, lines: Lines) -> None:
        if self._choice.kind == "serial":
            lines.use_as_base(self._choice.path, shared=self._stands_in and not self._settings.command)

    def show(self, lines: Lines, take_seat: Callable[[ExitStack], None]) -> None:
        """`take_seat` takes the VT and the input devices, and from then on calls the screen's `set_visible`."""
        self._lines, self._take_seat = lines, take_seat
        if self._choice.kind == "fbdev":
            take_seat(self._resources)
        elif self._choice.kind == "memory":
            self._screen.set_visible(True)
        elif self._stands_in:
            watch = FileWatch(self._loop, ["/dev"], lib.IN_CREATE, self._move_to_framebuffer)
            self._resources.enter_context(closing(watch))
            self._move_to_framebuffer()

    @property
    def _stands_in(self) -> bool:
        return self._choice.kind == "serial" and self._settings.display.kind == "auto"

    def _move_to_framebuffer(self) -> None:
        """Early in a boot, the display's driver may not have been loaded yet."""
        choice, screen = displays.resolve(self._settings.display), self._screen
        if choice.kind != "fbdev" or screen.display.name.startswith("fbdev"):
            return
        stand_in = screen.display
        try:
            with ExitStack() as attempt:
                display = displays.open_display(choice, self._settings.profiles[0], screen.typeface)
                screen.display = attempt.enter_context(closing(display))
                self._take_seat(attempt)
                self._resources.enter_context(attempt.pop_all())
        except UserError as error:
            screen.display = stand_in
            screen.set_visible(False)
            log.info("%s", error)
            return
        self._lines.leave_base()
        self._lines.keep_serial_console()
