"""The tree to install into, which is / or DESTDIR, and the standard folders in that tree."""

import os
from pathlib import Path
from typing import NamedTuple

from wscons._errors import UserError

COMMANDS = "/usr/local/bin"
# Not /etc, which is left for the administrator's drop-ins and masks.
UNITS = "/usr/local/lib/systemd/system"
RULES = "/usr/local/lib/udev/rules.d"
SHARED = "/usr/local/share"
HEADERS = "/usr/local/include/wscons"
TERMINFO = "/etc/terminfo"
RECEIPT = "/usr/local/lib/wscons/installed.json"
PACKAGED_UNIT = "/usr/lib/systemd/system/wsconsd.service"  # only a distribution's package puts it there


class Destination(NamedTuple):
    """A name is an absolute path as the installed system will see it."""

    root: Path

    @property
    def is_staged(self) -> bool:
        return self.root != Path("/")

    @property
    def has_package(self) -> bool:
        return self.path(PACKAGED_UNIT).exists()

    def path(self, name: str) -> Path:
        return Path(os.path.normpath(self.root / name.lstrip("/")))

    def name(self, path: Path) -> str:
        return f"/{os.path.relpath(path, self.root)}"

    def path_to_change(self, name: str) -> Path:
        path = self.path(name)
        if self.is_staged and not path.parent.resolve().is_relative_to(self.root):
            raise UserError(f"a link leads {path} out of DESTDIR", "make that link relative")
        return path


def destination_at(destdir: str | None) -> Destination:
    dest = Destination(Path(destdir or "/").resolve())
    if not dest.is_staged and os.geteuid():
        raise UserError("only root may change the system", "try sudo, or set DESTDIR")
    return dest
