"""Puts back the control characters that syslog, `cat -v`, a program's quoting or a web form spelled out."""

import re
from collections.abc import Callable
from typing import NamedTuple

_CSI = r"\[[0-9;?=]*[A-Za-z]"
_COMMON_CSI = r"\[[0-9;]*[mHJK]"  # and not a key that a terminal echoed
_NAMES = {"NUL": "\0", "BEL": "\a", "BS": "\b", "HT": "\t", "TAB": "\t", "LF": "\n", "FF": "\f", "CR": "\r"}
_NAMES |= {"SO": "\x0e", "SI": "\x0f", "ESC": "\x1b"}
_BACKSLASH_ESC = r"\\(?:x1[bB]|0?33|u001[bB]|u\{1[bB]\}|[eE](?=[\[\]()]|[78Mc]\b))"
_HIGH_BYTES = r"(?:\\x[89a-fA-F][0-9a-fA-F])+"


def _caret(text: str) -> str:
    """`cat -v` also spells each byte of UTF-8, as M- and the byte without its top bit."""
    if not text.startswith("M-"):
        return chr(ord(text[1]) ^ 0x40)
    data = bytes(0x80 | ord(_caret(byte) if len(byte) == 2 else byte) for byte in re.findall(r"M-(\^[?-_]|.)", text))
    return data.decode(errors="surrogateescape")


def _backslash(text: str) -> str:
    if text.lower() in (r"\e", r"\u{1b}"):
        return "\x1b"
    characters = text.encode().decode("unicode-escape")
    if text.startswith(r"\u"):  # JSON spells some characters in two halves
        return characters.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return characters.encode("latin-1").decode(errors="surrogateescape")


def _bracketed(text: str) -> str:
    name = text[1:-1].upper()
    return _NAMES.get(name) or chr(int(name.removeprefix("U+"), 16))


class _Spelling(NamedTuple):
    evidence: tuple[str, ...]  # any of which shows that a log uses it. Each starts with a literal, to be found fast
    spelled: str
    restore: Callable[[str], str]
    could_be_text: bool = False  # such as a shell script's. It is, if the log has real sequences too

    def is_evident(self, text: str) -> bool:
        return any(re.search(evidence, text, re.MULTILINE) for evidence in self.evidence)

    def restored(self, text: str) -> str:
        return re.sub(self.spelled, lambda match: self.restore(match[0]), text)


_SPELLINGS = (
    _Spelling((rf"#0(?:33{_CSI}|15\r?$|15#012)",), r"#0[0-3][0-7]|#177", lambda text: chr(int(text[1:], 8))),
    _Spelling((r"\^M\$\n",), r"\$(?=\n)", lambda _: ""),  # cat -A marks each line's end
    _Spelling((rf"\^(?:\[{_COMMON_CSI}|M\r?$|M\^J)",), r"\^[@G-O\[]|(?:M-(?:\^[?-_]|[ -~]))+", _caret),
    _Spelling(
        (rf"<(?:(?ai:ESC|(?:0x|U\+00)?1b)>{_CSI}|(?:CR|0x0[dD])>(?:<|\r?$))",),
        rf"(?ai:<(?:{'|'.join(_NAMES)}|(?:0x|U\+00)[01][0-9a-f]|1b)>)",
        _bracketed,
    ),
    _Spelling((rf"#(?:x1[bB];?|27;){_COMMON_CSI}",), r"&?#(?:x1[bB];?|27;)", lambda _: "\x1b"),  # XML
    _Spelling(("␛", "␍"), "[␀-␟]", lambda text: chr(ord(text) - ord("␀"))),
    # \r and \n can also be part of a path, such as \EFI\redhat.
    _Spelling(
        (rf"{_BACKSLASH_ESC}{_CSI}", r"\\(?:r|x0[dD]|015|r\\n)\r?$"),
        rf"{_BACKSLASH_ESC}|\\r\\n|\\[ntb](?![a-z])|\\r(?![a-z]+[\\.])|{_HIGH_BYTES}"
        r"|\\(?:x|u00)[01][0-9a-fA-F]|\\0[0-3][0-7]",
        _backslash,
        could_be_text=True,
    ),
    # less's word for ESC, its picture in code page 437, and what a web form leaves of it.
    _Spelling(
        tuple(f"{escape}{_COMMON_CSI}" for escape in ("ESC", "←", "\ufffd")),
        rf"(?:ESC|[←\ufffd])(?={_CSI}|M\r)",
        lambda _: "\x1b",
        could_be_text=True,
    ),
    # Nothing at all is left of ESC.
    _Spelling(
        (r"\[(?<!\x1b\[)(?:[0-9;]{1,20}m[^\n\x1b]{0,200}\[0m|2J\[)",),
        r"(?<!\x1b)(?:\[(?:[0-9][0-9;]*+m(?!s\])|[0-9]+;[0-9]+H|2J|[?=][0-9;]++[hl]|K(?![A-Za-z]))"
        r"|(?<![^\r\n])M(?=\r?\[K))",
        lambda text: f"\x1b{text}",
        could_be_text=True,
    ),
)
# A whole log as one string of Python, C or JSON.
_QUOTED = _Spelling(
    (),
    rf"""{_BACKSLASH_ESC}|\\[\\"'abfnrtv]|{_HIGH_BYTES}|\\x[0-7][0-9a-fA-F]|\\0[0-7]{{2}}|(?:\\u[0-9a-fA-F]{{4}})+""",
    _backslash,
)
_QUOTES = re.compile(r"""\Ab?(["'])(.*)\1\s*\Z""")


class Unspeller:
    def __init__(self, head: str) -> None:
        self._is_quoted = head.count(r"\n") > 2 and "\n" not in head.rstrip() and "\x1b" not in head
        self._is_quoted &= not any(spelling.is_evident(head) for spelling in _SPELLINGS if not spelling.could_be_text)
        self._has_quotes = _QUOTES.fullmatch(head) is not None  # only a log that fits in the head shows both
        self._in_use = set[_Spelling]()
        self._has_real_sequences = False

    def restore(self, text: str) -> str:
        if self._is_quoted:
            return _QUOTED.restored(_QUOTES.sub(r"\2", text) if self._has_quotes else text)
        self._has_real_sequences = self._has_real_sequences or "\x1b[" in text
        for spelling in _SPELLINGS:
            is_possible = not (spelling.could_be_text and self._has_real_sequences)
            if spelling in self._in_use or (is_possible and spelling.is_evident(text)):
                self._in_use.add(spelling)
                text = spelling.restored(text)
        return text
