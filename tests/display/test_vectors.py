"""The vector loops and the portable ones draw the same pixels. `make test-cross` compares those of other processors."""

import random

import pytest

from tests.display import reference
from tests.screens import Screen
from wscons._core import lib
from wscons._display.painter import Painter
from wscons._display.surface import Layout, Surface


class HardFont(reference.SoftFont):
    def coverage(self, text, **look):
        return bytes(255 * (level > 127) for level in super().coverage(text, **look))


@pytest.fixture(params=[True, False], ids=["vectors", "portable"], autouse=True)
def _loops(request):
    lib.ws_use_vectors(request.param)
    yield
    lib.ws_use_vectors(True)


@pytest.mark.parametrize("kind", [reference.SoftFont, HardFont])
@pytest.mark.parametrize("width", [7, 8, 9, 16, 21])
@pytest.mark.parametrize("depth", [16, 32])
def test_every_byte_is_as_the_reference_has_it(kind, width, depth):
    font, layout = kind(), Layout.usual(4 * width, 14, depth)
    font.width = width
    screen, surface = Screen("a⟦31;44mb⟦38;2;250;128;7mc⟦7md⟦m⟦2mef", size=(4, 2)), Surface.in_memory(layout)
    Painter(surface, font).paint(screen.terminal)
    wanted = reference.render(screen, font, layout)
    assert surface.memory[:] == reference.stored(wanted, layout, bytes(len(surface.memory)), 0, (0, 0))


def test_anti_aliased_glyphs_and_colours_that_share_a_slot_of_the_cache():
    chooser, font, layout = random.Random(1), reference.SoftFont(), Layout.usual(5, 7, 16)
    painter, screen = Painter(Surface.in_memory(layout), font), Screen(size=(1, 1))
    for _ in range(500):
        output = f"\r⟦38;5;{chooser.randrange(30)};4{chooser.randrange(8)}m{chooser.choice('abcdefgh')}"
        painter.paint(screen.feed(output).terminal)
        wanted = reference.render(screen, font, layout)
        assert painter.surface.memory[:] == reference.stored(wanted, layout, bytes(len(painter.surface.memory)))


def test_no_anti_aliased_glyph_outlives_its_place_in_the_atlas_or_the_displays_colours():
    font, layout = reference.SoftFont(), Layout.usual(5, 7)
    painter, screen = Painter(Surface.in_memory(layout), font), Screen("⟦?25l", size=(1, 1))
    # A collection empties the atlas.
    for output, monochrome in ("e\u0301", False), ("\ro\u0301", False), ("\r⟦31ma", False), ("", True):
        lib.ws_grid_collect(screen.feed(output).terminal.grid)
        fresh = Painter(Surface.in_memory(layout), font)
        for each in painter, fresh:
            each.monochrome = monochrome
            each.paint(screen.terminal)
        assert painter.surface.rgb() == fresh.surface.rgb()


@pytest.mark.parametrize("depth", [16, 32])
def test_a_wide_anti_aliased_glyph_is_blended_as_a_narrow_one_is(depth):
    class Grey(reference.SoftFont):
        def coverage(self, text, *, wide=False, **look):
            return b"\x60" * self.width * self.height * (1 + wide)

    surface = Surface.in_memory(Layout.usual(15, 7, depth))
    Painter(surface, Grey()).paint(Screen("⟦?25l⟦33;44m日a", size=(3, 1)).terminal)
    assert surface.rgb() == surface.rgb()[-3:] * 15 * 7


@pytest.mark.parametrize("indent", ["", "x"])
def test_a_long_row_drawn_at_once_is_as_it_is_drawn_a_character_at_a_time(indent):
    font, text = reference.SoftFont(), indent + "日本" * 10
    font.width, font.height = 24, 48
    at_once, in_turn = (Surface.in_memory(Layout.usual(42 * 24, 48)) for _ in range(2))
    screen, painter = Screen(size=(42, 1)), Painter(in_turn, font)
    for character in ["", *text]:
        painter.paint(screen.feed(character).terminal)
    Painter(at_once, font).paint(screen.terminal)
    assert at_once.memory[:] == in_turn.memory[:]
