"""Finds what `[-b BOOT] [--log-dir DIR | FILE]` names."""

import argparse
import errno
import os
import re
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from wscons._cli import common
from wscons._cli.logs.inputs import OFFSET, Capture, Input, Recording, Stream, no_match
from wscons._cli.progress import Progress
from wscons._control import paths
from wscons._control.link import Link
from wscons._errors import UserError, cause
from wscons._logfile import layout
from wscons._logfile.format import is_recording
from wscons._logfile.reader import BootReader, Reader
from wscons._logfile.segments import Segment, segments_by_boot
from wscons._logview.entries import BootLog, Entry

SERVICE_ROOTS = [paths.SERVICE_DIR / paths.SPOOL, paths.SERVICE_LOG_DIR]
_SUFFIX = ".wsrec"
_HEAD = 128
_BOOT = re.compile(r"[-+]?[0-9a-fA-F][0-9a-fA-F-]*")
_CHECK_INTERVAL = 1.0  # seconds


def or_file(parse: Callable[[str], object]) -> Callable[[str], object]:
    """The type of a `ValueOrFile` option."""

    def value_or_path(word: str) -> object:
        is_value = _BOOT.fullmatch(word) or (word != "-" and not os.path.lexists(word))  # a count looks like a BOOT
        return parse(word) if is_value else Path(word)

    return value_or_path


class ValueOrFile(argparse.Action):
    """For FILE, and for an option whose value may be left out: in `--gaps serial.log` argparse gives it the FILE."""

    def __call__(
        self, parser: argparse.ArgumentParser, options: argparse.Namespace, value: object, flag: str | None = None
    ) -> None:
        if isinstance(value, Path):
            if options.file or options.log_dir:
                parser.error(f"{value} is a second thing to read (name one FILE, or one --log-dir)")
            options.file, value = value, self.const
        if self.option_strings:
            setattr(options, self.dest, value)


def add_recording_options(parser: argparse.ArgumentParser, *, captures: bool = True) -> None:
    summary = "0 is the latest (the default), -1 the one before, 1 the oldest; or an ID"
    parser.add_argument(
        "-b", "--boot", metavar="BOOT", type=or_file(str), action=ValueOrFile, nargs="?", const="0", help=summary
    )
    places = parser.add_mutually_exclusive_group()
    places.add_argument("--log-dir", metavar="DIR", type=Path, help="default: the daemon's")
    summary = f"a recording's folder or .wsrec file{', or any captured log' * captures}; - for standard input"
    places.add_argument("file", metavar="FILE", nargs="?", type=Path, action=ValueOrFile, help=summary)
    if captures:
        parser.add_argument("--encoding", metavar="NAME", help="of a captured log (default: a guess)")
    else:
        parser.set_defaults(encoding=None)


def only_this_login() -> UserError:
    return UserError("you may read only what the console showed since you logged in", "try sudo")


def _read_file(path: Path, count: int, offset: int) -> bytes:
    with open(path, "rb") as file:
        return os.pread(file.fileno(), count, offset)


def _whole_file(path: Path) -> Segment:
    return Segment(str(path), path.stat().st_size, partial(_read_file, path))


def _is_recording(path: Path) -> bool:
    return path.is_file() and (path.suffix == _SUFFIX or is_recording(_read_file(path, _HEAD, 0)))


def _stored(name: str, chunks: Iterable[bytes]) -> Segment:
    """A recording is not read from its start to its end, so one that is piped or compressed needs a file."""
    import tempfile  # late: saves 10 ms

    file = tempfile.TemporaryFile()  # noqa: SIM115
    file.writelines(chunks)
    file.flush()
    return Segment(name, file.tell(), lambda count, offset: os.pread(file.fileno(), count, offset))


def choose(boots: list[Recording], wanted: str) -> Recording:
    if OFFSET.fullmatch(wanted):
        offset = int(wanted)
        index = offset - 1 if offset > 0 else len(boots) - 1 + offset
        matches = boots[index : index + 1] if index >= 0 else []
    else:
        prefix = wanted.lower().replace("-", "")
        matches = [boot for boot in boots if prefix and boot.boot_id.startswith(prefix)]
    if len(matches) != 1:
        raise no_match(wanted, len(matches))
    return matches[0]


class Finder:
    def __init__(
        self,
        options: argparse.Namespace,
        progress: Progress,
        warn: Callable[[str], None] = lambda message: common.complain("wscons", message),
        *,
        follow: bool = False,
    ) -> None:
        self._options, self._progress, self._warn, self._follow = options, progress, warn, follow

    def roots(self) -> list[Path] | None:
        """The spool first, and the log directory last. None if the daemon lets us read a stream only."""
        if self._options.log_dir:
            return [self._options.log_dir]
        try:
            with closing(Link()) as link:
                place = link.call("locate_log")[0]
        except (FileNotFoundError, ConnectionRefusedError):
            return SERVICE_ROOTS
        if problem := place.get("problem"):
            self._warn(f"the daemon reports: {problem}")
        if self._follow:
            threading.Thread(target=self._watch_recorder, args=[problem], daemon=True).start()
        return None if place.get("stream") else [Path(place["spool_dir"]), Path(place["log_dir"])]

    def _watch_recorder(self, known: str | None) -> None:
        """Runs in a thread, so that the lines go on while the daemon is stopped or restarting."""
        while True:
            time.sleep(_CHECK_INTERVAL)
            with suppress(OSError), closing(Link()) as link:
                problem = (link.call("status")[0]["recording"] or {}).get("problem")
                if problem != known:
                    self._warn(
                        f"the daemon reports: {problem}" if problem else "the daemon reports no problem any more"
                    )
                known = problem

    def everything(self) -> list[Recording] | Stream | Capture:
        """Boots come the oldest first, whatever -b says."""
        path = self._options.file or self._options.log_dir
        if not (roots := [path] if path else self.roots()):  # a refusal by the daemon has its own words
            return Stream()
        try:
            if not path:
                return self._under(self._or_remote(roots))
            return self._in_folder(path) if self._options.log_dir or path.is_dir() else self._in_file(path)
        except OSError as error:
            cure = "try sudo" if error.errno == errno.EACCES else "name another file or folder"
            raise UserError(f"cannot read {os.fspath(error.filename or roots[-1])}: {cause(error)}", cure) from None

    def chosen(self, *, every_boot: bool = False) -> list[Input]:
        """Without -b that is the latest boot, but all the boots in a file, or anywhere if `every_boot` is set."""
        found, wanted = self.everything(), self._options.boot
        if isinstance(found, Stream) and wanted not in (None, "0", "-0"):
            raise only_this_login()
        if not isinstance(found, list):
            return [found]
        if wanted is not None or not (every_boot or found[0].is_copy):
            found = [choose(found, "0" if wanted is None else wanted)]
        return list(map(self._prepared, found))

    def one(self) -> Input:
        *others, last = self.chosen()
        if others:
            self._warn(f"{last.name} holds {len(others) + 1} boots, and this is the last (choose another with -b)")
        return last

    def _prepared(self, boot: Recording) -> Recording:
        if self._options.encoding and not layout.is_remote(boot.boot_id):
            raise UserError("the daemon's recording knows its own encoding", "leave out --encoding")
        boot.reader.on_progress = lambda share: self._progress.update(f"reading the boot: {min(share, 1):.0%}")
        if isinstance(boot.reader, BootReader) and (strays := boot.reader.strays()):
            self._warn(f"{boot.name} has files of another boot, such as {strays[0]} (name its folder to read them)")
        return boot._replace(encoding=self._options.encoding, warn=self._warn)

    def _or_remote(self, roots: list[Path]) -> list[Path]:
        """On a machine that does not record itself, the user means what `wscons record` kept."""
        if roots is SERVICE_ROOTS and not any(map(os.path.exists, roots)) and paths.record_dir().is_dir():
            return [paths.record_dir()]
        return roots

    def _under(self, roots: list[Path]) -> list[Recording]:
        running = layout.running_boot_id()
        boots = [Recording(f"boot {one[:8]}", one, BootReader.under(roots, one)) for one in layout.boot_ids(roots)]
        if not boots:
            cure = "name a FILE, or the --log-dir of wsconsd or wscons record"
            raise UserError(f"no boot is recorded in {roots[-1]}", cure)
        if layout.is_remote(boots[-1].boot_id):
            boots[-1] = boots[-1]._replace(is_being_recorded=layout.is_being_recorded(roots[-1]))
        for boot in boots:
            boot.reader.growing = boot.is_being_recorded or (boot.boot_id == running and len(roots) > 1)
        return boots

    def _in_folder(self, folder: Path) -> list[Recording]:
        if layout.boot_folders(folder) or not folder.is_dir():
            return self._under([folder])
        if not (files := [_whole_file(path) for path in sorted(folder.iterdir()) if _is_recording(path)]):
            raise UserError(f"no boot is recorded in {folder}", "name a log directory, a boot's folder or a file")
        boots = self._in_segments(str(folder), files)
        if len(boots) == 1 and len(layout.segment_sizes(folder)) == len(files):
            reader = BootReader(lambda: [folder])
            reader.growing = False
            return [Recording(str(folder), boots[0].boot_id, reader)]
        if self._follow:
            raise UserError(f"{folder} is not as the daemon left it, and cannot be followed", "leave out --follow")
        return boots

    def _in_file(self, path: Path) -> list[Recording] | Capture:
        if str(path) != "-" and _is_recording(path):
            segment = _whole_file(path)
        else:
            from wscons._transcript.files import open_file  # late: saves 10 ms

            file = open_file(path, follow=self._follow, warn=self._warn)
            file = file._replace(chunks=self._counted(file.chunks))
            if not is_recording(file.head):
                return Capture(file, self._options.encoding, self._options.boot)
            segment = _stored(file.name, () if self._follow else file.chunks)
        if self._follow:
            raise UserError("one file of a recording cannot be followed", "name its folder")
        return self._in_segments(segment.name, [segment])

    def _in_segments(self, name: str, files: list[Segment]) -> list[Recording]:
        boots = segments_by_boot(files)
        found = [Recording(name, one, Reader(segments.copy), is_copy=True) for one, segments in boots.items()]
        for boot in found:
            boot.reader.growing = False
        if "" in boots and not found[0].reader.tail():
            raise UserError(f"{name} is not a wscons recording, or is cut off before its first record", "copy it again")
        return found

    def _counted(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        size = 0
        for chunk in chunks:
            size += len(chunk)
            if not chunk:
                self._progress.close()  # a pipe's writer is slow, not we
            self._progress.update(f"reading the file: {size // 1_000_000} MB")
            yield chunk


def boot_log(source: Input, progress: Progress) -> BootLog:
    def entries() -> Iterator[Entry]:
        with closing(progress):
            everything = source.entries(follow=False, raw=False, suffices=None)
            yield from (entry for entry in everything if isinstance(entry, Entry))

    if isinstance(source, Capture):
        return BootLog(source.name, "", "unknown", None, entries())
    if isinstance(source, Stream):
        return BootLog(source.name, layout.running_boot_id() or "", "running", time.monotonic_ns(), entries())
    tail = source.reader.tail()
    return BootLog(source.name, source.boot_id, source.ending(tail), source.end(tail), entries())


def open_boot(options: argparse.Namespace) -> BootLog:
    """The boot that the options of `add_recording_options` choose. Without -b, a capture gives all of its boots."""
    progress = Progress()
    return boot_log(Finder(options, progress).one(), progress)


def open_named_boot(word: str, options: argparse.Namespace) -> BootLog:
    """`word` is a FILE if there is one of that name, and else a BOOT."""
    is_file = word == "-" or os.path.lexists(word) or not _BOOT.fullmatch(word)
    choice = {"file": Path(word), "log_dir": None, "boot": None} if is_file else {"file": None, "boot": word}
    return open_boot(argparse.Namespace(**vars(options) | choice | {"encoding": None}))
