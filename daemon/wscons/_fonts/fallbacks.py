"""The fonts that supply the characters which the main font lacks. No fault in one of them is ever fatal."""

import functools
import os
from collections.abc import Iterator, Sequence

from wscons._errors import UserError
from wscons._fonts import fontconfig
from wscons._fonts.family import Family
from wscons._fonts.formats import read_fonts
from wscons._fonts.installed import console_fonts, files_named, other_fonts
from wscons._log import log
from wscons._os import disk

_UNIFONT = ("unifont", "unifont_upper")
_SMOOTH = ("DejaVuSansMono",)
_WITHOUT_FREETYPE = ("Uni2-Fixed16", "Unifont-APL8x16", "LatArCyrHeb-16")
_EMOJI = ("NotoColorEmoji",)
_FONTCONFIG_BYTES = 64 << 20  # an open font stays in memory, and random output has characters of every script


def _size_of(path: str) -> int:
    try:
        return os.path.getsize(path)
    except OSError:  # opening it will say why
        return 0


class Fallbacks:
    """Looking for a font raises `disk.Stalled` while the disk does not answer."""

    def __init__(self, chosen: list[Family] | None = None, problems: Sequence[str] = ()) -> None:
        """Without `chosen`, the installed ones: each is opened when all before it lack a character."""
        self._chosen, self.problems = chosen, problems
        self._named: dict[str, Family | None] = {}
        self._opened: dict[str, Family | None] = {}
        self._fits: dict[str, bool] = {}
        self._bytes_left = _FONTCONFIG_BYTES

    def families(self, character: str, *, smooth_first: bool) -> Iterator[Family]:
        if self._chosen is not None:
            yield from self._chosen
            return
        named, offered = self._installed, self._offered(character, colour=False)
        smooth = (named(_SMOOTH), offered)
        for families in (*smooth, named(_UNIFONT)) if smooth_first else (named(_UNIFONT), *smooth):
            yield from families
        yield from named(_WITHOUT_FREETYPE)

    def in_colour(self, character: str) -> Iterator[Family]:
        if self._chosen is not None:
            yield from self._chosen
            return
        yield from self._offered(character, colour=True)
        yield from self._installed(_EMOJI)

    def close_installed(self) -> None:
        """Each is a copy of its whole file. It is read again for the next character that is not cached."""
        self._named = {name: None for name, family in self._named.items() if not family}
        self._opened = {path: None for path, family in self._opened.items() if not family}

    def _installed(self, names: tuple[str, ...]) -> Iterator[Family]:
        for name in names:
            if name not in self._named:
                self._named[name] = next(filter(None, map(self._open, files_named(name, self._paths))), None)
                if name == _UNIFONT[0] and not self._named[name]:
                    log.info("the font lacks a character, and Unifont cannot be loaded (install fonts-unifont)")
            if family := self._named[name]:
                yield family

    def _offered(self, character: str, *, colour: bool) -> Iterator[Family]:
        for candidate in self._candidates:
            wanted = candidate.has_colour == colour and candidate.has(character)
            if wanted and self._has_room_for(candidate.path) and (family := self._open(candidate.path)):
                yield family

    def _has_room_for(self, path: str) -> bool:
        if path not in self._fits and path not in self._opened:
            size = disk.read(_size_of, path)
            self._fits[path] = size <= self._bytes_left
            self._bytes_left -= size * self._fits[path]
        return path in self._opened or self._fits[path]

    @functools.cached_property
    def _paths(self) -> list[str]:
        return disk.read(other_fonts) + disk.read(console_fonts)

    @functools.cached_property
    def _candidates(self) -> list[fontconfig.Candidate]:
        """Unifont has nearly everything, and would hide the smoother fonts behind it."""
        offered = disk.read(fontconfig.candidates)
        return [each for each in offered if not os.path.basename(each.path).startswith(_UNIFONT[0])]

    def _open(self, path: str) -> Family | None:
        if path not in self._opened:
            try:
                self._opened[path] = Family(disk.read(read_fonts, path), path)
            except (UserError, MemoryError) as error:
                self._opened[path] = None
                log.info("%s", error)
        return self._opened[path]
