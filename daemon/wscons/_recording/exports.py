"""The formats of asciinema and scriptreplay. Each takes at least one frame."""

import json
from collections.abc import Callable, Iterator
from itertools import chain

from wscons._recording.frames import Frame

_TERM = "xterm-256color"


def _json_line(value: object) -> bytes:
    return json.dumps(value).encode() + b"\n"


def asciicast(frames: Iterator[Frame]) -> Iterator[bytes]:
    """Version 2."""
    first = next(frames)
    size = first.size
    yield _json_line({"version": 2, "width": size.cols, "height": size.rows, "env": {"TERM": _TERM}})
    for frame in chain([first], frames):
        if frame.size != size:
            size = frame.size
            yield _json_line([round(frame.seconds, 6), "r", str(size)])
        if frame.text:
            yield _json_line([round(frame.seconds, 6), "o", frame.text])


def typescript(frames: Iterator[Frame], write_timing: Callable[[bytes], object]) -> Iterator[bytes]:
    """With the classic timing file, which every scriptreplay reads. The first line is not played."""
    first, previous = next(frames), 0.0
    yield f'Script exported by wscons [TERM="{_TERM}" COLUMNS="{first.size.cols}" LINES="{first.size.rows}"]\n'.encode()
    for frame in chain([first], frames):
        if data := frame.text.encode():
            write_timing(f"{frame.seconds - previous:.6f} {len(data)}\n".encode())
            previous = frame.seconds
            yield data
