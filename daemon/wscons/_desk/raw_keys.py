"""A/UX's VIDEO_RAW: key codes in place of characters."""

from wscons._console.consoles import Consoles
from wscons._console.virtual import VirtualConsole

_RELEASED = 0x80


class RawKeys:
    def __init__(self, consoles: Consoles) -> None:
        self._consoles = consoles
        self.holders: dict[VirtualConsole, object] = {}  # who put each console into raw mode
        self._down: set[int] = set()  # as far as the visible console's program knows
        consoles.on_switch.append(self._release_all)

    def end(self, console: VirtualConsole) -> None:
        if self.holders.pop(console, None) and console is self._consoles.visible:
            self._down.clear()

    def press(self, code: int) -> None:
        """Codes that need the top bit have no byte."""
        if 0 < code < _RELEASED:
            self._down.add(code)
            self._consoles.visible.report(bytes([code]))

    def release(self, code: int) -> None:
        if code in self._down:
            self._down.remove(code)
            self._consoles.visible.report(bytes([code | _RELEASED]))

    def _release_all(self, left: VirtualConsole) -> None:
        left.report(bytes(code | _RELEASED for code in sorted(self._down)))
        self._down.clear()
