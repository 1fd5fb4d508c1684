"""The vector loops and the portable ones draw the same pixels. `make test-cross` compares those of other processors."""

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
def test_every_byte_is_as_the_reference_has_it(kind, width):
    font, layout = kind(), Layout.usual(4 * width, 14)
    font.width = width
    screen, surface = Screen("a⟦31;44mb⟦38;2;250;128;7mc⟦7md⟦m⟦2mef", size=(4, 2)), Surface.in_memory(layout)
    Painter(surface, font).paint(screen.terminal)
    wanted = reference.render(screen, font, layout)
    assert surface.memory[:] == reference.stored(wanted, layout, bytes(len(surface.memory)), 0, (0, 0))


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
