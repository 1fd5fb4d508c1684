"""Pixel formats, rotation and panning."""

import mmap
import random

import pytest

from tests.display import reference
from tests.noise import noise
from tests.screens import Screen
from wscons._display.painter import Painter
from wscons._display.surface import Box, Channel, Layout, Surface
from wscons._emulator import palette
from wscons._fonts import load_typeface

FONT = reference.SoftFont()
SCENE = """␛]11;#102030\aab⟦31mc⟦1;34md⟦7me⟦m\r
⟦2mf⟦m⟦3;4;9mg⟦8;42mh⟦m⟦38;2;250;128;7;48;5;110mi⟦m\r
⟦30;44mj⟦97;103mk⟦m⟦34ml⟦D"""


def channels(*pairs):
    return dict(zip(("red", "green", "blue", "alpha"), map(Channel._make, pairs), strict=False))


# The bits of a pixel, the rest of the layout, and the table of colours.
FORMATS = {
    "1": (1, {}, (0, 0xFFFFFF)),
    "1, low bit first, 1 is black": (1, {"high_bits_first": False, "fixed_colours": (0xFFFFFF, 0)}, ()),
    "2": (2, {}, (0, 0x555555, 0xAAAAAA, 0xFFFFFF)),
    "2, low bits first": (2, {"high_bits_first": False}, (0, 0x555555, 0xAAAAAA, 0xFFFFFF)),
    "4": (4, {}, palette.XTERM[:16]),
    "4, low bits first": (4, {"high_bits_first": False}, palette.XTERM[:16]),
    "8": (8, {}, palette.XTERM[:256]),
    "8, greys": (8, {"fixed_colours": tuple(range(0, 1 << 24, 0x010101))}, ()),
    "15 RGB": (16, channels((10, 5), (5, 5), (0, 5)), ()),
    "15 BGR, alpha": (16, channels((0, 5), (5, 5), (10, 5), (15, 1)), ()),
    "16 RGB": (16, channels((11, 5), (5, 6), (0, 5)), ()),
    "16 BGR": (16, channels((0, 5), (5, 6), (11, 5)), ()),
    "24 RGB": (24, {}, ()),
    "24 BGR": (24, channels((0, 8), (8, 8), (16, 8)), ()),
    "32 RGB": (32, {}, ()),
    "32 BGR, alpha": (32, channels((0, 8), (8, 8), (16, 8), (24, 8)), ()),
    "32, ten bits a channel": (32, channels((20, 10), (10, 10), (0, 10)), ()),
}


def check(name, size, rotation, monochrome=False):
    (bits, rest, table), corner, start = FORMATS[name], (3, 2), 7
    layout = Layout(*size, ((corner[0] + size[0]) * bits + 7) // 8 + 5, bits, **rest)
    memory = mmap.mmap(-1, start + (corner[1] + size[1] + 1) * layout.stride)
    memory.write(b"." * len(memory))
    before, screen = memory[:], Screen("overwritten", size=(5, 3))
    painter = Painter(Surface(layout, memory, start, corner), FONT, rotation)
    painter.monochrome = monochrome
    for output in "", "⟦H⟦2J" + SCENE, "⟦1;2Hx⟦3;3H":  # the last is drawn as damage, within shared bytes
        painter.paint(screen.feed(output).terminal)
    wanted = reference.render(screen, FONT, layout, rotation, table=table, monochrome=monochrome)
    assert memory[:] == reference.stored(wanted, layout, before, start, corner)


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
@pytest.mark.parametrize("name", FORMATS)
def test_every_byte_is_as_the_reference_has_it(name, rotation):
    check(name, (31, 28), rotation)


@pytest.mark.parametrize("name", ["1", "4", "8", "16 RGB", "32 RGB"])
def test_monochrome_is_as_the_reference_has_it(name):
    check(name, (31, 28), 0, monochrome=True)


@pytest.mark.parametrize(("name", "rotation"), [("1", 0), ("24 RGB", 180), ("32 RGB", 0), ("16 RGB", 90)])
def test_a_width_of_1366(name, rotation):
    check(name, (1366, 26), rotation)


@pytest.mark.parametrize("depth", [1, 2, 4])
def test_text_and_cursor_show_in_any_two_colours(depth):
    surface, font = Surface.in_memory(Layout.usual(8, 16, depth)), load_typeface("builtin")
    painter, screen = Painter(surface, font), Screen(size=(1, 1))
    for ink, paper in [(ink, paper) for ink in range(16) for paper in range(16) if ink != paper]:
        pictures = set()
        for cursor in "hl":
            painter.paint(screen.feed(f"\r⟦?25{cursor}⟦38;5;{ink};48;5;{paper}mg").terminal)
            rgb = surface.rgb()
            assert len({rgb[at : at + 3] for at in range(0, len(rgb), 3)}) == 2
            pictures.add(rgb)
        assert len(pictures) == 2


def test_minix_underlines_where_there_is_no_cyan():
    font, screen = load_typeface("builtin"), Screen("⟦4mg", "minix", size=(2, 1))
    for depth, monochrome in (1, False), (32, True):
        painter = Painter(Surface.in_memory(Layout.usual(16, 16, depth)), font)
        painter.monochrome = monochrome
        painter.paint(screen.terminal)
        inked = [bool(level) for at, level in enumerate(painter.surface.rgb()[::3]) if at % 16 < 8]
        assert inked == list(map(bool, font.coverage("g", underline=True)))


@pytest.mark.parametrize(
    ("rotation", "box"), [(0, (5, 7, 10, 14)), (90, (21, 5, 28, 10)), (180, (25, 21, 30, 28)), (270, (7, 25, 14, 30))]
)
def test_damage_is_the_box_that_was_written(rotation, box):
    surface, screen = Surface.in_memory(Layout.usual(35, 35)), Screen("⟦?25l", size=(7, 5))
    painter = Painter(surface, FONT, rotation)
    painter.paint(screen.terminal)
    assert surface.take_damage() == Box(0, 0, 35, 35)
    painter.paint(screen.terminal)
    assert surface.take_damage() is None
    painter.paint(screen.feed("⟦2;2Hx").terminal)
    assert surface.take_damage() == box


def panning_painter(size, depth=32):
    layout = Layout.usual(*size, depth)
    memory = mmap.mmap(-1, 2 * layout.height * layout.stride)
    memory.write(b"." * len(memory))
    painter = Painter(Surface(layout, memory, rows=2 * layout.height), FONT)
    painter.pans = True
    return painter


def test_a_scroll_moves_the_origin_and_draws_one_row_until_the_buffer_ends():
    painter, screen = panning_painter((20, 28)), Screen("⟦?25laaaa\r\nbbbb\r\ncccc\r\ndddd", size=(4, 4))
    painter.paint(screen.terminal)
    steps = [(painter.paint(screen.feed(f"\r\n{c * 4}").terminal), painter.surface.native.top) for c in "efghij"]
    assert steps == [(4, 7), (4, 14), (4, 21), (4, 28), (16, 0), (4, 7)]
    painter.pans = False
    assert (painter.paint(screen.feed("\r\nkkkk").terminal), painter.surface.native.top) == (16, 7)


@pytest.mark.parametrize(("size", "depth"), [((60, 35), 32), ((67, 41), 1), ((71, 90), 16)])
def test_panning_changes_no_pixel(size, depth):
    chooser, painter, screen, tops = random.Random(2), panning_painter(size, depth), Screen(size=(12, 5)), set()
    for step in range(400):
        output = noise(chooser, "xterm", 3) if step % 4 == 0 else f"\x18⟦r⟦5H\n{step}" + "\n" * (step % 3)
        painter.paint(screen.feed(output).terminal)
        tops.add(painter.surface.native.top)
        plain = Painter(Surface.in_memory(painter.surface.layout), FONT)
        plain.paint(screen.terminal)
        assert painter.surface.rgb() == plain.surface.rgb()
    assert len(tops) > 3
