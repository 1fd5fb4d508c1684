"""The binding to the C core. No other module touches cffi: they get `lib`, and memory that frees itself."""

from __future__ import annotations

import fcntl
import mmap
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from wscons._native import ffi
from wscons._native import lib as lib

if TYPE_CHECKING:
    from wscons._native import Blitter, Grid, Line, Scanner, Sixel, Surface, Table

NULL: object = ffi.NULL


def _owned(pointer: object, free: object) -> Any:
    if not pointer:
        raise MemoryError
    return ffi.gc(pointer, free)


def new_grid(cols: int, rows: int) -> Grid:
    grid: Grid = _owned(lib.ws_grid_new(cols, rows), lib.ws_grid_free)
    return grid


def new_table() -> Table:
    table: Table = ffi.new("ws_table *")
    return table


def new_scanner() -> Scanner:
    scanner: Scanner = ffi.new("ws_scanner *")
    return scanner


def new_sixel(aspect: int, background: int, width: int) -> Sixel:
    sixel: Sixel = _owned(lib.ws_sixel_new(aspect, background, width), lib.ws_sixel_free)
    return sixel


def pointer_to(memory: mmap.mmap) -> object:
    """`memory` must outlive its use."""
    with ffi.from_buffer("uint8_t[]", memory) as first:
        return first + 0


def new_surface(**fields: object) -> Surface:
    surface: Surface = ffi.new("ws_surface *", fields)
    return surface


def new_blitter(surface: Surface, cell_width: int, cell_height: int) -> Blitter:
    """`surface` must outlive it."""
    blitter: Blitter = _owned(lib.ws_blitter_new(surface, cell_width, cell_height), lib.ws_blitter_free)
    return blitter


def read_surface(surface: Surface, pixel_count: int) -> bytes:
    rgb = bytearray(3 * pixel_count)
    lib.ws_surface_read(surface, ffi.from_buffer("uint8_t[]", rgb))
    return bytes(rgb)


def _line_bytes(line: Line) -> bytes:
    return bytes(ffi.buffer(line.cells, line.used * ffi.sizeof("ws_cell"))) if line.used else b""


def row_bytes(grid: Grid, y: int) -> bytes:
    """A copy of a row's cells, without the plain blanks known to end it."""
    return _line_bytes(lib.ws_grid_line(grid, y))


_text_of_a_row = ffi.new("wchar_t[]", lib.WS_CLUSTER_LENGTH * lib.WS_MAX_SIDE)


def row_characters(grid: Grid, y: int) -> tuple[str, bool]:
    """A row's text, and whether it goes on in the next row. The scrollback is at negative `y`."""
    line = lib.ws_grid_line(grid, y)
    return ffi.unpack(_text_of_a_row, lib.ws_line_text(grid, line, _text_of_a_row)), line.wrapped


def spell(grid: Grid, code: int) -> str:
    """The cluster that a cell's code stands for."""
    codes = ffi.new("uint32_t[]", lib.WS_CLUSTER_LENGTH)
    return "".join(map(chr, codes[0 : lib.ws_spell(grid, code, codes)]))


def cluster_table(grid: Grid) -> bytes:
    table = grid.clusters
    return bytes(ffi.buffer(table.entries, table.count * ffi.sizeof("ws_cluster"))) if table.count else b""


@contextmanager
def watching_scrolled_rows(grid: Grid, receive: Callable[[bytes], None]) -> Iterator[None]:
    """`receive` is called from C, so it must not raise."""
    grid.on_scrolled_off = callback = ffi.callback("ws_line_watcher", lambda line: receive(_line_bytes(line)))
    try:
        yield
    finally:
        grid.on_scrolled_off = ffi.NULL
        del callback


_pumped = ffi.new("uint8_t[]", 128 * 1024)


def read_and_scan(fd: int, scanner: Scanner, table: Table, grid: Grid, most: int, deadline: float) -> tuple[bytes, int]:
    """What `ws_pump` read, and how much of that it scanned. For the event loop's thread alone."""
    done = lib.ws_pump(fd, scanner, table, grid, _pumped, min(most, len(_pumped)), deadline)
    return ffi.buffer(_pumped, done.read)[:], done.scanned


def scanned_string(scanner: Scanner) -> bytes:
    return bytes(ffi.buffer(scanner.string, min(scanner.string_length, lib.WS_STRING_KEPT)))


def checked(result: int) -> int:
    """The result of a C library call that sets errno."""
    if result < 0:
        raise OSError(ffi.errno, os.strerror(ffi.errno))
    return result


def new_kernel_value(c_type: str, value: object = None) -> Any:
    """A zeroed struct of linux.cdef, or an array, as an argument for `ioctl`."""
    return ffi.new(c_type if c_type.endswith("]") else f"{c_type} *", value)


def address_of(value: Any) -> int:
    """For the structs that take a pointer as a number. `value` must outlive its use."""
    return int(ffi.cast("uintptr_t", value))


def c_text(characters: Any) -> str:
    return str(ffi.string(characters).decode(errors="replace"))


def lock_pages(start: int, end: int, *, on_fault: bool) -> bool:
    return lib.mlock2(ffi.cast("void *", start), end - start, lib.MLOCK_ONFAULT * on_fault) == 0


def set_timer(fd: int, flags: int, seconds: int) -> None:
    checked(lib.timerfd_settime(fd, flags, ffi.new("struct itimerspec *", {"it_value": {"tv_sec": seconds}}), ffi.NULL))


def ioctl(fd: int, request: int, value: Any) -> Any:
    """Passes a number as it is and a kernel value by reference. Returns `value`, as the kernel left it."""
    while True:
        try:
            fcntl.ioctl(fd, request, value if isinstance(value, int) else ffi.buffer(value))
        except InterruptedError:  # DRM expects a restart, even of a thread that blocks every signal
            continue
        return value


def ioctl_get(fd: int, request: int, c_type: str) -> Any:
    return ioctl(fd, request, new_kernel_value(c_type))
