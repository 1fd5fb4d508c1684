"""Saves a terminal as bytes and loads it again, so that the screen outlives a restart of the daemon.

docs/reference/formats.md gives the format. Loading raises ValueError for damaged data.
"""

import json
import struct
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from io import BytesIO
from itertools import chain
from operator import attrgetter
from typing import Any

from wscons._core import cluster_table, lib, row_bytes
from wscons._emulator import style
from wscons._emulator.charsets import ENCODINGS, charmap
from wscons._emulator.dialect import Dialect, Op, Size
from wscons._emulator.terminal import MAX_SIDE, CursorShape, Profile, SavedCursor, Terminal
from wscons._errors import UserError

VERSION = 2
_CELL_BYTES, _CLUSTER_BYTES = 16, 12
_MAX_NUMBER = 1 << 30
_ROW_HEADER = struct.Struct("<HB")  # cells; whether it wraps, in the lowest bit, and its marks
_OF_THE_GRID = ["x", "y", "wrap_pending", "pen", "last_printed", "top", "bottom", "left", "right", "scroll_step"]
_OF_THE_GRID += ["origin_mode", "insert_mode", "newline_mode", "autowrap", "reverse_wrap", "reverse_wrap_anywhere"]
_OF_THE_GRID += ["extras", "measures_clusters", "tab_wraps_first", "has_guarded", "c1_controls"]
_OF_THE_TERMINAL = ["light", "cursor_has_colour", "cursor_visible", "cursor_blinks", "saved_modes"]
_OF_THE_TERMINAL += ["bracketed_paste", "mouse_tracking", "mouse_encoding", "reports_focus", "wheel_sends_keys"]
_OF_THE_TERMINAL += ["column_switch_allowed", "side_margins_allowed", "alt_sends_escape", "alt_sets_high_bit"]
_OF_THE_TERMINAL += ["application_cursor", "application_keypad", "backspace_sends_bs", "auto_repeat"]
_OF_THE_TERMINAL += ["kitty_flags", "modify_other_keys", "reports_size", "remembered_modes", "console_settings"]
_OF_THE_TERMINAL += ["encoding", "level", "national_charsets", "column_switch_keeps_text", "attribute_extent"]
_OF_THE_TERMINAL += ["other_colours", "special_colours_on", "palette_stack", "pen_stack"]
_OF_THE_TERMINAL += ["sixel_in_corner", "cursor_after_sixel"]
_NONSENSE = (
    LookupError,
    TypeError,
    AttributeError,
    OverflowError,
    RecursionError,
    MemoryError,
    struct.error,
    zlib.error,
    UserError,
)


def describe_profile(profile: Profile) -> list[Any]:
    return [profile.dialect.name, profile.encoding, profile.size and list(profile.size), profile.reverse_video]


def _save_rows(terminal: Terminal, rows: Iterable[int]) -> Iterator[bytes]:
    for y in rows:
        cells, line = row_bytes(terminal.grid, y), lib.ws_grid_line(terminal.grid, y)
        yield _ROW_HEADER.pack(len(cells) // _CELL_BYTES, line.wrapped | line.marks << 1) + cells


def _take_combining_marks(cells: bytes) -> tuple[bytes, list[tuple[int, int]]]:
    """Version 1 kept up to two above each code. Returns the cells without them, and each with its column."""
    texts = memoryview(bare := bytearray(cells)).cast("Q")[::2]
    if max(texts, default=0) <= lib.WS_CODE_MASK:
        return cells, []
    marks = []
    for x, text in enumerate(texts):
        texts[x] = text & lib.WS_CODE_MASK
        marks += [(x, text >> place * lib.WS_CODE_BITS & lib.WS_CODE_MASK) for place in (1, 2)]
    return bytes(bare), [(x, mark) for x, mark in marks if mark]


def _load_row(terminal: Terminal, y: int, read: Callable[[int], bytes], version: int) -> None:
    grid, (count, flags) = terminal.grid, _ROW_HEADER.unpack(read(_ROW_HEADER.size))
    cells = read(count * _CELL_BYTES)
    cells, combining_marks = _take_combining_marks(cells) if version == 1 else (cells, [])
    if len(cells) != count * _CELL_BYTES or not lib.ws_line_load(grid, y, cells, count, flags & 1, flags >> 1):
        raise ValueError("a row is damaged")
    for x, mark in combining_marks:
        lib.ws_cell_append(grid, lib.ws_grid_line(grid, y).cells + x, mark)


def _load_tables(terminal: Terminal, state: dict[str, Any], read: Callable[[int], bytes]) -> None:
    count = state.get("clusters", 0)
    entries = read(count * _CLUSTER_BYTES)
    if len(entries) != count * _CLUSTER_BYTES or not lib.ws_clusters_load(terminal.grid, entries, count):
        raise ValueError("its grapheme clusters are damaged")
    terminal.links.restore(state.get("links", []))


def _is_possible_pen(pen: int) -> bool:
    rest = pen & ~(style.PROTECTED | style.GUARDED)
    return style.of_cell(*style.as_cell(rest)) == rest and style.describe_underline(pen)[0] in style.UNDERLINE_SHAPES


def save_screen(terminal: Terminal, extra: dict[str, Any]) -> bytes:
    """`extra` is for the caller's own facts."""
    grid = terminal.grid
    state = {
        "version": VERSION,
        "profile": describe_profile(terminal.profile),
        "size": terminal.size,
        "grid": dict(zip(_OF_THE_GRID, attrgetter(*_OF_THE_GRID)(grid), strict=True)),
        "modes": dict(zip(_OF_THE_TERMINAL, attrgetter(*_OF_THE_TERMINAL)(terminal), strict=True)),
        "alternate_screen": terminal.alternate_screen,
        "tab_stops": [x for x, is_stop in enumerate(grid.tab_stops[0 : grid.cols]) if is_stop],
        "palette": None if terminal.palette == terminal.dialect.palette else terminal.palette,
        "cursor_shape": terminal.cursor_shape.name,
        "charsets": [terminal.charsets, terminal.active_charset],
        "saved_cursors": [terminal.saved_cursors[False], terminal.saved_cursors[True]],
        "disabled_region": terminal.disabled_region,
        "beam": [grid.tek.x, grid.tek.y, grid.tek.margin, grid.tek.size],
        "clusters": grid.clusters.count,
        "links": terminal.links.describe(),
        "extra": extra,
    }
    parts, shown = [json.dumps(state).encode(), b"\n", cluster_table(grid)], terminal.alternate_screen
    for alternate in (False, True):
        terminal.show_page(alternate=alternate)
        parts += _save_rows(terminal, range(grid.rows))
    terminal.show_page(alternate=shown)
    return b"".join(parts)


def numbering(terminal: Terminal) -> tuple[int, int]:
    """Saved rows name their clusters and links by number, and fit a later screen only for as long as this stays."""
    return terminal.grid.clusters.serial, terminal.links.times_renumbered


def save_scrollback(terminal: Terminal, rows: range | None = None) -> bytes:
    """All of it, or a piece. The newest row is -1."""
    rows, packer = range(-terminal.grid.history.count, 0) if rows is None else rows, zlib.compressobj(1)
    packed = map(packer.compress, _save_rows(terminal, rows))
    return b"".join([len(rows).to_bytes(4, "little"), *packed, packer.flush()])


def _load_scrollback(terminal: Terminal, pieces: list[bytes], version: int) -> None:
    """Each row is put on the screen, as wide as a screen can be, and scrolled off."""
    size = terminal.size
    terminal.resize(Size(MAX_SIDE, 1))
    for piece in pieces:
        rows = BytesIO(zlib.decompress(piece[4:]))
        for _ in range(int.from_bytes(piece[:4], "little")):
            _load_row(terminal, 0, rows.read, version)
            terminal.apply(Op.SCROLL_UP, 1)
    terminal.resize(size)


def _check_values(terminal: Terminal) -> None:
    """Those that are first used later, when an exception would end the daemon."""
    cursors, (main_flags, alternate_flags) = terminal.saved_cursors.values(), terminal.kitty_flags
    palettes = [terminal.palette, *(palette for palette, _ in terminal.palette_stack)]
    numbers = [*main_flags, *alternate_flags, *terminal.special_colours_on, *(terminal.disabled_region or ())]
    numbers += chain(*palettes, terminal.other_colours.values(), terminal.console_settings.values())
    numbers += chain(*((cursor.x, cursor.y, cursor.wrap_pending, cursor.origin_mode) for cursor in cursors))
    are_numbers = all(isinstance(number, int) and 0 <= number < _MAX_NUMBER for number in numbers)
    if not are_numbers or any(len(palette) != lib.WS_PALETTE_SIZE for palette in palettes):
        raise ValueError("its modes are impossible")
    for charsets, active in [(terminal.charsets, 0), *((each.charsets, each.active_charset) for each in cursors)]:
        for charset in (charsets[active], *charsets):
            charmap(terminal.encoding, charset)  # raises for one that is unknown
        if len(charsets) != len(terminal.dialect.charsets):
            raise ValueError("its character sets are impossible")


def _load_state(terminal: Terminal, state: dict[str, Any]) -> None:
    grid = terminal.grid
    terminal.show_page(alternate=bool(state["alternate_screen"]))
    for owner, names, values in ((grid, _OF_THE_GRID, state["grid"]), (terminal, _OF_THE_TERMINAL, state["modes"])):
        for name in values.keys() & names:
            if not isinstance(values[name], int if isinstance(usual := getattr(owner, name), int) else type(usual)):
                raise ValueError(f"its {name} is impossible")
            setattr(owner, name, values[name])
    grid.tab_stops[0 : grid.cols] = bytes(x in state["tab_stops"] for x in range(grid.cols))
    terminal.palette = tuple(state["palette"] or terminal.palette)
    terminal.cursor_shape = CursorShape[state["cursor_shape"]]
    terminal.palette_stack = [(tuple(palette), flag) for palette, flag in terminal.palette_stack]
    terminal.pen_stack = [(pen, int(parts)) for pen, parts in terminal.pen_stack]
    terminal.use_table(terminal.encoding, terminal.level)
    terminal.use_charsets(tuple(state["charsets"][0]), state["charsets"][1])
    for alternate, fields in zip((False, True), state["saved_cursors"], strict=True):
        cursor = SavedCursor(*fields)
        terminal.saved_cursors[alternate] = cursor._replace(charsets=tuple(cursor.charsets))
    grid.tek.x, grid.tek.y, grid.tek.margin, grid.tek.size = state.get("beam", (0, 0, 0, 0))
    if region := state["disabled_region"]:
        terminal.disabled_region = region[0], region[1]
    if not lib.ws_grid_is_sound(grid) or grid.scroll_step < 0:
        raise ValueError("its modes are impossible")
    _check_values(terminal)
    pens = [terminal.pen, *(cursor.pen for cursor in terminal.saved_cursors.values())]
    if not all(map(_is_possible_pen, [*pens, *(pen for pen, _ in terminal.pen_stack)])):
        raise ValueError("its pen is impossible")


def facts_of(screen: bytes) -> dict[str, Any]:
    """The caller's own, or nothing if the screen is damaged."""
    with suppress(ValueError, *_NONSENSE):
        return dict(json.loads(screen.partition(b"\n")[0])["extra"])
    return {}


def load_terminal(
    screen: bytes,
    scrollback: bytes | list[bytes] | None,
    *,
    scrollback_limit: int,
    find_dialect: Callable[[str], Dialect],
) -> tuple[Terminal, dict[str, Any]]:
    """The terminal, and the caller's own facts. The scrollback may be in pieces, the oldest first."""
    try:
        saved = BytesIO(screen)
        state = json.loads(saved.readline())
        if (version := dict(state).get("version", 1)) not in range(1, VERSION + 1):
            raise ValueError(f"it has format {version}, and this daemon knows {VERSION}")
        dialect, encoding, size, reverse_video = state["profile"]
        if encoding not in (None, *ENCODINGS):
            raise ValueError(f"there is no encoding {encoding!r}")
        profile = Profile(find_dialect(dialect), encoding, size and Size(*size), reverse_video)
        terminal = Terminal(profile, Size(*state["size"]), scrollback_limit)
        _load_tables(terminal, state, saved.read)
        if scrollback:
            _load_scrollback(terminal, [scrollback] if isinstance(scrollback, bytes) else scrollback, version)
        for alternate in (False, True):
            terminal.show_page(alternate=alternate)
            for y in range(terminal.grid.rows):
                _load_row(terminal, y, saved.read, version)
        _load_state(terminal, state)
        return terminal, dict(state["extra"])
    except _NONSENSE as error:
        raise ValueError(f"it makes no sense: {error!r}") from None
