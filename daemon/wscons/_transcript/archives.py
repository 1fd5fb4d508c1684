"""Gives the files in a zip or tar archive, such as a CI system's download of a job's logs."""

import bz2
import copy
import tarfile
import tempfile
import zipfile
from collections.abc import Iterator
from itertools import chain
from typing import Any

from wscons._errors import UserError
from wscons._transcript.files import DAMAGE, LogFile, chunks_of, decompress_lzma, unpacked, until_damage

_DAMAGE = (*DAMAGE, zipfile.BadZipFile, tarfile.TarError)
_TAR_EXTENSIONS = (b"L", b"K", b"x", b"X", b"g")  # long names, and pax's headers
_MAX_EXTENSION = 16 * 1024
_HAS_END_MARK = 2  # among the flags of a zip's member, if LZMA packed it


class _TarHeader(tarfile.TarInfo):
    def _proc_member(self, archive: tarfile.TarFile) -> Any:
        """tarfile's hook for subclasses. tarfile reads an extension whole, and may take quadratic time over it."""
        if self.size < 0 or (self.type in _TAR_EXTENSIONS and self.size > _MAX_EXTENSION):
            raise tarfile.ReadError(f"a header claims {self.size} bytes")
        return super()._proc_member(archive)  # type: ignore[misc]


class _TarStream:
    """Ends only once. To skip a member, tarfile goes on reading for as long as the header says, even past the end."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chain(filter(None, chunks), [b""])

    def read(self, _size: int) -> bytes:
        if (chunk := next(self._chunks, None)) is None:
            raise tarfile.ReadError("unexpected end of data")
        return chunk


def _member(archive: LogFile, name: str, content: Iterator[bytes]) -> LogFile:
    member = archive._replace(name=f"{name} in {archive.name}", path=None)
    return unpacked(member, until_damage(content, member, _DAMAGE))


def _zip_content(packed: zipfile.ZipFile, info: zipfile.ZipInfo) -> Iterator[bytes]:
    """zipfile puts no limit on the memory for bzip2 and LZMA, so it is asked for those still packed."""
    if info.compress_type not in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA):
        return chunks_of(packed.open(info))
    stored = copy.copy(info)
    stored.compress_type, stored.file_size = zipfile.ZIP_STORED, info.compress_size
    del stored.CRC  # which is that of the unpacked bytes
    content = packed.open(stored)
    if info.compress_type == zipfile.ZIP_BZIP2:
        return chunks_of(bz2.BZ2File(content))
    size = b"\xff" * 8 if info.flag_bits & _HAS_END_MARK else info.file_size.to_bytes(8, "little")
    return decompress_lzma(chain([content.read(9)[4:] + size], chunks_of(content)))  # with a .lzma file's header


def _in_zip(archive: LogFile) -> Iterator[LogFile]:
    with tempfile.TemporaryFile() as file:  # a zip's index is at its end, and a pipe cannot go back
        file.writelines(archive.chunks)
        with zipfile.ZipFile(file) as packed:
            for info in packed.infolist():
                if not info.is_dir() and not info.filename.startswith("__MACOSX/"):
                    yield _member(archive, info.filename, _zip_content(packed, info))


def _in_tar(archive: LogFile) -> Iterator[LogFile]:
    stream: Any = _TarStream(archive.chunks)
    with tarfile.open(fileobj=stream, mode="r|", tarinfo=_TarHeader) as packed:
        for info in packed:
            if info.isfile() and (content := packed.extractfile(info)):
                yield _member(archive, info.name, chunks_of(content))


def members(archive: LogFile) -> Iterator[LogFile]:
    """Each must be read before the next is asked for."""
    try:
        yield from (_in_zip if archive.head.startswith(b"PK") else _in_tar)(archive)
    # zipfile's word for a password or an unknown method, and tarfile's for a sparse file's map that is cut off.
    except (*_DAMAGE, RuntimeError, IndexError) as error:
        raise UserError(f"cannot unpack {archive.name}: {error}", "unpack it first, or get another copy") from None
