"""What mice, tablets and touch screens do."""

from enum import IntEnum

from wscons._tuples import NamedTuple

# In A/UX's raw mode, this would be the release of key 0, which no key is.
MOUSE_ESCAPE = 0x80


class Button(IntEnum):
    """Valued as xterm reports them."""

    LEFT = 0
    MIDDLE = 1
    RIGHT = 2


class Motion(NamedTuple):
    """In a mouse's counts, right and down."""

    dx: int
    dy: int


class Position(NamedTuple):
    """From 0 to 1, over the whole display."""

    across: float
    down: float


class Click(NamedTuple):
    button: Button
    down: bool


class Wheel(NamedTuple):
    notches: int  # away from the user


PointerEvent = Motion | Position | Click | Wheel
