"""Keeps a display showing the view."""

from collections.abc import Callable
from typing import Any

from wscons._console.consoles import Consoles
from wscons._daemon.fonts import Fonts
from wscons._daemon.pacer import Pacer
from wscons._desk.view import View
from wscons._display.memory import MemoryDisplay
from wscons._display.painter import Painter
from wscons._display.surface import Display
from wscons._emulator.dialect import Size
from wscons._emulator.terminal import MAX_SIDE, Profile
from wscons._errors import UserError
from wscons._fonts import Typeface
from wscons._loop import Loop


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
    def __init__(self, loop: Loop, consoles: Consoles, view: View, display: Display, fonts: Fonts) -> None:
        self._consoles, self._view, self.display, self._fonts = consoles, view, display, fonts
        self._visible = False
        self._painter: Painter | None = None
        self.before_frame: Callable[[], None] = lambda: None
        self.pacer = Pacer(loop, lambda: view.terminal, self._frame)
        self.frames = self.cells_drawn = 0
        view.observers.append(self.pacer.request)
        fonts.on_change = self.fit

    @property
    def typeface(self) -> Typeface:
        return self._fonts.typeface_for(*self.pixels)

    @property
    def pixels(self) -> tuple[int, int]:
        """The width and height that the user sees."""
        layout = self.display.surface.layout
        return layout.width, layout.height

    def describe(self) -> dict[str, Any]:
        """Its part of the status."""
        layout, typeface = self.display.surface.layout, self.typeface
        display = {"name": self.display.name, "width": layout.width, "height": layout.height}
        return {
            "displays": [display | {"bits_per_pixel": 8 * layout.bytes_per_pixel}],
            "font": {"name": typeface.name, "width": typeface.width, "height": typeface.height},
        }

    def require_room(self, profile: Profile) -> None:
        require_room(self.display, self.typeface, profile)

    def locate(self, across: float, down: float) -> tuple[float, float]:
        """The column and row under a tablet's or a touch screen's point, whose coordinates run from 0 to 1."""
        (width, height), typeface, size = self.pixels, self.typeface, self._view.terminal.size
        return (
            (across - 0.5) * width / typeface.width + size.cols / 2,
            (down - 0.5) * height / typeface.height + size.rows / 2,
        )

    def wake(self) -> None:
        """Someone has used the keyboard or the mouse."""
        self.pacer.hurry()

    def toggle_scrolling(self) -> str:
        """Between hardware and software scrolling. Returns a notice."""
        return "this display scrolls in software"

    def set_visible(self, visible: bool) -> None:
        """While it is not, the display is someone else's, and is left alone."""
        self._visible = visible
        if visible:
            self.display.activate()
        self.fit()

    def fit(self) -> None:
        """Sizes the consoles for the display, and draws anew."""
        for console in self._consoles:
            console.resize(choose_size(self.display, self.typeface, console.terminal.profile))
        self._painter = None
        self.draw()

    def draw(self) -> None:
        if not self._visible:
            return
        scene = self._view.scene()
        if not self._painter or self._painter.size != scene.terminal.size:
            self._painter = Painter(self.display.surface, self.typeface, scene.terminal.size)
        if cells := self._painter.paint_scene(scene):
            self.frames += 1
            self.cells_drawn += cells

    def capture(self) -> tuple[int, int, bytes]:
        """Width, height and RGB. A device's are drawn again: its memory is slow, and may show another VT."""
        if self._visible and isinstance(self.display, MemoryDisplay):
            self.draw()
            return *self.pixels, self.display.rgb()
        scene, copy = self._view.scene(), MemoryDisplay(self.display.surface.layout)
        Painter(copy.surface, self.typeface, scene.terminal.size).paint_scene(scene)
        return *self.pixels, copy.rgb()

    def _frame(self) -> None:
        self.before_frame()
        self.draw()
