"""The Python client's methods for fonts. Each returns the font then in force: its name, width and height."""

import errno
import os
import stat
from typing import Any

from wscons._control.link import Link


class FontMethods:
    _link: Link

    def load_font(
        self, font: str | os.PathLike[str] | bytes | bytearray | memoryview | None, *, size: int | None = None
    ) -> dict[str, Any]:
        """TIOCSFON: loads an installed font by name, a file by path, or a font's bytes, on every console.

        None is the font that the daemon started with. `size` is a cell's height in pixels.
        """
        if isinstance(font, bytes | bytearray | memoryview):
            with open(os.memfd_create("font"), "wb") as file:
                file.write(font)
                file.flush()
                return self._font_call("load_font", file.fileno(), size=size)
        if font is None or (isinstance(font, str) and not _is_path(font)):
            return self._font_call("load_font", name=font, size=size)
        # The daemon may not see this file, and has another working directory.
        if not stat.S_ISREG(os.stat(font).st_mode):
            raise OSError(errno.EINVAL, f"cannot load font {os.fspath(font)}: it is not a regular file (name a font)")
        with open(font, "rb") as source:
            return self._font_call("load_font", source.fileno(), name=os.path.abspath(font), size=size)

    def set_font_size(self, size: int) -> dict[str, Any]:
        """Takes the font's largest cell that is at most `size` pixels high, or else its smallest."""
        return self._font_call("set_font_size", size=size)

    def zoom(self, steps: int) -> dict[str, Any]:
        """Makes the font larger, or for negative `steps` smaller, as far as there is room. 0 is the starting size."""
        return self._font_call("zoom", steps=steps)

    def _font_call(self, call: str, fd: int | None = None, **arguments: object) -> dict[str, Any]:
        return dict(self._link.call(call, fd=fd, **arguments)[0])


def _is_path(font: str) -> bool:
    return "\0" not in font and ("/" in font or (font != "builtin" and os.path.isfile(font)))
