"""Redrawing every cell, against copying one frame of the same size."""

import random
import string
import time
from functools import partial
from itertools import cycle

from tests.bench.measuring import heading, in_turns, judged, row
from tests.screens import Screen
from wscons._core import lib
from wscons._display.painter import Painter
from wscons._display.surface import Layout, Surface
from wscons._fonts import load_typeface

FULL_HD, UHD = (1920, 1080), (3840, 2160)
BUILTIN, SMOOTH = ("builtin", 16), ("DejaVu Sans Mono", 16)
# The target, then pixels, depth, rotation, font, and whether every cell has colours of its own.
CASES = {
    "1920×1080, 32 bits, 8×16": (3, FULL_HD, 32, 0, BUILTIN, False),
    "The same, in 64 pairs of colours": (3, FULL_HD, 32, 0, BUILTIN, True),
    "3840×2160, 8×16": (None, UHD, 32, 0, BUILTIN, False),
    "3840×2160, 16×32": (None, UHD, 32, 0, ("builtin", 32), False),
    "16 bits": (None, FULL_HD, 16, 0, BUILTIN, False),
    "Rotated by 90°": (3, FULL_HD, 32, 90, BUILTIN, False),
    "Rotated by 180°": (None, FULL_HD, 32, 180, BUILTIN, False),
    "Anti-aliased (DejaVu Sans Mono, 16 high)": (None, FULL_HD, 32, 0, SMOOTH, False),
    "Anti-aliased, 16 bits": (6, FULL_HD, 16, 0, SMOOTH, False),
    "Anti-aliased, 16 bits, in 64 pairs of colours": (None, FULL_HD, 16, 0, SMOOTH, True),
}


def _full_terminal(size, letters, coloured):
    chooser = random.Random(letters)
    cells = chooser.choices(letters, k=size[0] * size[1])
    if coloured:
        cells = [f"⟦3{chooser.randrange(8)};4{chooser.randrange(8)}m{letter}" for letter in cells]
    return Screen("".join(cells), size=size).terminal


def _milliseconds(step, vectors=True, repeats=10):
    lib.ws_use_vectors(vectors)
    step()
    start = time.thread_time()
    for _ in range(repeats):
        step()
    taken = time.thread_time() - start
    lib.ws_use_vectors(True)
    return 1000 * taken / repeats


def _measure(rounds, pixels, depth, rotation, font, coloured):
    layout, typeface = Layout.usual(*pixels, depth), load_typeface(font[0], size=font[1])
    width, height = layout.turned(rotation)
    size = width // typeface.width, height // typeface.height
    terminals = cycle(
        [_full_terminal(size, each, coloured) for each in (string.ascii_lowercase, string.ascii_uppercase)]
    )
    surface = Surface.in_memory(layout)
    painter, frame = Painter(surface, typeface, rotation), bytes(range(256)) * (len(surface.memory) // 256)

    def copy():
        surface.memory[: len(frame)] = frame

    def redraw():
        assert painter.paint(next(terminals)) == size[0] * size[1]

    redraw()
    return in_turns([partial(_milliseconds, *how) for how in ([copy], [redraw], [redraw, False])], 3 * rounds)


def drawing(rounds):
    heading("Redrawing every cell, ms", "Display", "Copying", "Redrawing", "Ratio", "Target", "Portable")
    for name, (target, *case) in CASES.items():
        copying, redrawing, portable = _measure(rounds, *case)
        ratio = redrawing / copying
        verdict = judged(f"{ratio:.1f}×", not target or ratio <= target)
        row(name, copying, redrawing, verdict, f"{target}× or less" if target else "", portable)
