"""Opens a file or standard input as a stream of bytes, and undoes any compression. The content tells, not the name."""

import bz2
import gzip
import io
import lzma
import os
import select
import stat
import sys
import time
import zlib
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import IO, Any, NamedTuple

from wscons._errors import UserError, cause
from wscons._transcript import zstd

CHUNK = 64 * 1024
PAUSE = b""  # as a chunk: the writer has nothing more for now
_PAUSE_SECONDS = 0.25
_MAX_NESTING = 4
_LZMA_ALONE = [b"]" + (1 << bits).to_bytes(4, "little") for bits in range(18, 27)]  # each preset's dictionary
_LZMA_MEBIBYTES = 130  # twice what `xz -9` needs, and as much as libzstd allows itself
FREE_MEBIBYTES, MAX_RATIO = 64, 2500  # gzip reaches 1032 at most, and a tar archive in it counts twice


class Allowance:
    """Limits all that is unpacked from one file, since a few hundred bytes can unpack to terabytes."""

    def __init__(self) -> None:
        self._left = FREE_MEBIBYTES << 20

    def earn(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        for chunk in chunks:
            self._left += MAX_RATIO * len(chunk)
            yield chunk

    def spend(self, size: int, name: str) -> None:
        self._left -= size
        if self._left < 0:
            problem = f"{name} unpacks to more than {FREE_MEBIBYTES} MiB, and {MAX_RATIO} times its size"
            raise UserError(problem, "if that is right, unpack it first")


class LogFile(NamedTuple):
    name: str
    head: bytes  # the first 64 KiB, or what a pipe gave before it paused
    chunks: Iterator[bytes]  # all of it, the head included
    modified: float
    warn: Callable[[str], None]
    allowance: Allowance
    path: Path | None = None
    is_followed: bool = False
    nesting: int = 0


class _Reader(io.RawIOBase):
    """Chunks, as the file that the standard library's unpackers want."""

    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._chunks, self._rest = filter(None, chunks), memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        rest = self._rest or memoryview(next(self._chunks, b""))
        size = min(len(buffer), len(rest))
        buffer[:size], self._rest = rest[:size], rest[size:]
        return size


def as_file(chunks: Iterable[bytes]) -> io.BufferedReader:
    return io.BufferedReader(_Reader(chunks))


def chunks_of(file: io.BufferedIOBase | IO[bytes]) -> Iterator[bytes]:
    """In small steps, since an unpacker that meets damage gives nothing of that step."""
    assert isinstance(file, io.BufferedIOBase)
    with file:
        while chunk := file.read1(io.DEFAULT_BUFFER_SIZE):
            yield chunk


def decompress_lzma(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """LZMAFile would set aside as much memory as the file asks for."""
    stream = lzma.LZMADecompressor(memlimit=_LZMA_MEBIBYTES << 20)
    for chunk in chunks:
        while chunk or not (stream.eof or stream.needs_input):
            if stream.eof:
                if not (chunk := chunk.lstrip(b"\0")):  # padding between streams
                    break
                stream = lzma.LZMADecompressor(memlimit=_LZMA_MEBIBYTES << 20)
            if data := stream.decompress(chunk, io.DEFAULT_BUFFER_SIZE):
                yield data
            chunk = stream.unused_data
    if not stream.eof:
        raise EOFError


_DECOMPRESSORS: dict[bytes | tuple[bytes, ...], Callable[[Iterator[bytes]], Iterator[bytes]]] = {
    b"\x1f\x8b\x08": lambda chunks: chunks_of(gzip.GzipFile(fileobj=as_file(chunks))),
    (b"\xfd7zXZ\0", *_LZMA_ALONE): decompress_lzma,
    tuple(b"BZh%d1AY&SY" % n for n in range(1, 10)): lambda chunks: chunks_of(bz2.BZ2File(as_file(chunks))),
    zstd.SIGNATURES: zstd.decompress,
}
DAMAGE = (OSError, EOFError, ValueError, lzma.LZMAError, zlib.error)


def until_damage(
    chunks: Iterator[bytes], file: LogFile, errors: tuple[type[Exception], ...] = DAMAGE
) -> Iterator[bytes]:
    size = 0
    try:
        for chunk in chunks:
            file.allowance.spend(len(chunk), file.name)
            size += len(chunk)
            yield chunk
    except errors as error:
        if isinstance(error, lzma.LZMAError) and "limit" in str(error):
            raise UserError(f"unpacking {file.name} needs over {_LZMA_MEBIBYTES} MiB", "unpack it first") from None
        fault = "is cut off" if isinstance(error, EOFError) else f"is damaged ({error})"
        if not size:
            raise UserError(f"{file.name} {fault}, and nothing in it can be read", "get another copy") from None
        file.warn(f"{file.name} {fault}; only its first {size} bytes could be unpacked")


def unpacked(outer: LogFile, chunks: Iterator[bytes]) -> LogFile:
    """The file that `chunks` make up, under the name of `outer`."""
    if outer.nesting > _MAX_NESTING:
        raise UserError(f"{outer.name} is packed more than {_MAX_NESTING} times over", "unpack it first")
    head, rest = b"", chunks
    for chunk in chunks:
        head += chunk
        if chunk == PAUSE and head:
            rest = chain([PAUSE], chunks)
            break
        if len(head) >= CHUNK:
            break
    file = outer._replace(head=head, chunks=chain([head] if head else [], rest), nesting=outer.nesting + 1)
    for signature, decompress in _DECOMPRESSORS.items():
        if head.startswith(signature):
            return unpacked(file, until_damage(decompress(file.chunks), file))
    return file


def _unreadable(name: str, error: OSError) -> UserError:
    cure = "try sudo" if isinstance(error, PermissionError) else "name a file, or - for standard input"
    return UserError(f"cannot read {name}: {cause(error)}", cure)


def _read(file: io.FileIO, name: str, follow: bool) -> Iterator[bytes]:
    try:
        with file:
            is_regular = stat.S_ISREG(os.fstat(file.fileno()).st_mode)
            while True:
                if not select.select([file], [], [], _PAUSE_SECONDS)[0]:
                    yield PAUSE
                    select.select([file], [], [])
                if chunk := os.read(file.fileno(), CHUNK):
                    yield chunk
                elif follow and is_regular:
                    yield PAUSE
                    time.sleep(_PAUSE_SECONDS)
                    if os.fstat(file.fileno()).st_size < file.tell():  # as when QEMU is started again
                        file.seek(0)
                else:
                    return
    except OSError as error:
        raise _unreadable(name, error) from None


def _print_warning(message: str) -> None:
    print("wscons:", "".join(c if c.isprintable() else "?" for c in message), file=sys.stderr)


def open_file(path: str | Path, *, follow: bool = False, warn: Callable[[str], None] = _print_warning) -> LogFile:
    """`-` is standard input. With `follow`, the chunks go on as the file grows."""
    is_stdin = str(path) == "-"
    name = "standard input" if is_stdin else str(path)
    try:
        file = io.FileIO(0 if is_stdin else path, closefd=not is_stdin)
        modified = os.fstat(file.fileno()).st_mtime
    except OSError as error:
        raise _unreadable(name, error) from None
    unread = LogFile(name, b"", iter(()), modified, warn, Allowance(), None if is_stdin else Path(path), follow)
    return unpacked(unread, unread.allowance.earn(_read(file, name, follow)))
