"""A screen with no edges, which gives each row as a line before the row is overwritten, erased or scrolled away.

An emulator keeps what is on the screen at the end. A page keeps what was ever on it, except for the early frames of a
counter or a spinner, and a word that was typed and rubbed out.
"""

import re
from typing import NamedTuple

from wscons._logview.entries import Entry
from wscons._logview.styles import joined, spans
from wscons._transcript.stamps import KernelPrefix, Stamp, kernel_prefix

MAX_EDITED = 2048  # a longer row can only grow, so that no edit costs more than this
_MAX_EDITED_RENDITIONS = 256  # and a row with more loses its colours when it is edited
MAX_ROWS = 500
_LEAST_HEIGHT, _FOOTER = 24, 8  # GRUB prints some lines under its frame before it fills the frame in
_ONE_KEY = 2  # the most columns that a backspace key rubs out
_WORD = re.compile(r"[^\W_]")
_FIGURES = re.compile(r"\d++(?: ?(?:[kKMGT]i?B?|B|min|[mu]?s|[hm])\b)?|[\W_]+")


class Line(NamedTuple):
    text: str = ""
    styled: str = ""  # the text with its renditions, from the default one
    stamp: Stamp | None = None  # of its last character
    begun: Stamp | None = None

    def entry(self, time: int | None, wall: int | None, begun: int | None, boot_id: str, kernel: KernelPrefix) -> Entry:
        source, styled = "kernel" if kernel.is_kernel else "console", "" if self.styled == self.text else self.styled
        return Entry(time, wall, boot_id, source, self.text, styled, begun, level=kernel.level)

    def cut(self, start: int, end: int | None = None) -> "Line":
        if self.styled == self.text:
            return Line(self.text[start:end], self.text[start:end], self.stamp, self.begun)
        kept, at = [], 0
        for text, style in spans(self.styled):
            if text_kept := text[max(start - at, 0) : None if end is None else max(end - at, 0)]:
                kept.append((text_kept, style))
            at += len(text)
        return Line(self.text[start:end], joined(kept), self.stamp, self.begun)

    def replaced(self, start: int, end: int, new: "Line") -> "Line":
        """With `new` in place of those columns."""
        if start < len(self.text) and self.styled.count("\x1b") > _MAX_EDITED_RENDITIONS:
            return self._replace(styled=self.text).replaced(start, end, new)
        before = self if start >= len(self.text) else self.cut(0, start)
        after, gap = self.cut(end) if end < len(self.text) else Line(), " " * (start - len(before.text))
        text, styled = before.text + gap + new.text + after.text, before.styled + gap + new.styled + after.styled
        return Line(text, styled, new.stamp, self.begun if self.text.strip() else new.begun)


def _is_next_frame(old: str, new: str) -> bool:
    """Of a counter, a progress bar or a spinner. Two of the kernel's messages are never that."""
    return _FIGURES.sub("", old) == _FIGURES.sub("", new) and kernel_prefix(old).time == kernel_prefix(new).time


class Page:
    def __init__(self) -> None:
        self.x = self.y = 0
        self._rows: dict[int, Line] = {}  # as a terminal would show them
        self._unwritten: dict[int, Line] = {}  # what each row holds, or held until it was erased, and is not a line yet
        self._lines: list[Line] = []
        self._lowest_row = 0  # that the screen may have; 0 while the rows' numbers are not the screen's
        self._lowest_fed = 0  # the lowest row that a line feed has left since then
        self._went_back = False
        self._rubbing = Line(), Line()  # a row before a series of backspaces, and what they have left of it

    def take_lines(self) -> list[Line]:
        lines, self._lines = self._lines, []
        return lines

    def flush(self, *, unfinished: bool) -> None:
        """Writes the rows that could still change, and if asked the cursor's too. One that does change comes again."""
        current = None if unfinished else self._unwritten.pop(self.y, None)
        self._write_rows()
        if current:
            self._unwritten[self.y] = current

    @property
    def is_below_all_rows(self) -> bool:
        return not self.x and not self._lowest_row and (not self._rows or self.y > max(self._rows))

    def add_lines(self, lines: list[Line]) -> None:
        """As `print` and `line_feed` for each, but much faster. The cursor must be below all rows."""
        self.clear()
        for line in lines[:-1]:
            self._write(line)
        self._rows[self.y] = self._unwritten[self.y] = lines[-1]
        self.line_feed()

    def print(self, run: Line) -> None:
        start, self.x = self.x, self.x + len(run.text)
        row = self._rows.get(self.y, Line())
        if run.text.isspace() and start < len(row.text):
            self.erase(start, self.x, blanks=len(run.text))
        elif run.text != row.text[start : self.x]:
            self._overwrite(row, start, run)

    def erase(self, start: int, end: int = MAX_EDITED, *, blanks: int = 0) -> None:
        """Puts `blanks` in place of those columns of the cursor's row."""
        row = self._rows.get(self.y)
        if row and start < len(row.text) <= MAX_EDITED:
            self._rows[self.y] = row.replaced(start, end, Line(" " * blanks, " " * blanks, row.stamp))
            if self._unwritten.get(self.y) is row and self._is_rubbed_out(row.text[start:end]):
                self._rub_out(row)

    def _rub_out(self, row: Line) -> None:
        """A typing error is forgotten. But firmware also removes whole messages, one backspace at a time."""
        whole = self._rubbing[0] if row is self._rubbing[1] else row
        self._rubbing = whole, (left := self._rows[self.y])
        is_message = len(whole.text[len(left.text.rstrip()) :].split()) > 1
        self._unwritten[self.y] = whole if is_message else left

    def erase_below(self) -> None:
        if self._lowest_row and (self.x, self.y) == (0, 1):
            self.clear()
        elif any(y > self.y for y in self._rows):
            self._write_rows()
            self._rows = {y: row for y, row in self._rows.items() if y <= self.y}

    def clear(self) -> None:
        self._write_rows()
        self._rows, self.x = {}, 0

    def step(self, columns: int) -> None:
        self._went_back |= columns < 0 < self.x
        self.x = max(self.x + columns, 0)

    def move(self, x: int | None = None, y: int | None = None) -> None:
        if len(self._rows.get(self.y, Line()).text) > MAX_EDITED or len(self._rows) > MAX_ROWS:
            self.clear()
        self.x, self.y, self._went_back = self.x if x is None else x, self.y if y is None else y, False

    def address(self, x: int | None, y: int) -> None:
        """By the screen's numbers. The screen's height is unknown, and so is the number of a row that has scrolled."""
        may_have_scrolled = _LEAST_HEIGHT <= y <= self._lowest_fed and not x and y in self._rows
        if not self._lowest_row or may_have_scrolled:
            self.clear()
            self._lowest_fed = 0
        self.move(x, y)
        self._lowest_row = max(self._lowest_row, _LEAST_HEIGHT, y + _FOOTER)

    def line_feed(self) -> None:
        """Below the last row the page scrolls. One row stays, since a status line may go back up to it."""
        self._lowest_fed = max(self._lowest_fed, self.y)
        if self.y >= max(self._rows, default=self.y) and not 0 < self.y < self._lowest_row:
            self.flush(unfinished=False)
            self._rows = {y: row for y, row in self._rows.items() if y == self.y}
            self._lowest_row = 0
        self.move(0, self.y + 1)

    def _overwrite(self, row: Line, start: int, run: Line) -> None:
        covered = row.text[start : start + len(run.text)]
        is_retyped = start > 0 and len(run.text) <= _ONE_KEY and self._is_rubbed_out(covered)
        is_harmless = is_retyped or not _WORD.search(covered)
        # Other words from the start of a row are a new line. The end of the old one would only garble it.
        is_new_line = not is_harmless and (not start or (row.text[:start].isspace() and len(run.text) > _ONE_KEY))
        new = (Line() if is_new_line else row).replaced(start, start + len(run.text), run)
        old = self._unwritten.get(self.y)
        if old and not (is_harmless and old is row) and old.text.strip() not in new.text:
            if _is_next_frame(old.text, new.text):
                new = new._replace(stamp=old.stamp, begun=old.begun)  # so that the wait shows as a silence after it
            else:
                self._write_rows()
        self._rows[self.y] = self._unwritten[self.y] = new

    def _is_rubbed_out(self, text: str) -> bool:
        return len(text.strip()) <= (_ONE_KEY if self._went_back else 0)

    def _write_rows(self) -> None:
        for y in sorted(self._unwritten):
            line, row = self._unwritten[y], self._rows[y]
            self._write(line)
            if row.text.rstrip() != line.text.rstrip() and _WORD.search(row.text):  # what an erasure left
                self._write(row)
        self._unwritten.clear()

    def _write(self, line: Line) -> None:
        if length := len(line.text.rstrip()):
            self._lines.append(line if length == len(line.text) else line.cut(0, length))
