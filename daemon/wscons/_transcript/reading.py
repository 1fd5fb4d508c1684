"""Turns a captured log into entries, each with its time, its level and the number of its boot."""

from collections.abc import Iterable, Iterator

from wscons._errors import UserError
from wscons._logfile.records import SECOND, CaughtUp
from wscons._logview.entries import NOTICE, Entry
from wscons._transcript.files import LogFile
from wscons._transcript.formats import outputs
from wscons._transcript.page import Line
from wscons._transcript.restarts import Restarts
from wscons._transcript.stamps import Stamp, kernel_prefix, message
from wscons._transcript.transcriber import Transcriber

_PIECE = 256 * 1024  # characters. One event of a terminal recording may hold millions of lines
_ZIP, _TAR, _TAR_OFFSET = b"PK\3\4", (b"ustar\0", b"ustar  \0"), 257
# Between two lines. Otherwise the clock was set, as on a board that starts in 1970.
_PLAUSIBLE_STEP = range(-1800 * SECOND, 90 * 86400 * SECOND)
_NOT_LOGS = {
    b"LPKSHHRH": ("a file of systemd's journal", "pipe journalctl --file FILE into wscons log -"),
    b"\x04\x22\x4d\x18": ("compressed with LZ4", "pipe lz4 -dc FILE into wscons log -"),
    b"7z\xbc\xaf\x27\x1c": ("a 7-Zip archive", "unpack it first"),
    b"Rar!\x1a\x07": ("a RAR archive", "unpack it first"),
    b"\x7fELF": ("a program or a core dump", "name a log"),
    b"%PDF-": ("a PDF document", "save its text, and name that"),
    b"\x89PNG\r\n": ("a picture", "name a log"),
    b"\xff\xd8\xff\xe0": ("a picture", "name a log"),
    b"\xff\xd8\xff\xe1": ("a picture", "name a log"),
}


class _Boots:
    """Numbers the boots in a file, and counts each one's time from its start."""

    def __init__(self) -> None:
        self._restarts = Restarts()
        self._number = 1
        self._start: int | None = None
        self._previous = 0

    def entry(self, line: Line) -> Entry:
        kernel = kernel_prefix(line.text)
        if self._restarts.is_restart(message(line.text, kernel)):
            self._number += 1
            self._start = None
        if not line.stamp:
            return line.entry(kernel.time, None, kernel.time, str(self._number), kernel)
        begun = self._since_start(line.begun or line.stamp)
        return line.entry(self._since_start(line.stamp), line.stamp.wall, begun, str(self._number), kernel)

    def _since_start(self, stamp: Stamp) -> int:
        moment = stamp.wall or 0 if stamp.elapsed is None else stamp.elapsed
        if self._start is None:
            self._start = 0 if self._number == 1 and stamp.elapsed is not None else moment
        elif stamp.elapsed is None and moment - self._previous not in _PLAUSIBLE_STEP:
            self._start += moment - self._previous
        self._previous = moment
        return max(moment - self._start, 0)

    def notice(self, text: str) -> Entry:
        return Entry(None, None, str(self._number), NOTICE, "".join(c if c.isprintable() else "?" for c in text))


def is_archive(file: LogFile) -> bool:
    return file.head.startswith(_ZIP) or file.head.startswith(_TAR, _TAR_OFFSET)


def _entries(file: LogFile, encoding: str | None, boots: _Boots) -> Iterator[Entry | CaughtUp]:
    for signature, (kind, cure) in _NOT_LOGS.items():
        if file.head.startswith(signature):
            raise UserError(f"{file.name} is {kind}", cure)
    if is_archive(file):
        from wscons._transcript.archives import members  # late: saves 20 ms

        yield from _entries_of_each(members(file), encoding, boots)
        return
    transcriber = Transcriber()
    for text, stamp in outputs(file, encoding):
        for at in range(0, len(text), _PIECE):
            yield from map(boots.entry, transcriber.feed(text[at : at + _PIECE], stamp))
        if not text:
            yield from map(boots.entry, transcriber.flush(unfinished=file.is_followed))
            yield CaughtUp()
    yield from map(boots.entry, transcriber.finish())


def _entries_of_each(files: Iterable[LogFile], encoding: str | None, boots: _Boots) -> Iterator[Entry | CaughtUp]:
    for file in files:
        yield boots.notice(f"-- {file.name} --")
        try:
            yield from _entries(file, encoding, boots)
        except UserError as error:
            file.warn(str(error))


def capture_entries(file: LogFile, encoding: str | None = None) -> Iterator[Entry | CaughtUp]:
    """In the file's order, with a CaughtUp whenever a pipe or a followed file pauses."""
    return _entries(file, encoding, _Boots())
