"""Reads settings from a TOML file.

tomllib gives no line for a key and stops at the first mistake, so the file is parsed a statement at a time.
"""

import os
import re
import stat
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from wscons._config import values
from wscons._config.entries import Entry, Origin, Problem, Source, clean_key, read_value, setting_of, takes_several
from wscons._errors import UserError, cause
from wscons._os.textfiles import encoding_by_bom

MAX_BYTES = 64 * 1024
_MAX_STATEMENT_LINES = 100
_MAX_DOTS = 200  # in a line. For a dotted name, tomllib needs the square of its length in memory


def _read_bytes(path: Path) -> bytes:
    try:
        # A pipe could hold up the boot, and cannot be read again.
        if not stat.S_ISREG(path.stat().st_mode) and not path.samefile(os.devnull):
            raise UserError("it is not a regular file", "name one")
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise UserError(f"cannot read it: {cause(error)}", "check its name and its permissions") from None
    if len(data) > MAX_BYTES:
        raise UserError(f"it is larger than {MAX_BYTES // 1024} KiB", "check that it is the right file")
    return data


def _decode(data: bytes) -> str:
    """What cannot be decoded becomes U+FFFD, which does no harm in a comment."""
    # Without a byte order mark: the first character is ASCII, so a zero beside it shows UTF-16.
    encoding = encoding_by_bom(data) or {0: "utf-16-be", 1: "utf-16-le"}.get(data.find(0), "utf-8-sig")
    text = data.decode(encoding, errors="replace")
    if "\0" in text:
        raise UserError("it is not text", "check that it is the right file")
    return text


def _syntax_error(line: str, error: Exception) -> UserError:
    if hidden := next((c for c in line if c != "\t" and not c.isprintable()), None):
        return UserError(f"the line holds the invisible character U+{ord(hidden):04X}", "type it again")
    if bare := re.fullmatch(r"""\s*([\w.-]+)\s*=\s*([^\s"'\[{#][^"#]*?)\s*(#.*)?""", line[:200]):
        word = bare[2].strip("“”‘’")
        right = word.lower() if word.lower() in ("true", "false") else f'"{word}"'
        return UserError(f"{values.quoted(bare[2])} is not a TOML value", f"write {bare[1]} = {right}")
    reason = str(error).partition(" (at ")[0] if isinstance(error, tomllib.TOMLDecodeError) else "Too long a value"
    return UserError(f"not TOML: {reason[:1].lower()}{reason[1:]}", 'write a setting as in dialect = "sun"')


def _statement(lines: list[str]) -> tuple[dict[str, Any], int]:
    """The first statement, and how many lines it takes."""
    for count, line in enumerate(lines, 1):
        if line.count(".") > _MAX_DOTS and not line.lstrip().startswith("#"):
            raise UserError("this name has too many parts", "write it as in console.2.dialect")
        try:
            return tomllib.loads("\n".join(lines[:count]) + "\n"), count
        except (ValueError, RecursionError) as error:
            if "end of document" not in str(error):
                if count == 1:
                    raise _syntax_error(lines[0], error) from None
                break
    raise UserError("this list or text is not closed properly", "check its brackets, quotes and commas")


def _leaves(table: dict[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        if isinstance(value, dict) and value:
            yield from _leaves(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _texts(key: str, value: Any) -> list[str]:
    if isinstance(value, list) and not takes_several(key):
        raise UserError(f"{key} takes one value, not a list", "remove the brackets")
    setting = setting_of(key)
    items = value if isinstance(value, list) else [value]
    for item in items:
        if type(item) not in (str, int, float) and not (type(item) is bool and setting and not setting.metavar):
            cure = setting.summary if setting and setting.metavar else "use true or false" if setting else "name a key"
            raise UserError(f"{key} cannot be {values.quoted(str(item).lower())}", cure)
        if "\ufffd" in str(item):
            raise UserError(f"the value of {key} is not UTF-8", "save the file as UTF-8")
    return [str(item) for item in items]


class _Reader:
    def __init__(self, path: Path) -> None:
        self.entries: dict[str, Entry] = {}
        self.problems: list[Problem] = []
        self._path = path
        self._section: str | None = ""  # None after a bad heading, whose keys could be meant for anything

    def read(self) -> None:
        lines, index = re.split("\r\n|\r|\n", _decode(_read_bytes(self._path))), 0
        while index < len(lines):
            origin = Origin(Source.FILE, str(self._path), index + 1)
            try:
                index += self._take(lines[index : index + _MAX_STATEMENT_LINES], origin)
            except UserError as error:
                self.problems.append(Problem(origin, error))
                index += 1

    def _take(self, lines: list[str], origin: Origin) -> int:
        is_heading = lines[0].lstrip().startswith("[")
        if is_heading:
            self._section = None
        table, count = _statement(lines)
        for name, value in _leaves(table, self._section or ""):
            if is_heading:
                if value != {}:
                    raise UserError("a heading has single brackets", "write it as in [console.2]")
                self._section = f"{name}."
            elif self._section is not None:
                try:
                    self._assign(clean_key(name), value, origin)
                except UserError as error:
                    self.problems.append(Problem(origin, error))
        return count

    def _assign(self, key: str, value: Any, origin: Origin) -> None:
        if key in self.entries:
            raise UserError(f"{key} is set on line {self.entries[key].origin.line} already", "remove one of the two")
        try:
            texts = _texts(key, value)
        except ValueError:  # a hexadecimal number with more digits than Python will print
            raise UserError(f"the value of {key} is too large", "use a smaller one") from None
        self.entries[key] = Entry(key, read_value(key, texts), origin)


def read_file(path: Path) -> tuple[list[Entry], list[Problem]]:
    reader = _Reader(path)
    try:
        reader.read()
    except UserError as error:
        return [], [Problem(Origin(Source.FILE, str(path)), error)]
    return list(reader.entries.values()), reader.problems
