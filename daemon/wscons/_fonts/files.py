"""Chooses a font from a file: by its path, by its name, or as the system does."""

import contextlib
import os

from wscons._errors import UserError
from wscons._fonts.choice import Choice
from wscons._fonts.family import Family
from wscons._fonts.fontfile import CHOOSE_ANOTHER, read_font_file, refusal
from wscons._fonts.formats import read_fonts
from wscons._fonts.installed import console_fonts
from wscons._fonts.naming import console_font, files_named, find_font
from wscons._fonts.system import system_fonts
from wscons._log import log

# From console-setup-linux, Terminus, Spleen and kbd. All are 8x16; those that come in large sizes too are first.
DEFAULT_FONTS = ("Uni2-Terminus16", "ter-v16n", "spleen-8x16", "Uni2-Fixed16", "eurlatgr", "LatArCyrHeb-16")


def choose_named(name: str) -> Choice:
    if "/" in name or os.path.isfile(name) or not name.isprintable():
        return choose_file(name)
    if found := find_font(name):
        choice = choose_file(found.path)
        return choice if found.sized else choice._replace(own_size="ignored")
    raise refusal(name, "no file or installed font has that name", CHOOSE_ANOTHER)


def choose_file(path: str, fd: int | None = None) -> Choice:
    """With `fd`, `path` is what to call it and, if it is absolute, where its relatives are."""
    family = Family(read_fonts(path, read_font_file(path, fd)), path if fd is None or os.path.isabs(path) else None)
    return Choice(family, "ignored" if family.scalable else "kept")


def choose_default() -> Choice | None:
    names = list(system_fonts())
    for name in names:
        try:
            if path := console_font(name) or next(iter(files_named(name, console_fonts())), None):
                return choose_file(path)._replace(own_size="preferred")
        except UserError as error:
            log.info("%s", error)
    if names:
        log.info("the system's console font, %s, is not to be had (install it, or give --font)", names[0])
    for path in filter(None, map(console_font, DEFAULT_FONTS)):
        with contextlib.suppress(UserError):
            return choose_file(path)._replace(own_size="ignored")
    return None
