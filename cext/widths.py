"""Turns wcwidth's character widths into the C table widths.h: widths.py FOLDER."""

import sys
import unicodedata
from pathlib import Path

from wcwidth import wcwidth

BLOCK = 256
REGIONAL_INDICATORS = range(0x1F1E6, 0x1F200)


def width(code: int) -> int:
    # Programs lay text out with the C library's wcwidth(), which gives these a cell each.
    if code == 0xAD or code in REGIONAL_INDICATORS or unicodedata.category(chr(code)) == "Mc":
        return 1
    return wcwidth(chr(code)) if code else -1


def write_header(folder: Path) -> None:
    blocks: dict[tuple[int, ...], int] = {}
    index = []
    for start in range(0, sys.maxunicode + 1, BLOCK):
        block = tuple(map(width, range(start, start + BLOCK)))
        index.append(blocks.setdefault(block, len(blocks)))
    rows = ",\n".join("{" + ",".join(map(str, block)) + "}" for block in blocks)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "widths.h").write_text(
        f"static const uint16_t width_block_of[] = {{{','.join(map(str, index))}}};\n"
        f"static const int8_t width_blocks[][{BLOCK}] = {{\n{rows}}};\n"
    )


if __name__ == "__main__":
    write_header(Path(sys.argv[1]))
