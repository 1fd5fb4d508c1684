"""Which keys are down and which locks are on, over all keyboards."""

from collections.abc import Iterable

from evdev import ecodes

from wscons._input import us_layout
from wscons._keys import KeyPress, Modifiers

RELEASE, PRESS, REPEAT = range(3)  # the values of a key event


class KeyState:
    def __init__(self) -> None:
        self._held: dict[str, set[int]] = {}
        self._last_pressed: tuple[str, int] | None = None
        self.caps_lock = self.num_lock = False

    def synchronize(self, device: str, codes_down: Iterable[int]) -> None:
        """Only modifiers carry over: any other key was pressed for someone else, and must not repeat here."""
        self._held[device] = set(codes_down) & us_layout.MODIFIER_KEYS.keys()

    def forget(self, device: str) -> None:
        self._held.pop(device, None)

    def handle(self, device: str, code: int, action: int) -> KeyPress | None:
        """The device's own repeats are ignored: some make none, and the rest differ in rate."""
        held = self._held.setdefault(device, set())
        if action == RELEASE:
            held.discard(code)
        if action != PRESS:
            return None
        held.add(code)
        self.caps_lock ^= code == ecodes.KEY_CAPSLOCK
        self.num_lock ^= code == ecodes.KEY_NUMLOCK
        if press := self._meaning(code):
            self._last_pressed = (device, code)
        return press

    def repeat(self) -> KeyPress | None:
        """The last key pressed, if it is still down."""
        device, code = self._last_pressed or ("", 0)
        return self._meaning(code) if code in self._held.get(device, ()) else None

    def _meaning(self, code: int) -> KeyPress | None:
        return us_layout.key_press(code, self._modifiers(), caps_lock=self.caps_lock, num_lock=self.num_lock)

    def _modifiers(self) -> Modifiers:
        modifiers = Modifiers.NONE
        for code in set().union(*self._held.values()):
            modifiers |= us_layout.MODIFIER_KEYS.get(code, Modifiers.NONE)
        return modifiers
