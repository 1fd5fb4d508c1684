"""A display that is only memory."""

import mmap

from wscons._core import read_surface
from wscons._display.surface import Layout, Surface
from wscons._errors import UserError

MAX_SIDE = 8192


class MemoryDisplay:
    def __init__(self, layout: Layout) -> None:
        self.name = f"memory:{layout.width}x{layout.height}"
        self.surface = Surface(layout, mmap.mmap(-1, layout.stride * layout.height, mmap.MAP_PRIVATE))

    @classmethod
    def of_size(cls, width: int, height: int) -> "MemoryDisplay":
        if not (1 <= width <= MAX_SIDE and 1 <= height <= MAX_SIDE):
            raise UserError(f"cannot make a picture of {width}x{height} pixels", f"a side may have 1 to {MAX_SIDE}")
        return cls(Layout(width, height, stride=4 * width))

    def activate(self) -> None:
        """Nobody else draws here."""

    def close(self) -> None:
        """The memory goes with the last painter that uses it."""

    def rgb(self) -> bytes:
        layout = self.surface.layout
        return read_surface(self.surface.native, layout.width * layout.height)
