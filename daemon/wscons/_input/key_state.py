"""Which keys are down and which locks are on, over all keyboards."""

from collections.abc import Iterable

from evdev import ecodes

from wscons._input import us_layout
from wscons._keys import KeyPress, Modifiers

RELEASE, PRESS, REPEAT = range(3)  # the values of a key event


class KeyState:
    def __init__(self) -> None:
        self._held: dict[str, set[int]] = {}
        self.caps_lock = self.num_lock = False

    def synchronize(self, device: str, codes_down: Iterable[int]) -> None:
        """Only modifiers carry over: any other key was pressed for someone else, and must not repeat here."""
        self._held[device] = set(codes_down) & us_layout.MODIFIER_KEYS.keys()

    def forget(self, device: str) -> None:
        self._held.pop(device, None)

    def handle(self, device: str, code: int, action: int) -> KeyPress | None:
        held = self._held.setdefault(device, set())
        if action == RELEASE:
            held.discard(code)
            return None
        if action == PRESS:
            held.add(code)
            self.caps_lock ^= code == ecodes.KEY_CAPSLOCK
            self.num_lock ^= code == ecodes.KEY_NUMLOCK
        if code not in held:
            return None
        return us_layout.key_press(code, self._modifiers(), caps_lock=self.caps_lock, num_lock=self.num_lock)

    def _modifiers(self) -> Modifiers:
        modifiers = Modifiers.NONE
        for code in set().union(*self._held.values()):
            modifiers |= us_layout.MODIFIER_KEYS.get(code, Modifiers.NONE)
        return modifiers
