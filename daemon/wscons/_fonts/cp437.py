"""The order of the glyphs in a font that does not name them."""

# Python's codec has control characters where the code page has these pictures.
_PICTURES = "☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼"


def characters() -> str:
    return "\0" + _PICTURES + bytes(range(32, 256)).decode("cp437").replace("\x7f", "⌂")
