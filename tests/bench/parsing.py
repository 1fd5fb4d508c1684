"""Parsing into the grid, by processor time."""

import ctypes
import subprocess
from functools import cache, partial

from tests.bench.captures import every_stream
from tests.bench.measuring import HERE, WORK, cpu_seconds, heading, in_turns, judged, row
from tests.bench.streams import COLS, FLOODS, KINDS, MB, ROWS, repeated, synthetic
from tests.screens import CELL_DIALECTS
from wscons._core import lib
from wscons._dialects import find
from wscons._emulator.dialect import Size
from wscons._emulator.stream import Stream
from wscons._emulator.terminal import Profile, Terminal

PIECE = 4095  # what one read of a pty gives
SCROLLBACK = 10_000
PEERS_SCROLLBACK = 1000  # as in kmscon; with ours, libtsm is slower
SIZE = 4 * MB


def new_stream(dialect="xterm"):
    return Stream(Terminal(Profile(find(dialect)), Size(COLS, ROWS), SCROLLBACK))


def ours(data, dialect="xterm", vectors=True):
    """MB/s."""
    stream = new_stream(dialect)

    def feed():
        for at in range(0, len(data), PIECE):
            stream.feed(data[at : at + PIECE])

    lib.ws_use_vectors(vectors)
    seconds = cpu_seconds(feed)
    lib.ws_use_vectors(True)
    return len(data) / MB / seconds


@cache
def _peers():
    library = WORK / "peers.so"
    subprocess.run(["cc", "-O2", "-shared", "-fPIC", HERE / "peers.c", "-ltsm", "-lvterm", "-o", library], check=True)
    return ctypes.CDLL(library)


def peer(name, data):
    function = getattr(_peers(), f"time_{name}")
    function.restype = ctypes.c_double
    return len(data) / MB / function(data, len(data), PIECE, COLS, ROWS, PEERS_SCROLLBACK)


def parsing(rounds):
    columns = ["libtsm", "libvterm", "wscons", "Against the faster (5× or more)", "Portable loops", "10× the size"]
    heading("Parsing, MB/s", "Stream", *columns)
    for name, sample in every_stream().items():
        data, tenfold = repeated(sample, SIZE), repeated(sample, 10 * SIZE)
        contenders = [partial(peer, "libtsm", data), partial(peer, "libvterm", data), partial(ours, data)]
        contenders += [partial(ours, data, vectors=False), partial(ours, tenfold)]
        tsm, vterm, wscons, *variants = in_turns(contenders, rounds)
        ratio = wscons / max(tsm, vterm)
        row(name, tsm, vterm, wscons, judged(f"{ratio:.1f}×", ratio >= 5), *variants)


def dialects(rounds):
    heading("Parsing in each dialect, MB/s", "Dialect", *KINDS)
    for dialect in CELL_DIALECTS:
        row(dialect, *in_turns([partial(ours, repeated(synthetic(kind), SIZE), dialect) for kind in KINDS], rounds))


def floods(rounds):
    heading("Floods", "Flood", "MB/s", "At 10× the size", "Milliseconds for 4 kB")
    for name, text in FLOODS.items():
        size = round(ours(repeated(text.encode(), PIECE)) * MB * 0.02)  # a fiftieth of a second
        rate, tenfold = in_turns([partial(ours, repeated(text.encode(), size * n)) for n in (1, 10)], rounds)
        row(name, rate, tenfold, PIECE / tenfold / 1000)
