"""A Linux framebuffer device."""

import errno
import mmap
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from wscons._core import ioctl, ioctl_get, lib, new_kernel_value
from wscons._display.surface import Channel, Layout, Surface
from wscons._errors import UserError, cause

TRY_MEMORY = "try --display memory:1024x768"


def first_framebuffer() -> str:
    return min(map(str, Path("/dev").glob("fb[0-9]*")), key=lambda path: (len(path), path), default="/dev/fb0")


class Framebuffer:
    def __init__(self, path: str) -> None:
        self.name, self._path = f"fbdev:{path}", path
        try:
            self._fd = os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
        except OSError as error:
            cure = "run as root" if isinstance(error, PermissionError) else "load the display's driver"
            raise UserError(f"cannot open {path}: {cause(error)}", f"{cure}, or {TRY_MEMORY}") from None
        try:
            self._map()
        except UserError:
            self.close()
            raise

    def activate(self) -> None:
        # Forcing the current mode brings this buffer back after a compositor showed its own.
        # Drivers that have only one mode, or cannot blank, refuse these, and need neither.
        with suppress(OSError):
            mode = self._mode()
            mode.activate = lib.FB_ACTIVATE_FORCE
            ioctl(self._fd, lib.FBIOPUT_VSCREENINFO, mode)
        with suppress(OSError):
            ioctl(self._fd, lib.FBIOBLANK, lib.FB_BLANK_UNBLANK)
        self._map()
        if self._needs_ramps:
            with suppress(OSError):
                self._load_ramps()

    def close(self) -> None:
        os.close(self._fd)

    def _mode(self) -> Any:
        return ioctl_get(self._fd, lib.FBIOGET_VSCREENINFO, "struct fb_var_screeninfo")

    def _map(self) -> None:
        try:
            mode, fixed = self._mode(), ioctl_get(self._fd, lib.FBIOGET_FSCREENINFO, "struct fb_fix_screeninfo")
            layout = _layout(mode, fixed)
            lead = fixed.smem_start % mmap.PAGESIZE  # the mapping starts at a page, and the pixels need not
            start = lead + mode.yoffset * layout.stride + mode.xoffset * layout.bytes_per_pixel
            self.surface = Surface(layout, mmap.mmap(self._fd, lead + fixed.smem_len), start)
            self._needs_ramps = fixed.visual == lib.FB_VISUAL_DIRECTCOLOR
        except OSError as error:
            why = "it is not a framebuffer" if error.errno == errno.ENOTTY else cause(error)
            raise UserError(f"cannot use {self._path}: {why}", f"name a /dev/fb device, or {TRY_MEMORY}") from None
        except ValueError as error:
            raise UserError(f"cannot use {self._path}: {error}", "set another mode with fbset -depth 32") from None

    def _load_ramps(self) -> None:
        """Direct colour sends each channel through a table, which the kernel's console fills for its own 16 colours."""
        layout = self.surface.layout
        tops = [2**channel.length - 1 for channel in (layout.red, layout.green, layout.blue)]
        count = max(tops) + 1
        ramps = [new_kernel_value("uint16_t[]", [min(i, top) * 0xFFFF // top for i in range(count)]) for top in tops]
        tables = {"len": count, "red": ramps[0], "green": ramps[1], "blue": ramps[2]}
        ioctl(self._fd, lib.FBIOPUTCMAP, new_kernel_value("struct fb_cmap", tables))


def _layout(mode: Any, fixed: Any) -> Layout:
    depth = mode.bits_per_pixel
    red, green, blue, alpha = (Channel(c.offset, c.length) for c in (mode.red, mode.green, mode.blue, mode.transp))
    if (
        fixed.type != lib.FB_TYPE_PACKED_PIXELS
        or fixed.visual not in (lib.FB_VISUAL_TRUECOLOR, lib.FB_VISUAL_DIRECTCOLOR)
        or depth not in (16, 24, 32)
        or not all(1 <= c.length <= 16 and c.offset + c.length <= depth for c in (red, green, blue))
    ):
        raise ValueError(f"its {depth}-bit mode is not true colour of 16, 24 or 32 bits")
    if not (1 <= alpha.length <= 16 and alpha.offset + alpha.length <= depth):
        alpha = Channel(0, 0)
    stride = fixed.line_length or mode.xres * depth // 8
    return Layout(mode.xres, mode.yres, stride, depth // 8, red, green, blue, alpha)
