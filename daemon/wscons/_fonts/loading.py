"""From a font's name, or from none, to a typeface."""

from collections.abc import Sequence

from wscons._fonts.builtin import BUILTIN
from wscons._fonts.choice import Choice
from wscons._fonts.fallbacks import Fallbacks
from wscons._fonts.family import Family
from wscons._fonts.typeface import Typeface

NO_FALLBACKS = "none"


def load_typeface(name: str | None, *, size: int | None = None, fallbacks: Sequence[str] | None = None) -> Typeface:
    """`name` is a path, an installed font or "builtin"; None is the default. `size` is a cell's height in pixels."""
    choice = choose_font(name)
    return choice.typeface(choice.of_size(size), choose_fallbacks(fallbacks))


def choose_font(name: str | None) -> Choice:
    if name == BUILTIN.name:
        return Choice(Family([BUILTIN], None), "kept")
    from wscons._fonts import files  # the built-in font can be drawn before any reader of files is imported

    if name is not None:
        return files.choose_named(name)
    return files.choose_default() or choose_font(BUILTIN.name)._replace(own_size="ignored")


def choose_fallbacks(names: Sequence[str] | None) -> Fallbacks:
    """Those that are named are read now, so that a bad one is refused."""
    return Fallbacks(None if names is None else [choose_font(name).family for name in names if name != NO_FALLBACKS])
