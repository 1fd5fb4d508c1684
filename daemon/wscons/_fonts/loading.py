"""From a font's name, or from none, to a typeface."""

import contextlib

from wscons._errors import UserError
from wscons._fonts.psf import PsfFont
from wscons._fonts.typeface import Typeface

BUILTIN = "builtin"

# All are 8x16, like the built-in font, so the size of the grid does not depend on what is installed.
DEFAULT_FONTS = (
    # Debian and Ubuntu: console-setup-linux
    "/usr/share/consolefonts/Uni2-Terminus16.psf.gz",
    "/usr/share/consolefonts/Uni2-Fixed16.psf.gz",
    # Fedora: kbd-misc
    "/usr/lib/kbd/consolefonts/eurlatgr.psfu.gz",
    "/usr/lib/kbd/consolefonts/LatArCyrHeb-16.psfu.gz",
    # Arch: kbd
    "/usr/share/kbd/consolefonts/eurlatgr.psfu.gz",
    "/usr/share/kbd/consolefonts/LatArCyrHeb-16.psfu.gz",
)


def load_typeface(name: str | None) -> Typeface:
    """The PSF file at the path `name`, "builtin", or for None the first default font that loads."""
    if name is not None:
        return Typeface(name, None if name == BUILTIN else PsfFont(name))
    for path in DEFAULT_FONTS:
        with contextlib.suppress(UserError):
            return load_typeface(path)
    return load_typeface(BUILTIN)
