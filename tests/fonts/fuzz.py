"""Damages fonts at random: each must be refused, or draw. `python -m tests.fonts.fuzz SECONDS [SEED]` runs longer."""

import collections
import gzip
import random
import sys
import time
from pathlib import Path

from tests.fonts import samples
from tests.fonts.support import psf1, psf2
from wscons._errors import UserError
from wscons._fonts.choice import Choice
from wscons._fonts.fallbacks import Fallbacks
from wscons._fonts.family import Family
from wscons._fonts.fontfile import unpacked
from wscons._fonts.formats import read_fonts
from wscons._fonts.loading import choose_font

_GLYPH = ["#..#"] * 8
SEEDS = {
    "psf1": psf1({1: b"\x81" * 8}, height=8, mode=2, table={1: "aH│─|e\u0301"}),
    "psf2": psf2({"aH": _GLYPH, "é|e\u0301": _GLYPH, "│": _GLYPH, "─": _GLYPH}),
    "gzip": gzip.compress(psf2({"a": _GLYPH}), mtime=0),
    "minix": samples.minix(16, 14, 8),
    "tiocsfon": samples.minix(16, lines=32),
    "bdf": samples.bdf({ord(character): _GLYPH for character in "0aHé│─\u0301"}),
    "koi8": samples.bdf({48: _GLYPH, 0xF6: _GLYPH}, charset="KOI8-R"),
    "pcf": gzip.decompress(Path(samples.SPLEEN_PCF).read_bytes()),
    "otf": Path(samples.SPLEEN_OTF).read_bytes(),
    "ttf": Path(samples.DEJAVU).read_bytes(),
}
_TEXTS = ["a", "é", "Ж", "q\u0301", "╬", "╭", "▚", "漢"]
_AWKWARD = [b"\0", b"\1", b"\x7f", b"\x80", b"\xd8", b"\xfe", b"\xff", b"\xff" * 4, bytes(4), b"-", b"9", b"99999"]
_LENGTHS = [2048, 3584, 4096, 8192, 9728]
_BUILTIN = choose_font("builtin")


def damaged(data, chance):
    data = bytearray(data)
    for _ in range(chance.choice([1, 1, 2, 4, 16])):
        # Headers are where most decisions are.
        position = chance.randrange(min(len(data), chance.choice([32, 512, len(data), len(data)])))
        patch = chance.choice([*_AWKWARD, chance.randbytes(2)])
        data[position : position + (len(patch) if chance.random() < 0.9 else chance.randrange(4))] = patch
    if chance.random() < 0.1:
        data = data[: chance.choice([*_LENGTHS, chance.randrange(len(data))])]
    return bytes(data)


def is_accepted(data, chance):
    """Raises if the font is neither refused in one line nor usable, as the main font and as a fallback."""
    try:
        family = Family(read_fonts("sample", unpacked("sample", data)), None)
    except UserError as error:
        message = str(error)
    else:
        for choice, fallbacks in (Choice(family, "ignored"), []), (_BUILTIN, [family]):
            typeface = choice.typeface(choice.of_size(chance.choice([None, 1, 16, 37])), Fallbacks(fallbacks))
            assert 1 <= typeface.width <= 128
            assert 1 <= typeface.height <= 256
            for text in _TEXTS:
                style = {name: chance.random() < 0.3 for name in ("wide", "bold", "italic", "underline", "strike")}
                assert len(typeface.coverage(text, **style)) == typeface.width * typeface.height * (1 + style["wide"])
        return True
    assert message.startswith("cannot load font sample: ")
    assert message.isprintable()
    return False


def main(seconds, seed="0"):
    chance, outcomes, slowest = random.Random(seed), collections.Counter(), (0, "")
    end = time.monotonic() + float(seconds)
    while time.monotonic() < end:
        for kind, data in SEEDS.items():
            sample, start = damaged(data, chance), time.process_time()
            try:
                outcomes[kind, "accepted" if is_accepted(sample, chance) else "refused"] += 1
            except Exception:
                Path(f"failed-font.{kind}").write_bytes(sample)
                raise
            slowest = max(slowest, (time.process_time() - start, kind))
    print(*(f"{kind} {outcome}: {count}" for (kind, outcome), count in sorted(outcomes.items())), sep="\n")
    print(f"{outcomes.total()} fonts; the slowest ({slowest[1]}) took {slowest[0] * 1000:.0f} ms")


if __name__ == "__main__":
    main(*sys.argv[1:])
