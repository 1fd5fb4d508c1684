"""Reads bytes as a captured log, in this process."""

from datetime import datetime

from wscons._transcript.files import CHUNK, Allowance, LogFile, unpacked
from wscons._transcript.reading import capture_entries

MODIFIED = datetime(2025, 1, 31, 20).timestamp()


def entries(data, encoding=None, *, warnings=None, chunk=CHUNK):
    data = data.encode() if isinstance(data, str) else data
    file = LogFile("x.log", b"", iter(()), MODIFIED, ([] if warnings is None else warnings).append, Allowance())
    return list(capture_entries(unpacked(file, (data[at : at + chunk] for at in range(0, len(data), chunk))), encoding))


def texts(data, *arguments, **options):
    return [entry.text for entry in entries(data, *arguments, **options)]
