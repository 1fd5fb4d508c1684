"""Small fonts in the formats that FreeType reads, and the installed ones that tests use."""

import struct
from pathlib import Path

CONSOLE = "/usr/share/consolefonts"
DEJAVU = "/usr/share/fonts/truetype/dejavu/DejaVuSansMono.ttf"
SPLEEN_PCF = "/usr/share/fonts/X11/misc/spleen-8x16.pcf.gz"
SPLEEN_OTF = "/usr/share/fonts/opentype/spleen/spleen-8x16.otf"
UNIFONT_PCF = "/usr/share/fonts/X11/misc/unifont.pcf.gz"
UNIFONT_OTF = "/usr/share/fonts/opentype/unifont/unifont.otf"


def bdf(glyphs, *, width=4, ascent=7, descent=1, charset="ISO10646-1"):
    """`glyphs` maps codes to rows of . and #, or to those rows, their left, their bottom and the advance."""
    registry, encoding = charset.rsplit("-", 1)
    height = ascent + descent
    lines = ["STARTFONT 2.1", f"FONT -x-sample-medium-r-normal--{height}-80-72-72-C-40-{charset}"]
    lines += [f"SIZE {height} 72 72", f"FONTBOUNDINGBOX {width} {height} 0 {-descent}", "STARTPROPERTIES 5"]
    lines += [f"PIXEL_SIZE {height}", f"FONT_ASCENT {ascent}", f"FONT_DESCENT {descent}"]
    lines += [f'CHARSET_REGISTRY "{registry}"', f'CHARSET_ENCODING "{encoding}"', "ENDPROPERTIES"]
    lines += [f"CHARS {len(glyphs)}"]
    for code, glyph in glyphs.items():
        rows, left, bottom, advance = glyph if isinstance(glyph, tuple) else (glyph, 0, -descent, len(glyph[0]))
        lines += [f"STARTCHAR c{code}", f"ENCODING {code}", "SWIDTH 500 0", f"DWIDTH {advance} 0"]
        lines += [f"BBX {len(rows[0])} {len(rows)} {left} {bottom}", "BITMAP"]
        size = (len(rows[0]) + 7) // 8
        lines += [int(row.translate({46: "0", 35: "1"}).ljust(8 * size, "0"), 2).to_bytes(size).hex() for row in rows]
        lines += ["ENDCHAR"]
    return "\n".join([*lines, "ENDFONT", ""]).encode()


def minix(*heights, lines=None):
    """The top row of each glyph is its number, and the bottom row is its font's height."""
    return b"".join(
        bytes([number, *bytes(height - 2), height]).ljust(lines or height, b"\0")
        for height in heights
        for number in range(256)
    )


def layered(units_per_em=2048):
    """DejaVu, with two tables replaced so that its `a` is a red `H`. The fewer the units, the larger the glyphs."""
    data = bytearray(Path(DEJAVU).read_bytes())
    a, h = ord("a") - 29, ord("H") - 29  # its glyphs begin in the Macintosh's order
    tables = {
        (b"GPOS", b"COLR"): struct.pack(">HHIIH3H2H", 0, 1, 14, 20, 1, a, 0, 1, h, 0),
        (b"GSUB", b"CPAL"): struct.pack(">4HIH4B", 0, 1, 1, 1, 14, 0, 0, 0, 255, 255),
    }
    for (old, new), table in tables.items():
        start, entry = sfnt_table(data, old), data.index(old)
        data[start : start + len(table)], data[entry : entry + 4] = table, new
    struct.pack_into(">H", data, sfnt_table(data, b"head") + 18, units_per_em)
    return bytes(data)


def sfnt_table(data, tag):
    """Where a table of a TrueType font starts."""
    return struct.unpack_from(">I", data, data.index(tag) + 8)[0]
