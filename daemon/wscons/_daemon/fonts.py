"""The font in force."""

from collections.abc import Callable

from wscons._daemon.settings import Settings
from wscons._fonts import Typeface, load_typeface


class Fonts:
    def __init__(self, settings: Settings) -> None:
        self._typeface = load_typeface(settings.font)
        self.on_change: Callable[[], None] = lambda: None  # may raise UserError, to refuse a font that does not fit

    def typeface_for(self, width: int, height: int, width_mm: int = 0) -> Typeface:
        """For a panel of so many pixels, as the user sees it. `width_mm` is 0 if it is unknown."""
        return self._typeface

    def zoom(self, steps: int) -> None:
        """Larger or smaller; 0 goes back to the start."""
