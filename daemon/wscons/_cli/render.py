"""wscons render: the emulator without a daemon."""

import argparse
from collections.abc import Iterator

from wscons._cli import common
from wscons._cli.terminal_options import add_terminal_options
from wscons._display.memory import MemoryDisplay
from wscons._display.painter import Painter
from wscons._emulator.dialect import Size
from wscons._emulator.snapshot import snapshot
from wscons._emulator.stream import Stream
from wscons._emulator.terminal import Terminal
from wscons._errors import UserError, cause
from wscons._fonts import load_typeface
from wscons._png import encode_png

_DEFAULT_SIZE = Size(80, 24)
_REPLIES_KEPT = 1024 * 1024


def configure(parser: argparse.ArgumentParser) -> None:
    add_terminal_options(parser, fallback_size=str(_DEFAULT_SIZE))
    parser.add_argument("--format", choices=["text", "json", "png"], help="default: by the name of OUT, else text")
    parser.add_argument("-o", "--output", metavar="OUT", default="-", help="default: standard output")
    parser.add_argument("file", metavar="FILE", help="- for standard input")
    parser.set_defaults(run=_render)


def _chunks(path: str) -> Iterator[bytes]:
    try:
        with open(0 if path == "-" else path, "rb", buffering=0, closefd=path != "-") as file:
            while chunk := file.read(65536):
                yield chunk
    except OSError as error:
        raise UserError(f"cannot read {path}: {cause(error)}", "name a file, or - for standard input") from None


def _emulate(terminal: Terminal, path: str) -> str:
    """Returns the terminal's replies."""
    stream, replies = Stream(terminal), bytearray()
    for chunk in _chunks(path):
        replies += stream.feed(chunk)[: _REPLIES_KEPT - len(replies)]
    stream.give_up()
    return replies.decode()


def _render(options: argparse.Namespace) -> None:
    suffix = options.output.rpartition(".")[2].lower()
    kind = options.format or (suffix if suffix in ("json", "png") else "text")
    size = options.size or options.dialect.size or _DEFAULT_SIZE
    terminal = Terminal(options.dialect, size)
    typeface = load_typeface(options.font)
    if kind == "png":
        common.refuse_picture_on_terminal(options.output)
        width, height = size.cols * typeface.width, size.rows * typeface.height
        display = MemoryDisplay.of_size(width, height)
        _emulate(terminal, options.file)
        Painter(display.surface, typeface, size).paint(terminal)
        result = encode_png(width, height, display.rgb())
    else:
        replies = _emulate(terminal, options.file)
        result = common.format_screen(snapshot(terminal) | {"replies": replies}, kind)
    common.write_output(options.output, result)
