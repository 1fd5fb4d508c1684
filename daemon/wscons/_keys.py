"""Key presses, as keyboards produce them and dialects encode them."""

from enum import IntFlag

from wscons._tuples import NamedTuple

RELEASE, PRESS, REPEAT = range(3)  # the values of an evdev key event
REPEAT_DELAYS, REPEAT_RATES = range(100, 2001), range(101)  # milliseconds; repeats a second


class Modifiers(IntFlag):
    """Valued so that xterm's modifier parameter is their sum plus 1."""

    NONE = 0
    SHIFT = 1
    ALT = 2
    CTRL = 4


class KeyPress(NamedTuple):
    key: str  # one character, or a name such as "Up", "F1" or "Enter"
    modifiers: Modifiers = Modifiers.NONE
    keypad: str | None = None  # the legend on a keypad key: "7", "+", "Enter"
    num_lock: bool = False


class Stroke(NamedTuple):
    code: int  # evdev's
    action: int  # RELEASE, PRESS or REPEAT
    presses: list[KeyPress]  # what the keymap makes of it
