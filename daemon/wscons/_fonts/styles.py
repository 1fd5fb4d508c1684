"""Bold, italic, underline and strike-through, made from a regular glyph."""

from wscons._fonts.bitmap import Rows, stroke_thickness
from wscons._fonts.font import Cell


def embolden(rows: Rows) -> Rows:
    """Smear ink one pixel right, except into a gap of one pixel: closing those turns m and w into blots."""
    return [row | (row >> 1 & ~(row << 1)) for row in rows]


def slant(rows: Rows, width: int) -> Rows:
    """Lean the glyph to the right, as far as it can lean without leaving the cell."""
    height = len(rows)
    # For each inked row, the least and the greatest shift to the right that keep its ink.
    room = {y: (row.bit_length() - width, (row & -row).bit_length() - 1) for y, row in enumerate(rows) if row}
    if not room:
        return rows
    for steps in max(2, height // 4), max(2, height // 8), 2:
        # Steps are counted from 9/16 of the way down, the middle of a small letter, so that those lean too.
        shifts = {y: steps * (height * 9 // 16 - y) // height for y in room}
        least = max(left - shifts[y] for y, (left, _) in room.items())
        most = min(right - shifts[y] for y, (_, right) in room.items())
        if least <= most:
            break
    offset = min(max(0, least), most)
    leaning = [0] * height
    for y, (left, right) in room.items():
        # In a glyph too wide for even the slightest lean, a row stops at the cell's edge.
        shift = min(max(shifts[y] + offset, left), right)
        leaning[y] = rows[y] >> shift if shift >= 0 else rows[y] << -shift
    return leaning


def underlined(coverage: bytes, width: int, cell: Cell) -> bytes:
    return _ruled(coverage, width, top=max(cell.height * 7 // 8, cell.baseline))


def struck(coverage: bytes, width: int, cell: Cell) -> bytes:
    return _ruled(coverage, width, top=cell.height // 2)


def _ruled(coverage: bytes, width: int, top: int) -> bytes:
    height = len(coverage) // width
    # By height alone, so that the rule is the same under narrow and wide characters.
    thickness = stroke_thickness(height, height)
    top = min(top, height - thickness)
    return coverage[: top * width] + b"\xff" * (thickness * width) + coverage[(top + thickness) * width :]
