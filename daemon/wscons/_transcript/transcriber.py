"""Turns a console's output into lines, by acting out its controls and escape sequences on a page."""

import io
import re
from functools import reduce

from wscons._logview.styles import PLAIN, RENDITION, restyled, sequence
from wscons._transcript.page import MAX_EDITED, MAX_ROWS, Line, Page
from wscons._transcript.stamps import Stamp

MAX_LINE = 16 * 1024 * 1024  # characters, after which a line goes on as another
MAX_RENDITIONS = 100_000  # likewise
_MAX_SEQUENCE = 4096
_LINE_DRAWING = str.maketrans("ajklmnqtuvwx", "▒┘┐┌└┼─├┤┴┬│")
_ALTERNATE_SCREEN = ("?47", "?1047", "?1049")

_IGNORED = re.compile("[\0-\6\x10-\x1a\x1c-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ufeff\ud800-\udfff]+")
# Noise can look like the start of a sequence. So a string must end on its line, and ESC hides no unknown letter.
_CONTROL = re.compile(
    r"""[\a-\x0f] | \x1b(?!\[[0-9;:]{0,100}m) (?:
        \[ (?P<parameters>[0-?]*+) (?P<final>[ -/]?[@-Z\]-~])
      | \[ [0-?]*+ (?=[\0-\x1f\[]|\Z)
      | \] (?:\d++(?:;[^\a\x1b\r\n]*+)?(?:\a|\x1b\\) | R | P[0-9A-Fa-f]{7})
      | [PX^_k] [^\x1b\r\n]*+ \x1b\\
      | [()*+][0-2ABUK] | \#[3-8] | %[@G8] | [78=><cDEHMZ\\\]PX^_]
    )?""",
    re.VERBOSE,
)
_UNFINISHED = re.compile(r"\x1b(?:\[[0-?]*+[ -/]?|[\]PX^_k][^\a\x1b\r\n]*+\x1b?|[ -/])?\Z")
_RENDITION_OR_TEXT = re.compile(rf"{RENDITION.pattern}|([^\x1b]+)")


class Transcriber:
    def __init__(self) -> None:
        self._page = Page()
        self._run = io.StringIO()  # printed since the cursor was last moved; the page judges it as a whole
        self._renditions = 0  # in the run
        self._begun: Stamp | None = None  # of the run's first character
        self._stamp: Stamp | None = None  # and of its last
        self._style = PLAIN
        self._saved_cursor = 0, 0
        self._held = self._last_printed = ""
        self._charset, self._drawing_charsets = "(", set[str]()  # as the sequences that designate them name them

    def feed(self, text: str, stamp: Stamp | None = None) -> list[Line]:
        """`text` may end anywhere. A line comes only when nothing is likely to change it."""
        text, self._held = _IGNORED.sub("", self._held + text.replace("\x9b", "\x1b[")), ""
        *lines, rest = text.split("\n")
        plain_lines: list[Line] = []
        for line in lines:
            if (plain_lines or self._is_on_fresh_line()) and (plain_line := self._as_plain_line(line, stamp)):
                plain_lines.append(plain_line)
                continue
            if plain_lines:
                self._page.add_lines(plain_lines)
                plain_lines = []
            self._interpret(f"{line}\n", stamp)
        if plain_lines:
            self._page.add_lines(plain_lines)
        if unfinished := _UNFINISHED.search(rest, max(len(rest) - _MAX_SEQUENCE, 0)):
            rest, self._held = rest[: unfinished.start()], unfinished[0]
        self._interpret(rest, stamp)
        return self._page.take_lines()

    def flush(self, *, unfinished: bool) -> list[Line]:
        """The lines that were held back, and if asked the unfinished one."""
        if unfinished:
            self._end_run()
        self._page.flush(unfinished=unfinished)
        return self._page.take_lines()

    def finish(self) -> list[Line]:
        self._interpret(self._held, self._stamp)
        self._held = ""
        return self.flush(unfinished=True)

    def _is_on_fresh_line(self) -> bool:
        return not self._run.tell() and self._page.is_below_all_rows and self._charset not in self._drawing_charsets

    def _as_plain_line(self, line: str, stamp: Stamp | None) -> Line | None:
        """Most lines need no interpreting, which is slow."""
        line = line.strip("\r")
        text = RENDITION.sub("", line) if "\x1b" in line else line
        return Line(text, self._styled(line), stamp, stamp) if text.isprintable() else None

    def _styled(self, text: str) -> str:
        """From the plain style, and back to it."""
        styled = text if self._style == PLAIN else sequence(self._style) + text
        if "\x1b" in text:
            self._style = reduce(restyled, RENDITION.findall(text), self._style)
        return styled if self._style == PLAIN else styled + sequence(PLAIN)

    def _interpret(self, text: str, stamp: Stamp | None) -> None:
        at = 0
        for control in _CONTROL.finditer(text):
            self._print(text[at : control.start()], stamp)
            at = control.end()
            if control["final"]:
                self._obey_sequence(control["parameters"], control["final"], stamp)
            else:
                self._obey_control(control[0], stamp)
        self._print(text[at:], stamp)

    @property
    def _width(self) -> int:
        return self._page.x + self._run.tell()

    def _print(self, text: str, stamp: Stamp | None) -> None:
        if not text:
            return
        if self._charset in self._drawing_charsets:
            text = _RENDITION_OR_TEXT.sub(lambda part: part[2].translate(_LINE_DRAWING) if part[2] else part[0], text)
        if self._width >= MAX_LINE or (self._renditions >= MAX_RENDITIONS and self._run.tell()):
            self._end_run().line_feed()
        if not self._run.tell():
            self._begun, self._renditions = stamp, 0
        self._run.write(text)
        self._renditions += text.count("\x1b")
        if plain := RENDITION.sub("", text):
            self._stamp, self._last_printed = stamp, plain[-1]

    def _end_run(self) -> Page:
        """The page, with all that has been printed on it."""
        if self._run.tell():
            printed, self._run = self._run.getvalue(), io.StringIO()
            self._page.print(Line(RENDITION.sub("", printed), self._styled(printed), self._stamp, self._begun))
        return self._page

    def _obey_control(self, control: str, stamp: Stamp | None) -> None:
        match control:
            case "\r":
                self._end_run().move(x=0)
            case "\n" | "\v" | "\f" | "\x1bD" | "\x1bE":
                self._end_run().line_feed()
                self._charset = "("
                self._drawing_charsets.discard("(")  # in case it was noise that chose it
            case "\t" if self._width > MAX_EDITED:
                self._print(" ", stamp)
            case "\t":
                self._end_run().step(8 - self._page.x % 8)
            case "\b" if self._width <= MAX_EDITED:
                self._end_run().step(-1)
            case "\x1bM":
                self._end_run().move(y=self._page.y - 1)
            case "\x1bc":
                self._end_run().clear()
                self._style, self._drawing_charsets = PLAIN, set()
            case "\x1b7" if self._width <= MAX_EDITED:
                self._saved_cursor = self._end_run().x, self._page.y
            case "\x1b8":
                self._end_run().move(*self._saved_cursor)
            case "\x0e" | "\x0f":
                self._charset = ")" if control == "\x0e" else "("
            case _ if control.startswith(("\x1b(", "\x1b)")):
                (self._drawing_charsets.add if control[2] == "0" else self._drawing_charsets.discard)(control[1])

    def _obey_sequence(self, parameters: str, final: str, stamp: Stamp | None) -> None:
        if parameters in _ALTERNATE_SCREEN:
            self._end_run().clear()
        if parameters.strip("0123456789;"):
            return
        first, second = (min(int(number[:9] or 0), MAX_ROWS) for number in f"{parameters};".split(";", 2)[:2])
        count = first or 1
        match final:
            case "H" | "f" | "d":
                self._end_run().address(None if final == "d" else max(second - 1, 0), count)
            case "A" | "B" | "E" | "F" | "e":
                self._end_run().move(0 if final in "EF" else None, self._page.y + (-count if final in "AF" else count))
            case "G" | "`":
                self._end_run().move(x=count - 1)
            case "s" | "u":
                self._obey_control("\x1b7" if final == "s" else "\x1b8", stamp)
            case "b":
                self._print(self._last_printed * count, stamp)
            case "L" | "M" | "S" | "T" | "J" if final != "J" or first:
                self._end_run().clear()
            case "C" | "D" | "a" if self._width <= MAX_EDITED:
                self._end_run().step(-count if final == "D" else count)
            case "J" | "K" | "X" | "P" | "@" if self._width <= MAX_EDITED:
                _edit(self._end_run(), final, first)


def _edit(page: Page, final: str, number: int) -> None:
    x, count = page.x, number or 1
    if final == "J":
        page.erase_below()
    if final in "JK" and number == 1:
        page.erase(0, x + 1, blanks=x + 1)
    elif final in "JK":
        page.erase(0 if number else x)
    else:
        page.erase(x, x if final == "@" else x + count, blanks=0 if final == "P" else count)
