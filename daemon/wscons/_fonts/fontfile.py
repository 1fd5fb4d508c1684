"""Reading a font file, gzipped or not, in bounded time and memory."""

import os
import stat
import zlib

from wscons._errors import UserError, cause

MAX_MEBIBYTES = 16
MAX_BYTES = MAX_MEBIBYTES << 20

CHOOSE_ANOTHER = "name a PSF console font, or try --font builtin"
REINSTALL = "reinstall the font, or try --font builtin"

_GZIP_MAGIC = b"\x1f\x8b"
_GZIP_FRAMING = 16 + zlib.MAX_WBITS
_MAX_GZIP_MEMBERS = 16


def refusal(path: str, reason: str, cure: str) -> UserError:
    # A newline in the name must not break the message's one line.
    shown = path if path and path.isprintable() else repr(path)
    return UserError(f"cannot load font {shown}: {reason}", cure)


def read_font_file(path: str) -> bytes:
    """The file's content, unpacked."""
    try:
        data = _read_regular_file(path)
    except PermissionError as error:
        raise refusal(path, cause(error), "make it readable, or try --font builtin") from error
    except OSError as error:
        raise refusal(path, cause(error), "check the path, or try --font builtin") from error
    except ValueError as error:
        raise refusal(path, "no file can have that name", CHOOSE_ANOTHER) from error
    if len(data) > MAX_BYTES:
        raise refusal(path, f"it is larger than {MAX_MEBIBYTES} MiB", CHOOSE_ANOTHER)
    return _gunzip(path, data) if data.startswith(_GZIP_MAGIC) else data


def _read_regular_file(path: str) -> bytes:
    # Look before opening: merely opening a device can have effects, such as arming a watchdog.
    mode = os.stat(path).st_mode
    if not stat.S_ISREG(mode):
        raise refusal(path, "it is a directory" if stat.S_ISDIR(mode) else "it is not a regular file", CHOOSE_ANOTHER)
    # O_NONBLOCK, in case a FIFO has taken the file's place since.
    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK | os.O_NOCTTY), "rb") as file:
        return file.read(MAX_BYTES + 1) or b""


def _gunzip(path: str, packed: bytes) -> bytes:
    data = b""
    for _ in range(_MAX_GZIP_MEMBERS):
        member = zlib.decompressobj(_GZIP_FRAMING)
        try:
            data += member.decompress(packed, MAX_BYTES + 1 - len(data))
        except zlib.error as error:
            raise refusal(path, "its gzip data is corrupt", REINSTALL) from error
        if len(data) > MAX_BYTES:
            raise refusal(path, f"it unpacks to more than {MAX_MEBIBYTES} MiB", CHOOSE_ANOTHER)
        if not member.eof:
            raise refusal(path, "its gzip data is cut short", REINSTALL)
        packed = member.unused_data
        if not packed.startswith(_GZIP_MAGIC):
            return data
    raise refusal(path, f"it has more than {_MAX_GZIP_MEMBERS} gzip members", "unpack it with gunzip")
