"""Reads, writes and wipes the text of kernel VTs, and copies a VT's changing text to console 0."""

import codecs
import os
import sys
import termios
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from wscons._console.source import PROMPT
from wscons._console.system import SystemConsole
from wscons._emulator.dialect import Size
from wscons._os.loop import CHANGED, Loop, Timer
from wscons._seat.vt import opened_vt

_UTF_32 = codecs.lookup(f"utf-32-{sys.byteorder[0]}e").name  # loaded now: a prompt may be about a failed disk
_MOST_IN_HEADER = 255  # /dev/vcsa gives each figure one byte


class VtText(NamedTuple):
    """The kernel keeps a VT's text up to date even while the VT is not drawn."""

    rows: list[str]
    x: int = 0
    y: int = 0

    @classmethod
    def read(cls, vt: int) -> "VtText":
        """0 is the VT in front."""
        name = vt or ""
        cells = Path(f"/dev/vcsa{name}").read_bytes()
        height, _, x, y = cells[:4]
        if height == _MOST_IN_HEADER:
            with opened_vt(vt, os.O_WRONLY) as fd:
                height = os.get_terminal_size(fd).lines
        text = cells[4 + (sys.byteorder == "big") :: 2].decode("cp437")
        with suppress(OSError):  # only a VT in UTF-8 mode has this
            text = Path(f"/dev/vcsu{name}").read_bytes().decode(_UTF_32, "replace")
        width = len(text) // height
        printable = "".join(character if character.isprintable() else " " for character in text)
        return cls([printable[at : at + width].rstrip() for at in range(0, width * height, width)], x, y)


class VtFollower:
    """Turns the changes in a VT's text into output that carries on from wherever our own cursor is.

    It moves only relatively, with sequences that every dialect has, so it suits a redirection's target too.
    """

    def __init__(self) -> None:
        self._shown = VtText([])  # x and y are where our cursor is, in the VT's terms
        self._lowest = 0

    def lost_place(self) -> None:
        """Other output has moved our cursor. The row that it was on is written anew."""
        rows, _, y = self._shown
        self._shown, self._lowest = VtText(rows[:y], 0, y), y

    def update(self, new: VtText, room: Size) -> str:
        new = new._replace(rows=[row[: room.cols - 1] for row in new.rows], x=min(new.x, room.cols - 1))
        self._follow_scroll(new)
        output = ""
        if new.y <= self._lowest - room.rows:  # it has gone back to a row that has left our screen
            output, self._shown, self._lowest = self._move(0, self._lowest) + "\n", VtText([]), 0
        for y in range(max(0, self._lowest - room.rows + 1), len(new.rows)):
            old = self._shown.rows[y] if y < len(self._shown.rows) else ""
            if new.rows[y] != old:
                start = len(old) if new.rows[y].startswith(old) else 0
                output += self._move(start, y) + new.rows[y][start:] + ("" if start == len(old) else "\x1b[K")
                self._shown = self._shown._replace(x=len(new.rows[y]))
        output += self._move(new.x, new.y)
        self._shown = new
        return output

    def _follow_scroll(self, new: VtText) -> None:
        rows, x, y = self._shown
        done = rows[:y]  # the cursor's own row may have changed since
        if not any(done) or new.rows[:y] == done:
            return
        for by in range(1, y):
            if any(done[by:]) and new.rows[: y - by] == done[by:]:
                self._shown, self._lowest = VtText(rows[by:], x, y - by), self._lowest - by
                return

    def _move(self, x: int, y: int) -> str:
        _, from_x, from_y = self._shown
        self._shown, self._lowest = self._shown._replace(x=x, y=y), max(self._lowest, y)
        if y == from_y and x >= from_x:
            return f"\x1b[{x - from_x}C" * (x > from_x)
        return ("\n" * (y - from_y) if y > from_y else "\r" + f"\x1b[{from_y - y}A" * (y < from_y)) + f"\x1b[{x}C" * (
            x > 0
        )


def write_to(vt: int, data: bytes) -> None:
    with suppress(OSError), opened_vt(vt, os.O_WRONLY) as fd:
        os.write(fd, data)


def wipe(vt: int) -> None:
    """Neither its text nor what was typed for one prompt is for the next."""
    with suppress(OSError, termios.error), opened_vt(vt, os.O_WRONLY) as fd:
        os.write(fd, b"\x1b[H\x1b[J")
        termios.tcflush(fd, termios.TCIFLUSH)


class VtView:
    """For a reader that writes to a VT by name, which TIOCCONS does not capture."""

    def __init__(self, loop: Loop, console: SystemConsole, vt: int) -> None:
        self._loop, self._console, self.vt = loop, console, vt
        self._follower, self._seen_bytes = VtFollower(), -1
        self._fd = os.open(f"/dev/vcsa{vt}", os.O_RDONLY)
        self._timer = Timer(loop, self.refresh)
        loop.watch(self._fd, CHANGED, self._changed)

    def _changed(self, _events: int) -> None:
        with suppress(OSError):
            os.pread(self._fd, 1, 0)  # a read clears the event
        if not self._timer.running:
            self._timer.start(0.02)

    def refresh(self) -> None:
        console = self._console
        with suppress(OSError):
            text, lead = VtText.read(self.vt), ""
            if console.output_bytes != self._seen_bytes:
                self._follower.lost_place()
                lead = "\n" * bool(console.terminal.grid.x)
            if output := self._follower.update(text, console.terminal.size):
                console.write(PROMPT, (lead + output).encode(console.terminal.encoding, "replace"))
                self._seen_bytes = console.output_bytes

    def close(self) -> None:
        self.refresh()
        self._timer.cancel()
        self._loop.forget(self._fd)
        os.close(self._fd)
