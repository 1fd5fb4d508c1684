"""Keeps a display showing a console."""

import time
from collections.abc import Callable

from wscons._console.console import Console
from wscons._daemon.pacer import Pacer
from wscons._display.memory import MemoryDisplay
from wscons._display.painter import Painter
from wscons._display.surface import Display
from wscons._emulator.dialect import Size
from wscons._emulator.terminal import MAX_SIDE, Profile
from wscons._errors import UserError
from wscons._fonts import Typeface
from wscons._loop import Loop, Timer

_FLASH = 0.1
_FLASH_INTERVAL = 0.5  # faster flashing can cause seizures


def choose_size(display: Display, typeface: Typeface, profile: Profile) -> Size:
    """The size asked for, else the dialect's own, else as many cells as fit; never more than fit."""
    layout = display.surface.layout
    room = Size(layout.width // typeface.width, layout.height // typeface.height)
    if not all(room):
        problem = f"{display.name} has no room for a character of {typeface.width}x{typeface.height} pixels"
        raise UserError(problem, "use a larger display or a smaller --font")
    return Size(*map(min, profile.size or profile.dialect.size or (MAX_SIDE, MAX_SIDE), room))


def require_room(display: Display, typeface: Typeface, profile: Profile) -> None:
    if profile.size not in (None, size := choose_size(display, typeface, profile)):
        problem = f"{profile.size} cells do not fit on {display.name}"
        raise UserError(problem, f"use --size {size} or less, or a smaller --font")


class Screen:
    def __init__(self, loop: Loop, console: Console, display: Display, typeface: Typeface) -> None:
        self._console, self.display, self.typeface = console, display, typeface
        self._visible = False
        self._painter: Painter | None = None
        self.before_frame: Callable[[], None] = lambda: None
        self.pacer = Pacer(loop, console.terminal, self._frame)
        self._flash = Timer(loop, self.pacer.request)
        self._flash_not_before = 0.0
        self._bells = 0
        self.frames = self.cells_drawn = 0
        console.observers.append(self.pacer.request)

    def set_visible(self, visible: bool) -> None:
        """While it is not, the display is someone else's, and is left alone."""
        self._visible = visible
        if visible:
            self.display.activate()
        self.fit()

    def fit(self) -> None:
        """Sizes the console for the display, and draws it anew."""
        terminal = self._console.terminal
        self._console.resize(choose_size(self.display, self.typeface, terminal.profile))
        self._painter = Painter(self.display.surface, self.typeface, terminal.size) if self._visible else None
        self.draw()

    def draw(self) -> None:
        self._notice_bell()
        if self._painter and (cells := self._painter.paint(self._console.terminal, flash=self._flash.running)):
            self.frames += 1
            self.cells_drawn += cells

    def capture(self) -> MemoryDisplay:
        """The pixels. A device's are drawn again in its format: its memory is slow, and may show another VT."""
        if self._painter and isinstance(self.display, MemoryDisplay):
            self.draw()
            return self.display
        terminal, copy = self._console.terminal, MemoryDisplay(self.display.surface.layout)
        Painter(copy.surface, self.typeface, terminal.size).paint(terminal)
        return copy

    def _frame(self) -> None:
        self.before_frame()
        self.draw()

    def _notice_bell(self) -> None:
        terminal = self._console.terminal
        rang, self._bells = terminal.grid.bells != self._bells, terminal.grid.bells
        if rang and terminal.dialect.bell_flashes and time.monotonic() >= self._flash_not_before:
            self._flash_not_before = time.monotonic() + _FLASH_INTERVAL
            self._flash.start(_FLASH)
