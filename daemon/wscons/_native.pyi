"""Types for the cffi module. The C headers in cext/ say what each name means."""

from collections.abc import Iterable
from typing import Any, Protocol, TypeVar, overload

_T = TypeVar("_T")

class Array(Protocol[_T]):
    @overload
    def __getitem__(self, index: int) -> _T: ...
    @overload
    def __getitem__(self, index: slice) -> Iterable[_T]: ...
    def __setitem__(self, index: int, value: _T) -> None: ...

class Flags(Protocol):
    def __getitem__(self, index: slice) -> Iterable[bool]: ...
    def __setitem__(self, index: int | slice, value: bool | bytes) -> None: ...

class Line:
    cells: Any
    used: int
    wrapped: bool
    marks: int

class Clusters:
    entries: object
    count: int
    serial: int

class Pictures:
    count: int
    bytes: int

class Tek:
    x: int
    y: int
    margin: int
    size: int
    spare_rows: int
    text_rows: int

class Sixel: ...

class History:
    limit: int
    count: int
    total: int

class Grid:
    cols: int
    rows: int
    history: History
    clusters: Clusters
    pictures: Pictures
    tek: Tek
    cell_width: int
    cell_height: int
    x: int
    y: int
    wrap_pending: bool
    extras: int
    pen: int
    last_printed: int
    bells: int
    top: int
    bottom: int
    left: int
    right: int
    region_is_off: bool
    origin_mode: bool
    insert_mode: bool
    newline_mode: bool
    autowrap: bool
    reverse_wrap: bool
    reverse_wrap_anywhere: bool
    tab_wraps_first: bool
    has_guarded: bool
    c1_controls: bool
    measures_clusters: bool
    scroll_step: int
    @property
    def tab_stops(self) -> Flags: ...
    @tab_stops.setter
    def tab_stops(self, stops: bytes) -> None: ...
    charmap: object
    single_shift: object
    on_scrolled_off: object
    wraps_at_once: bool
    erase_keeps: int

class Table:
    control: Array[int]
    escape: Array[Array[int]]
    csi: Array[Array[Array[int]]]
    string: Array[int]
    rules: Array[tuple[int, int, tuple[int, ...], bool]]
    renditions: Array[tuple[tuple[int, int], tuple[int, int], bool]]
    quiet_modes: list[int]
    keeps_last_params: bool
    utf8: bool
    is_tektronix: bool
    tek_font: bytes

class Scanner:
    state: int
    rule: int
    wants_python: bool
    settled: int
    postponed: Array[int]
    has_postponed: bool
    count: int
    params: Array[int]
    after_colon: int
    introducer: int
    ended_by_bell: bool
    string_length: int
    string_taken: int
    string: object

class Pumped:
    read: int
    scanned: int

class Box:
    left: int
    top: int
    right: int
    bottom: int

class Surface:
    top: int
    rotation: int
    monochrome: bool
    damage: Box
    lost: bool

class Glyph:
    text: int
    flags: int

class Blitter:
    palette: list[int]
    special_colours: list[int]
    underline_as_colour: bool
    underline_is_ink: bool
    cursor_has_colour: bool
    cursor_shape: int
    original: Grid
    blinked_off: bool
    pan_limit: int
    wanted: Glyph
    cells_drawn: int
    blinks: bool

class TermiosForm:
    get: int
    set: int
    drain_and_set: int
    flush_and_set: int
    size: int

class _Lib:
    ws_termios_forms: Iterable[TermiosForm]
    def ws_grid_new(self, cols: int, rows: int) -> Grid: ...
    def ws_grid_free(self, grid: Grid) -> None: ...
    def ws_grid_resize(self, grid: Grid, cols: int, rows: int, hidden_cursor_row: int) -> int: ...
    def ws_grid_line(self, grid: Grid, y: int) -> Line: ...
    def ws_grid_is_sound(self, grid: Grid) -> bool: ...
    def ws_apply(self, grid: Grid, primitive: int, first: int, second: int) -> None: ...
    def ws_width(self, code: int) -> int: ...
    def ws_history_compress_some(self, grid: Grid) -> bool: ...
    def ws_history_reset(self, grid: Grid, limit: int) -> bool: ...
    def ws_grid_collect(self, grid: Grid) -> None: ...
    def ws_drop_links(self, grid: Grid, count: int) -> None: ...
    def ws_spell(self, grid: Grid, code: int, codes: object) -> int: ...
    def ws_cell_append(self, grid: Grid, cell: object, code: int) -> None: ...
    def ws_clusters_load(self, grid: Grid, entries: bytes, count: int) -> bool: ...
    def ws_line_text(self, grid: Grid, line: Line, text: object) -> int: ...
    def ws_line_load(self, grid: Grid, y: int, cells: bytes, count: int, wrapped: bool, marks: int) -> bool: ...
    def ws_use_one_heap(self) -> None: ...
    def ws_trim_heap(self) -> None: ...
    def ws_refuse_huge_pages(self) -> None: ...
    MLOCK_ONFAULT: int
    def mlock2(self, start: object, length: int, flags: int) -> int: ...
    def ws_die_in(self, seconds: int) -> bool: ...
    def ws_view_copy(self, view: Grid, grid: Grid, rows_back: int) -> None: ...
    def ws_view_invert(self, view: Grid, y: int, start: int, end: int) -> None: ...
    def ws_copy_area(self, grid: Grid, source: tuple[int, ...], target: tuple[int, ...]) -> None: ...
    def ws_fill_area(self, grid: Grid, area: tuple[int, ...], code: int) -> None: ...
    def ws_erase_area(self, grid: Grid, area: tuple[int, ...], selective: bool) -> None: ...
    def ws_restyle_area(self, grid: Grid, area: tuple[int, ...], clear: int, flip: int) -> None: ...
    def ws_scan(self, scanner: Scanner, table: Table, grid: Grid, data: bytes, start: int, end: int) -> int: ...
    def ws_pump(
        self, fd: int, scanner: Scanner, table: Table, grid: Grid, buffer: object, room: int, deadline: float
    ) -> Pumped: ...
    def ws_sixel_new(self, aspect: int, background: int, width: int) -> Sixel: ...
    def ws_sixel_free(self, sixel: Sixel) -> None: ...
    def ws_sixel_write(self, sixel: Sixel, data: bytes, length: int) -> bool: ...
    def ws_sixel_place(self, sixel: Sixel, grid: Grid, placing: int) -> bool: ...
    def ws_blitter_new(self, surface: Surface, cell_width: int, cell_height: int) -> Blitter: ...
    def ws_blitter_free(self, blitter: Blitter) -> None: ...
    def ws_blitter_invalidate(self, blitter: Blitter) -> None: ...
    def ws_blit(self, blitter: Blitter, grid: Grid, cursor_visible: bool) -> bool: ...
    def ws_blitter_add_glyph(self, blitter: Blitter, coverage: bytes, length: int) -> bool: ...
    def ws_surface_set_colours(self, surface: Surface, colours: tuple[int, ...], count: int) -> None: ...
    def ws_surface_fill(self, surface: Surface, box: tuple[int, ...], rgb: int) -> None: ...
    def ws_surface_show(self, to: Surface, box: tuple[int, ...], bitmap: Surface, seen: object, anew: bool) -> int: ...
    def ws_survive_unplugging(self) -> None: ...
    def ws_surface_read(self, surface: Surface, rgb: object) -> None: ...
    def inotify_init1(self, flags: int) -> int: ...
    def inotify_add_watch(self, fd: int, path: bytes, events: int) -> int: ...
    def timerfd_create(self, clock: int, flags: int) -> int: ...
    def timerfd_settime(self, fd: int, flags: int, value: object, before: object) -> int: ...
    def __getattr__(self, constant: str) -> int: ...

lib: _Lib
ffi: Any
