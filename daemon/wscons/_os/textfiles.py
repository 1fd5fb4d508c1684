"""Reads text files that people edit, in whichever encoding their editor saved them, and replaces our own."""

import codecs
import errno
import os
import re
import stat
from pathlib import Path

_MAX_SETTINGS_BYTES = 64 * 1024
_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32"}
_MARKS |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
_ASSIGNMENT = re.compile(r"\s*(?:export\s+)?(\w+)\s*=([^#;]*)")
_WITHOUT_QUOTES = str.maketrans("", "", "\"'“”‘’")


def read_regular_file(path: Path, limit: int) -> bytes:
    """One byte more than `limit`, if it has them. Opening a device can have effects, and reading a FIFO would wait."""
    if not stat.S_ISREG(path.stat().st_mode):
        raise OSError("It is not a regular file")
    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK | os.O_NOCTTY), "rb") as file:
        return file.read(limit + 1) or b""


def encoding_by_bom(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if `data` starts with the byte order mark of either."""
    return next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)


def decode(data: bytes) -> str:
    encoding = encoding_by_bom(data) or "utf-8"
    return re.sub("\r\n?", "\n", data.decode(encoding, "replace").replace("\ufeff", "")).rstrip("\0\x1a")


def read_text(path: Path, limit: int = _MAX_SETTINGS_BYTES) -> str:
    """Empty if it cannot be read."""
    try:
        return decode(read_regular_file(path, limit))
    except (OSError, ValueError):
        return ""


def replace_text(path: Path, text: str) -> None:
    """In one step, so that a kill leaves the old text or the new. `text` is short, and may be followed by spaces."""
    draft = path.with_suffix(".new")
    try:
        draft.write_text(text)
        draft.replace(path)
    except OSError as error:
        draft.unlink(missing_ok=True)
        if error.errno != errno.ENOSPC or not path.exists():
            raise
        with path.open("r+b", buffering=0) as file:  # a full /run still has the page that the old text is in
            file.write(text.encode().ljust(path.stat().st_size))
            file.truncate(len(text.encode()))


def read_variables(path: Path) -> dict[str, str]:
    """No value that we read can hold a quote, `#` or `;`, so this need not be a shell."""
    matches = filter(None, map(_ASSIGNMENT.match, read_text(path).replace("\\\n", "").split("\n")))
    return {match[1]: match[2].translate(_WITHOUT_QUOTES).strip() for match in matches}
