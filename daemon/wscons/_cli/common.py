"""What the commands share: argument parsing, one-line errors, and writing to a file or a terminal."""

import argparse
import errno
import json
import os
import signal
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import Any, NoReturn

from wscons._control.paths import CONSOLE_VARIABLE
from wscons._errors import UserError, cause

_OTHER_PICTURES = "apng avif bmp gif heic ico jpeg jpg jxl mkv mp4 pbm pdf pgm pnm ppm svg tga tif tiff webm webp xpm"


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        # Every option makes a formatter, which would import shutil, bz2 and lzma to learn the terminal's width.
        super().__init__(allow_abbrev=False, formatter_class=partial(argparse.HelpFormatter, width=80), **options)

    def format_help(self) -> str:
        self.formatter_class = argparse.HelpFormatter
        return super().format_help()

    def error(self, message: str) -> NoReturn:
        complain(self.prog, message if message.endswith(")") else f"{message} (see {self.prog} --help)")
        sys.exit(2)


class PrintVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> NoReturn:
        from importlib.metadata import version  # late: saves 25 ms and 3 MB

        print(parser.prog, version("wscons"))
        sys.exit(0)


def add_version(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--version", action=PrintVersion, nargs=0, help="print the version and exit")


def add_console_option(parser: argparse.ArgumentParser) -> None:
    here = os.environ.get(CONSOLE_VARIABLE) or 0
    parser.add_argument("--console", metavar="N", type=int, default=here, help=f"default: ${CONSOLE_VARIABLE}, else 0")


def output_name(name: str) -> str:
    """An option's type. It refuses a name that promises a kind of picture other than PNG."""
    if (suffix := os.path.splitext(name)[1][1:].lower()) in _OTHER_PICTURES.split():
        raise argparse.ArgumentTypeError(f"cannot write {suffix.upper()} files (for a picture, end the name in .png)")
    return name


def complain(program: str, message: str) -> None:
    printable = "".join(c if c.isprintable() else repr(c)[1:-1] for c in message)
    print(f"{program}: {printable}", file=sys.stderr)


def _replace_closed_streams() -> None:
    """Or the next file to be opened would take a stream's place. Reading and printing still fail, but with an error."""
    for name, mode, flags in [("stdin", "r", os.O_WRONLY), ("stdout", "w", os.O_RDONLY), ("stderr", "w", os.O_WRONLY)]:
        if getattr(sys, name) is None:
            fd = os.open(os.devnull, flags)
            os.set_inheritable(fd, True)
            setattr(sys, name, open(fd, mode, closefd=False))  # noqa: SIM115


def _abandon_output() -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the flush at exit complains


def _explain(error: OSError) -> str:
    if error.filename:
        return f"{error.filename}: {cause(error)}"
    try:
        sys.stdout.flush()
        if error.errno in (errno.EBADF, errno.ENOSPC):
            os.write(sys.stdout.fileno(), b"")
    except OSError as failure:
        _abandon_output()
        return str(_unwritable("-", failure))
    return error.strerror or str(error)


def _unwritable(path: str, error: OSError) -> UserError:
    if path == "-" and error.errno == errno.EBADF:
        return UserError("cannot write the output: standard output is closed", "to discard it, use >/dev/null")
    return UserError(
        f"cannot write {'the output' if path == '-' else path}: {cause(error)}", "choose another place for it"
    )


def run(program: str, body: Callable[[], int | None]) -> int:
    """The exit status of `body`, with its failure as one line."""
    _replace_closed_streams()
    try:
        status = body() or 0
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        _abandon_output()
        return 128 + signal.SIGPIPE
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except UserError as error:
        complain(program, str(error))
    except OSError as error:
        complain(program, _explain(error))
    except MemoryError:
        complain(program, "out of memory (use a smaller size)")
    return 1


def format_screen(screen: dict[str, Any], kind: str) -> bytes:
    text = (
        json.dumps(screen, ensure_ascii=False)
        if kind == "json"
        else "\n".join(screen.get("scrollback", []) + screen["lines"])
    )
    return f"{text}\n".encode()


def refuse_picture_on_terminal(path: str) -> None:
    if path == "-" and sys.stdout.isatty():
        raise UserError("will not write a PNG file to a terminal", "name a file for it")


def refuse_overwriting(source: str, path: str) -> None:
    with suppress(OSError):
        if path != "-" and os.path.isfile(path) and os.path.samefile(0 if source == "-" else source, path):
            raise UserError(f"{path} is both the input and the output", "choose another name for the output")


def write_output(path: str, parts: Iterable[bytes]) -> None:
    """The file is not touched until the first part is there."""
    parts = iter(parts)
    first = next(parts)
    try:
        with open(sys.stdout.fileno() if path == "-" else path, "wb", closefd=path != "-") as output:
            for part in chain([first], parts):
                output.write(part)
                output.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _unwritable(path, error) from None


def window_size() -> tuple[int, int]:
    """A serial line, or a pipe, has none."""
    cols, rows = os.get_terminal_size(1) if os.isatty(1) else (0, 0)
    return cols or 80, rows or 24


def show(text: str) -> None:
    sys.stdout.buffer.write(text.encode(sys.stdout.encoding, "replace"))
    sys.stdout.buffer.flush()
