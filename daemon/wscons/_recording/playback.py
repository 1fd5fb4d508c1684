"""Puts a recording through the emulator again."""

from collections.abc import Iterable, Iterator

from wscons import _dialects
from wscons._emulator.charsets import ENCODINGS
from wscons._emulator.dialect import Size
from wscons._emulator.stream import Stream
from wscons._emulator.terminal import MAX_SIDE, Profile, Terminal
from wscons._errors import UserError
from wscons._recording.records import SECOND, DaemonStart, Dropped, Output, Record, TerminalSetting

_DEFAULT_SIZE = Size(80, 24)
_STRING_PATIENCE = 2 * SECOND  # as on the live console

Event = Output | TerminalSetting | Dropped | DaemonStart


def screen_events(records: Iterable[Record]) -> Iterator[Event]:
    """What changed the screen. A kernel message from before the daemon has the time at which it was shown."""
    time, setting = 0, None
    for record in records:
        if not isinstance(record, Event) or (isinstance(record, Output) and not record.shown):
            continue
        if isinstance(record, TerminalSetting):
            if setting == record[1:]:
                continue
            setting = record[1:]
        time = max(time, record.time)
        yield record._replace(time=time)


def as_shown(event: Output | Dropped) -> tuple[str, bytes]:
    """The source, and the bytes that reach the screen."""
    if isinstance(event, Dropped):
        return "wscons", f"\r\n[wscons: {event}]\r\n".encode()
    return event.source, event.data if event.source == "console" else event.data.replace(b"\n", b"\r\n")


def _profile_and_size(setting: TerminalSetting) -> tuple[Profile, Size]:
    size = Size(setting.cols, setting.rows)
    known = setting.dialect in _dialects.names() and setting.encoding in ENCODINGS
    if not known or not all(1 <= side <= MAX_SIDE for side in size):
        terminal = f"{setting.dialect[:20]!r}, {setting.encoding[:20]!r}, {size}"
        raise UserError(f"the recording is of an unknown terminal: {terminal}", "read it with wscons log")
    return Profile(_dialects.find(setting.dialect), setting.encoding, None, setting.reverse_video), size


class Playback:
    def __init__(self) -> None:
        self.terminal = Terminal(Profile(_dialects.find(_dialects.DEFAULT), "utf-8"), _DEFAULT_SIZE)
        self._streams: dict[str, Stream] = {}
        self._last_output: dict[str, int] = {}

    def apply(self, event: Event) -> None:
        if isinstance(event, DaemonStart):
            self.terminal = Terminal(self.terminal.profile, self.terminal.size)
            self._streams.clear()
        elif isinstance(event, TerminalSetting):
            profile, size = _profile_and_size(event)
            if profile != self.terminal.profile:
                self.terminal.adopt(profile)
            self.terminal.resize(size)
        else:
            if isinstance(event, Dropped):
                self._streams.clear()
            self._show(event.time, *as_shown(event))

    def _show(self, time: int, source: str, data: bytes) -> None:
        if source not in self._streams:
            self._streams[source] = Stream(self.terminal)
        stream = self._streams[source]
        if stream.in_string and time - self._last_output[source] > _STRING_PATIENCE:
            stream.give_up()
        self._last_output[source] = time
        stream.feed(data)
