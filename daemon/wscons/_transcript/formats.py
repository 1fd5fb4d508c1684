"""Takes the console's output, and its times, out of each kind of file: plain, asciicast, `script`, ttyrec and JSON."""

import json
import re
import struct
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date, datetime
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from wscons._transcript.decoding import Decoder
from wscons._transcript.escapes import Unspeller
from wscons._transcript.files import CHUNK, PAUSE, LogFile, as_file
from wscons._transcript.stamps import LAST_SECOND, Stamp, TimePrefixes, has_time_prefixes, nanoseconds
from wscons._transcript.transcriber import MAX_LINE

_NUMBER = r"\d{1,10}(?:\.\d+)?(?:[eE]-\d+)?"
_ASCIICAST = re.compile(r'\s*\{(?=.*"version"\s*:\s*([23])\b)(?=.*"(?:width|term)"\s*:|.*\n\[)')
_ASCIICAST_1 = re.compile(r'\s*\{(?=.*?"version"\s*:\s*1\b).*?"stdout"\s*:\s*\[', re.DOTALL)
_FRAME_1 = re.compile(rf'\s*+,?\s*+\[\s*({_NUMBER})\s*,\s*("(?:[^"\\]++|\\.)*+")\s*\]')
_JSON_LINES = re.compile(r'\{.*"(?:__REALTIME_TIMESTAMP|log)" ?:')
MAX_JSON = 4 * 1024 * 1024  # characters in a line. Parsing can take 25 times as much memory
_SCRIPT_HEADER = b"Script started on "
_EXPORT_HEADER = b"Script exported by wscons "
_SCRIPT_TIMING = re.compile(r"(?:([A-Z]) )?(\d{1,9}\.\d+) (?:(\d{1,9}) *$)?")
_SCRIPT_TRAILER = 1024  # the most that follows the timed output
_TTYREC = struct.Struct("<III")
_HEADER_DATE = re.compile(r"(?:PuTTY log|Script started on) (\d{4})[-.](\d\d)[-.](\d\d)")
_MALFORMED = (ValueError, TypeError, LookupError, OverflowError, AttributeError, RecursionError)


class Output(NamedTuple):
    text: str  # empty where the file paused
    stamp: Stamp | None = None


def _blocks(chunks: Iterable[bytes], decoder: Decoder) -> Iterator[str]:
    """Whole lines, or of a very long line whole words. An empty block is a pause."""
    rest = ""
    for chunk in chunks:
        text = rest + decoder.decode(chunk)
        end = text.rfind("\n") + 1
        if chunk == PAUSE:
            end = len(text)
        elif not end and len(text) > CHUNK:
            end = text.rfind(" ", -CHUNK) + 1 or len(text)
        rest = text[end:]
        if end:
            yield text[:end]
        if chunk == PAUSE:
            yield ""
    if rest := rest + decoder.decode(b"", final=True):
        yield rest


def _peek(blocks: Iterator[str]) -> tuple[str, Iterator[str]]:
    """The start, as far as it is there without waiting, and all the blocks."""
    head, pause = "", list[str]()
    for block in blocks:
        head += block
        if not block:
            pause.append(block)
        if pause or len(head) > CHUNK // 2:
            break
    head = head.removeprefix("\ufeff")
    return head, chain([head] if head else [], pause, blocks)


def _lines(blocks: Iterable[str]) -> Iterator[str]:
    """With their line feeds. An empty one is a pause."""
    rest = ""
    for block in blocks:
        *lines, rest = (rest + block).split("\n") if "\n" in block else [rest + block]
        yield from (f"{line}\n" for line in lines)
        if len(rest) > MAX_LINE:
            yield rest
            rest = ""
        if not block:
            yield ""
    if rest:
        yield rest


def _plain(file: LogFile, blocks: Iterator[str], unspeller: Unspeller, decoder: Decoder) -> Iterator[Output]:
    blocks = (decoder.mend(unspeller.restore(block)).replace("\xa0", " ") for block in blocks)  # from a web page
    head, blocks = _peek(blocks)
    if "\r" in head and "\n" not in head:
        head, blocks = head.replace("\r", "\n"), (block.replace("\r", "\n") for block in blocks)
    if not has_time_prefixes(head):
        yield from map(Output, blocks)
        return
    prefixes, stamp = TimePrefixes(_first_day(file, head)), None
    for line in _lines(blocks):
        own_stamp, text = prefixes.split(line)
        stamp = own_stamp or stamp
        if text or not line:
            yield Output(text, stamp)


def _first_day(file: LogFile, head: str) -> date:
    with suppress(ValueError):
        if header := _HEADER_DATE.search(head):
            return date(*map(int, header.groups()))
    return date.fromtimestamp(min(max(file.modified, 0), LAST_SECOND))


def _from_seconds(seconds: float) -> int | None:
    return round(seconds * 1e6) * 1000 if 0 <= seconds < LAST_SECOND else None


def _stamp(elapsed: float, start: float | None) -> Stamp:
    return Stamp(_from_seconds(elapsed), _from_seconds(start + elapsed) if start else None)


def _parsed(line: str) -> Any:
    if len(line) > MAX_JSON:
        raise ValueError("too long")
    return json.loads(line)


def _json(line: str) -> Any:
    """Also of a line that was cut off inside its last string."""
    for end, closing in ((None, ""), (None, "]"), (None, '"]'), (line.rfind("\\"), '"]')):
        with suppress(ValueError):
            return _parsed(line[:end] + closing)
    raise ValueError("not JSON")


def _asciicast(lines: Iterator[str], version: int) -> Iterator[Output]:
    """A line that is not an event is kept as text."""
    start, elapsed = None, 0.0
    for line in lines:
        try:
            event = _json(line)
            if isinstance(event, dict):
                start = float(event.get("timestamp") or 0)
                continue
            moment = float(event[0]) + (elapsed if version == 3 else 0)
            stamp, elapsed = _stamp(moment, start), moment
            if event[1] == "o" and event[2]:
                yield Output("" + event[2], stamp)
        except _MALFORMED:
            if not line.isspace() and not line.startswith("#"):  # a comment
                yield Output(line)


def _asciicast_1(blocks: Iterator[str], frames_start: int) -> Iterator[Output]:
    """One JSON object, which is read a frame at a time."""
    text, at, elapsed = "", frames_start, 0.0
    for block in blocks:
        text += block
        while frame := _FRAME_1.match(text, at):
            at, elapsed = frame.end(), elapsed + float(frame[1])
            try:
                yield Output(json.loads(frame[2], strict=False) or "\0", _stamp(elapsed, None))
            except ValueError:
                yield Output(frame[2])
        text, at = text[at:], 0
        if len(text) > MAX_LINE:
            break
    if not text.lstrip().startswith("]"):  # cut off, or damaged
        yield from map(Output, chain(["\n", text], blocks))


def _json_lines(lines: Iterator[str]) -> Iterator[Output]:
    """From `journalctl -o json`, or Docker's log driver."""
    for line in lines:
        try:
            fields = _parsed(line)
            if "log" in fields:
                moment = datetime.fromisoformat(fields["time"]).timestamp()
                yield Output("" + fields["log"], Stamp(wall=_from_seconds(moment)))
            else:
                yield _journal_entry(fields)
        except _MALFORMED:
            yield Output(line)


def _journal_entry(fields: dict[str, Any]) -> Output:
    text = fields["MESSAGE"]
    text = bytes(text).decode(errors="replace") if isinstance(text, list) else text
    program = fields.get("SYSLOG_IDENTIFIER") or fields.get("_COMM", "unknown")
    if program == "kernel":
        prefix = f"<{fields.get('PRIORITY', 6)}>"
    else:
        prefix = f"{program}[{fields['_PID']}]: " if "_PID" in fields else f"{program}: "
    since_boot = fields.get("_SOURCE_MONOTONIC_TIMESTAMP") or fields["__MONOTONIC_TIMESTAMP"]
    times = (_from_seconds(int(time) / 1e6) for time in (since_boot, fields["__REALTIME_TIMESTAMP"]))
    return Output(f"{prefix}{text}\n", Stamp(*times))


def _timings(path: Path) -> Iterator[tuple[float, int]]:
    """The delay before each piece of output, and its size. Any other event has only a delay."""
    with open(path, encoding="latin-1") as lines:
        while line := lines.readline(CHUNK):
            if not (match := _SCRIPT_TIMING.match(line)):
                return
            yield float(match[2]), int(match[3] or 0) if match[1] in (None, "O") else 0


def _timing_file(path: Path, header: bytes) -> Path | None:
    """`script` keeps the times in a second file, which has no fixed name. The right one adds up to the log's size."""
    suffixes = (".timing", ".tm", ".time", ".times")
    names = [stem + suffix for stem in (path.name, path.stem) for suffix in suffixes]
    for name in (*names, "timing", "timing.txt", "timing.log", "time.txt", "time.log"):
        with suppress(OSError):
            if (candidate := path.with_name(name)).is_file():
                timed = sum(size for _, size in _timings(candidate))
                if timed and 0 <= path.stat().st_size - len(header) - timed <= _SCRIPT_TRAILER:
                    return candidate
    return None


def _script(file: LogFile, timing: Path, decoder: Decoder) -> Iterator[Output]:
    log, start, elapsed = as_file(file.chunks), None, 0.0
    header = log.readline().decode(errors="replace")
    with suppress(*_MALFORMED):
        start = datetime.fromisoformat(header[len(_SCRIPT_HEADER) :].partition(" [")[0].strip()).timestamp()
    yield Output(header)
    for delay, size in _timings(timing):
        elapsed += delay
        for done in range(0, size, CHUNK):
            if text := decoder.mend(decoder.decode(log.read(min(size - done, CHUNK)))):
                yield Output(text, _stamp(elapsed, start))
    yield Output(decoder.mend(decoder.decode(log.read(), final=True)) + "\n")


def _is_ttyrec(head: bytes) -> bool:
    """It has no signature. Text has no NUL where the microseconds and the size have theirs."""
    at = frames = 0
    while at + _TTYREC.size <= len(head):
        seconds, microseconds, size = _TTYREC.unpack_from(head, at)
        if seconds < 10**8 or microseconds >= 10**6 or not 0 < size <= CHUNK:
            return False
        at, frames = at + _TTYREC.size + size, frames + 1
    return frames > 1 or at == len(head) > 0


def _ttyrec(file: LogFile, decoder: Decoder) -> Iterator[Output]:
    log = as_file(file.chunks)
    while len(header := log.read(_TTYREC.size)) == _TTYREC.size:
        seconds, microseconds, size = _TTYREC.unpack(header)
        if text := decoder.mend(decoder.decode(log.read(min(size, CHUNK)))):
            yield Output(text, Stamp(wall=nanoseconds(f"{seconds}.{microseconds:06}")))


def outputs(file: LogFile, encoding: str | None) -> Iterator[Output]:
    decoder = Decoder(file.head, encoding, lambda doubt: file.warn(f"{file.name} {doubt}"))
    if _is_ttyrec(file.head):
        return _ttyrec(file, decoder)
    header = file.head[: file.head.find(b"\n") + 1]
    if (
        header.startswith((_SCRIPT_HEADER, _EXPORT_HEADER))
        and file.path
        and file.nesting == 1  # the sizes are checked against that of the file as it lies
        and (timing := _timing_file(file.path, header))
    ):
        return _script(file, timing, decoder)
    head, blocks = _peek(_blocks(file.chunks, decoder))
    if cast := _ASCIICAST.match(head):
        return _asciicast(_lines(map(decoder.mend, blocks)), int(cast[1]))
    if cast := _ASCIICAST_1.match(head):
        return _asciicast_1(map(decoder.mend, blocks), cast.end())
    if _JSON_LINES.match(head):
        return _json_lines(_lines(map(decoder.mend, blocks)))
    return _plain(file, blocks, Unspeller(head), decoder)
