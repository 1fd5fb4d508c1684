"""Holds the font in force, and changes its size for zooming and for each monitor."""

import contextlib
import functools
import json
from collections.abc import Iterable
from typing import NamedTuple

from wscons._config.settings import Settings
from wscons._errors import UserError
from wscons._fonts import Typeface
from wscons._fonts.choice import LEAST_GRID, Choice, Panel
from wscons._fonts.fallbacks import Fallbacks
from wscons._fonts.family import Rendering
from wscons._fonts.installed import system_fonts
from wscons._fonts.loading import choose_data, choose_fallbacks, choose_font
from wscons._log import log
from wscons._os.loop import Hook

_LEAST_ZOOM = 1.1


class FontSource(NamedTuple):
    name: str
    data: bytes | None = None  # without it, the font is found by its name

    def choose(self) -> Choice:
        return choose_font(self.name) if self.data is None else choose_data(self.name, self.data)


class _Configured(NamedTuple):
    choice: Choice
    size: int | None
    fallbacks: Fallbacks


class _State(NamedTuple):
    configured: _Configured
    choice: Choice
    source: FontSource | None = None  # of a font that was loaded while running
    zoomed: Rendering | None = None


def _font_settings(settings: Settings) -> str:
    system = list(system_fonts()) if settings.font is None else None
    return json.dumps([settings.font, settings.font_size, settings.fallback_fonts, system])


def _first_state(settings: Settings) -> _State:
    choice = choose_font(settings.font)
    choice.of_size(settings.font_size)  # refuses a bad one
    return _State(_Configured(choice, settings.font_size, choose_fallbacks(settings.fallback_fonts)), choice)


class Fonts:
    def __init__(self, settings: Settings) -> None:
        self._state, self._font_settings = _first_state(settings), _font_settings(settings)
        self._panel = Panel(0, 0)
        self._typefaces: dict[Rendering, Typeface] = {}
        self._start_on = functools.lru_cache(16)(self._find_start)
        self.on_change = Hook[[]]()  # a callback may raise UserError, to refuse a font that does not fit
        self.on_save = Hook[[]]()

    @property
    def problems(self) -> list[str]:
        return list(self._state.configured.fallbacks.problems)

    @property
    def typeface(self) -> Typeface:
        """That of the panel that was asked about last."""
        return self.typeface_for(*self._panel)

    def typeface_for(self, width: int, height: int, width_mm: int = 0) -> Typeface:
        """For a panel of so many pixels, as the user sees it. `width_mm` is 0 if it is unknown."""
        panel = Panel(width, height, width_mm)
        if width and height:
            self._panel = panel
        return self._typeface(self._rendering_on(panel))

    def typeface_within(self, cell_width: int, cell_height: int) -> Typeface:
        """The largest rendering of the same font whose cell fits, or else its smallest."""
        return self._typeface(self._state.choice.family.within(cell_width, cell_height))

    def zoom(self, steps: int) -> None:
        """Larger or smaller, as far as there is room; 0 goes back to the start."""
        farthest_first = self._zoom_steps(larger=steps > 0)[: abs(steps)][::-1] if steps else [None]
        for rendering in farthest_first:
            with contextlib.suppress(UserError):
                self._change(self._state._replace(zoomed=rendering))
                return

    def resize(self, size: int) -> None:
        self._take(self._state.choice, self._state.source, size)

    def load(self, source: FontSource | None, size: int | None = None) -> None:
        """None is the font of the settings. A refusal leaves everything as it was."""
        self._take(source.choose() if source else self._state.configured.choice, source, size)

    def _take(self, choice: Choice, source: FontSource | None, size: int | None) -> None:
        rendering = None if size is None else choice.of_size(size)
        if rendering and not self._has_room(rendering, self._panel, 1, 1):
            problem = (
                f"the display has no room for a character of {rendering.cell.width}x{rendering.cell.height} pixels"
            )
            raise UserError(problem, "choose a smaller size")
        self._change(self._state._replace(choice=choice, source=source, zoomed=rendering))

    def reconfigure(self, settings: Settings) -> None:
        """Starts afresh if the settings for fonts have changed. A refusal leaves everything as it was."""
        if _font_settings(settings) != self._font_settings:
            self._change(_first_state(settings))
            self._font_settings = _font_settings(settings)
            for problem in self.problems:
                log.warning("%s", problem)

    def close_fallbacks(self) -> None:
        self._state.configured.fallbacks.close_installed()

    def draw_anew(self) -> None:
        """A font that the disk was slow to give has come."""
        self._typefaces = {}
        self._start_on.cache_clear()
        with contextlib.suppress(UserError):
            self.on_change()

    def saved(self) -> bytes:
        """The font that was loaded while running, and the zoom, for the next daemon."""
        source, zoomed = self._state.source, self._state.zoomed
        if not (source or zoomed):
            return b""
        facts = {
            "configured": self._font_settings,
            "name": source and source.name,
            "size": zoomed and zoomed.cell.height,
        }
        return b"\n".join([json.dumps(facts).encode(), (source and source.data) or b""])

    def restore(self, saved: bytes) -> None:
        """Unless the settings have changed since."""
        line, _, data = saved.partition(b"\n")
        facts = json.loads(line)
        if facts["configured"] == self._font_settings:
            self.load(FontSource(facts["name"], data or None) if facts["name"] else None, facts["size"])

    def _change(self, state: _State) -> None:
        if state == self._state:
            return
        before = self._state, self._typefaces
        self._state, self._typefaces = state, {}
        self._start_on.cache_clear()
        try:
            self.on_change()
        except UserError:
            self._state, self._typefaces = before
            self._start_on.cache_clear()
            # The screen may have changed some consoles before it found that one had no room.
            with contextlib.suppress(UserError):
                self.on_change()
            raise
        self.on_save()

    def _typeface(self, rendering: Rendering) -> Typeface:
        if rendering not in self._typefaces:
            self._typefaces[rendering] = self._state.choice.typeface(rendering, self._state.configured.fallbacks)
        return self._typefaces[rendering]

    def _rendering_on(self, panel: Panel) -> Rendering:
        zoomed = self._state.zoomed
        return zoomed if zoomed and self._has_room(zoomed, panel, 1, 1) else self._start_on(panel)

    def _find_start(self, panel: Panel) -> Rendering:
        choice, size = self._state.choice, self._state.configured.size
        return choice.for_panel(panel) if size is None else choice.of_size(size)

    @staticmethod
    def _has_room(rendering: Rendering, panel: Panel, cols: int, rows: int) -> bool:
        return not panel.width or panel.holds(cols, rows, *rendering.cell[:2])

    def _zoom_steps(self, *, larger: bool) -> list[Rendering]:
        """The nearest first. They are counted from the starting size, so that a step back undoes a step."""
        start, now = self._start_on(self._panel), self._rendering_on(self._panel).cell.height
        renderings = self._state.choice.family.renderings
        below = [each for each in renderings if each.cell.height < start.cell.height]
        above = [each for each in renderings[len(below) + 1 :] if self._has_room(each, self._panel, *LEAST_GRID)]
        ladder = [*reversed(_well_apart(start, reversed(below))), start, *_well_apart(start, above)]
        if larger:
            return [each for each in ladder if each.cell.height > now]
        return [each for each in reversed(ladder) if each.cell.height < now]


def _well_apart(start: Rendering, renderings: Iterable[Rendering]) -> list[Rendering]:
    kept = [start]
    for rendering in renderings:
        smaller, larger = sorted((rendering.cell.height, kept[-1].cell.height))
        if larger >= _LEAST_ZOOM * smaller:
            kept.append(rendering)
    return kept[1:]
