"""Has kbd's `loadkeys` compile the kernel's keymaps, so that every key means what it means on the kernel's console.

With --mktable, loadkeys opens no console and loads nothing: it prints the kernel's tables as C source.
"""

import re
import subprocess
from typing import NamedTuple

from wscons._errors import UserError, cause

PROGRAM = "loadkeys"
_SECONDS = 4
_KEYS = _MAX_TABLES = 256  # NR_KEYS and MAX_NR_KEYMAPS
_CHARACTER = r"'(\\[0-7]+|\\.|[^\\])'"
_ACCENT = re.compile(rf"\{{{_CHARACTER}, {_CHARACTER}, (?:{_CHARACTER}|(0x\w+))\}}")


class Tables(NamedTuple):
    keys: dict[int, list[int]]  # for each combination of modifiers, the action of each key code
    strings: dict[int, str]  # what the function keys type
    accents: dict[tuple[str, str], str]


def compile_named(name: str) -> Tables:
    """`name` is a path, or a name that loadkeys looks for in its own folders."""
    return _parse(name, _run(name, name, b""))


def compile_text(name: str, source: bytes) -> Tables:
    return _parse(name, _run(name, "-", source + b"\n"))


def _run(name: str, argument: str, source: bytes) -> str:
    problem, command = f"cannot load keymap {name}", [PROGRAM, "--quiet", "--mktable", "--unicode", "--", argument]
    try:
        done = subprocess.run(command, input=source, capture_output=True, timeout=_SECONDS, cwd="/", check=False)
    except FileNotFoundError:
        raise UserError(f"{problem}: it needs loadkeys", "install kbd") from None
    except OSError as error:
        raise UserError(f"{problem}: cannot run loadkeys: {cause(error)}", "reinstall kbd") from None
    except ValueError:
        raise UserError(f"cannot load keymap {name!r}: no file can have that name", "check the name") from None
    except subprocess.TimeoutExpired:
        raise UserError(f"{problem}: loadkeys did not finish in {_SECONDS} s", "try wscons reload") from None
    if done.returncode:
        first = done.stderr.decode(errors="replace").strip().partition("\n")[0].removeprefix(f"{PROGRAM}: ")
        words = "".join(filter(str.isprintable, first[:200]))
        if argument in words and source == b"":
            raise UserError(f"{problem}: loadkeys does not find it", "check the name; Debian has them in console-data")
        raise UserError(f"{problem}: loadkeys says {words!r}", "correct the file, or choose another")
    return done.stdout.decode("latin-1")


def _parse(name: str, source: str) -> Tables:
    arrays = dict(re.findall(r"\b(\w+)\[\w*\] = \{\n(.*?)^\};", source, re.DOTALL | re.MULTILINE))
    try:
        tables = _items(arrays["key_maps"])[:_MAX_TABLES]
        keys = {modifiers: _actions(arrays[table]) for modifiers, table in enumerate(tables) if table != "0"}
        text = "".join(_unquoted(each) or "\0" for each in re.findall(f"{_CHARACTER}|0", arrays["func_buf"]))
        strings = {
            number: text[int(start.removeprefix("func_buf + ")) :].partition("\0")[0]
            for number, start in enumerate(_items(arrays["func_table"]))
            if start != "0"
        }
        accents = {
            (_unquoted(accent), _unquoted(base)): _unquoted(result) or _character(int(number, 16))
            for accent, base, result, number in reversed(_ACCENT.findall(arrays["accent_table"]))  # the first counts
        }
    except (KeyError, ValueError, OverflowError):
        cure = "name an XKB layout instead"
        raise UserError(f"cannot load keymap {name}: wscons cannot read what loadkeys made of it", cure) from None
    return Tables(keys, {number: _decoded(string) for number, string in strings.items()}, accents)


def _actions(array: str) -> list[int]:
    """A character is its code point with the top four bits flipped. In the source, everything else is."""
    actions = [int(action, 16) ^ 0xF000 for action in _items(array)]
    if len(actions) != _KEYS or not all(0 <= action <= 0xFFFF for action in actions):
        raise ValueError("not a table of keys")
    return actions


def _character(code: int) -> str:
    """Half of a UTF-16 pair could not be sent to a console."""
    return chr(code).encode(errors="replace").decode()


def _items(array: str) -> list[str]:
    return [item for item in map(str.strip, array.split(",")) if item]


def _unquoted(character: str) -> str:
    return chr(int(character[1:], 8)) if character[1:].isdigit() else character[-1:]


def _decoded(string: str) -> str:
    return string.encode("latin-1", "replace").decode(errors="replace")
