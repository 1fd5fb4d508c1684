"""The Python client's methods for the display: A/UX's video calls. A colour is a number, 0xRRGGBB."""

import mmap
import os
from collections.abc import Iterable
from contextlib import suppress
from typing import Self

from wscons._control.link import Link


class Bitmap:
    """Pixels that a console shows in place of its text, until this or its connection is closed.

    Row y starts at `pixels[y * stride]`. At a `depth` of 32 a pixel is 0xRRGGBB in the machine's byte order. At 8 or
    less it is an entry of the console's palette, and a byte's leftmost pixel is in its high bits.
    """

    def __init__(self, link: Link, console: int, depth: int | None) -> None:
        self._link, self._console = link, console
        self._fd = link.call_for_descriptor("map_bitmap", console=console, depth=depth)
        os.set_inheritable(self._fd, False)
        layout = link.call("flush_bitmap", console=console)[0]
        self.width: int = layout["width"]
        self.height: int = layout["height"]
        self.stride: int = layout["stride"]
        self.depth: int = layout["depth"]
        self.pixels = mmap.mmap(self._fd, 0)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def fileno(self) -> int:
        return self._fd

    def flush(self) -> None:
        """Shows what has been drawn in the next frame. Without this, it shows within a tenth of a second."""
        self._link.call("flush_bitmap", console=self._console)

    def close(self) -> None:
        if self._fd >= 0:
            os.close(self._fd)
            self._fd = -1
            with suppress(BufferError):  # a view of it is still in use
                self.pixels.close()
            with suppress(OSError):  # the connection has gone, and the bitmap with it
                self._link.call("unmap_bitmap", console=self._console)


class VideoMethods:
    _link: Link

    def video_size(self, console: int = 0) -> tuple[int, int]:
        """VIDEO_SIZE: columns and rows."""
        size = self._link.call("video_size", console=console)[0]
        return size["cols"], size["rows"]

    def set_video_mode(self, depth: int, *, interlaced: bool = False) -> None:
        """VIDEO_SETMODE: sets the display's bits a pixel, and resets every palette. Interlace is refused."""
        self._link.call("set_video_mode", depth=depth, interlaced=bool(interlaced))

    def set_monochrome(self, on: bool) -> None:
        """VIDEO_SETCOLOR: shows every colour as a grey, or stops."""
        self._link.call("set_monochrome", on=bool(on))

    def palette(self, console: int = 0) -> list[int]:
        """A console's 256 colours."""
        return list(self._link.call("palette", console=console)[0])

    def set_palette(self, colours: Iterable[int], console: int = 0) -> None:
        """VIDEO_SETCLUT: loads all 256."""
        self._link.call("set_palette", console=console, colours=list(colours))

    def set_palette_entry(self, index: int, colour: int, console: int = 0) -> None:
        """VIDEO_SETCENT: loads one."""
        self._link.call("set_palette_entry", console=console, index=index, colour=colour)

    def reset_palette(self, console: int = 0) -> None:
        """VIDEO_SETDEF: goes back to the dialect's colours."""
        self._link.call("reset_palette", console=console)

    def map_bitmap(self, console: int = 0, *, depth: int | None = None) -> Bitmap:
        """VIDEO_ADDR. `depth` is 1, 2, 4, 8 or 32; by default the display's if it has a palette, and else 32."""
        return Bitmap(self._link, console, depth)
