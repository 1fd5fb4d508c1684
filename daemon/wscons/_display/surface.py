"""How pixels lie in memory, and what the daemon asks of a display."""

import mmap
from typing import NamedTuple, Protocol

from wscons._core import new_surface


class Channel(NamedTuple):
    offset: int
    length: int


class Layout(NamedTuple):
    width: int
    height: int
    stride: int
    bytes_per_pixel: int = 4
    red: Channel = Channel(16, 8)
    green: Channel = Channel(8, 8)
    blue: Channel = Channel(0, 8)
    alpha: Channel = Channel(0, 0)


class Surface:
    """Keeps the memory alive for as long as C may write to it."""

    def __init__(self, layout: Layout, memory: mmap.mmap, start: int = 0) -> None:
        end = start + (layout.height - 1) * layout.stride + layout.width * layout.bytes_per_pixel
        if end > len(memory) or layout.stride < layout.width * layout.bytes_per_pixel:
            raise ValueError("its picture does not fit in its memory")
        self.layout, self.memory = layout, memory
        self.native = new_surface(memory, start, **layout._asdict())


class Display(Protocol):
    name: str  # as --display takes it
    surface: Surface

    def activate(self) -> None:
        """Takes the screen, which others may have changed. This may replace `surface`."""

    def close(self) -> None: ...
