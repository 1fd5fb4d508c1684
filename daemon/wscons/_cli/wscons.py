"""The command line of wscons."""

import argparse
import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from wscons._cli import attach, common, render
from wscons._cli.terminal_options import add_profile_options
from wscons._control import paths
from wscons._control.client import connect
from wscons._daemon import runtime_dir
from wscons._errors import UserError, cause
from wscons._seat import recovery


def _dump(options: argparse.Namespace) -> None:
    with connect() as daemon:
        common.write_output("-", [common.format_screen(daemon.dump(options.console), options.format)])


def _screenshot(options: argparse.Namespace) -> None:
    common.refuse_picture_on_terminal(options.output)
    with connect() as daemon:
        common.write_output(options.output, [daemon.screenshot()])


def _type(options: argparse.Namespace) -> None:
    with connect() as daemon:
        daemon.type(options.text + "\n" * options.enter)


def _set(options: argparse.Namespace) -> None:
    changes = {name: getattr(options, name) for name in ("encoding", "size", "reverse_video")}
    changes["dialect"] = options.dialect and options.dialect.name
    if all(value is None for value in changes.values()):
        raise UserError("nothing to set", "give --dialect, --encoding, --size or --reverse-video")
    with connect() as daemon:
        daemon.configure(options.console, **changes)
    if options.dialect:
        print(f"in a shell that is already on that console, run: export TERM={options.dialect.term}")


def _reset(options: argparse.Namespace) -> None:
    with connect() as daemon:
        daemon.reset(options.console)


def _status_lines(status: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "pid", str(status["pid"])
    for display in status["displays"]:
        yield "display", "{name}, {width}x{height}, {bits_per_pixel} bits".format(**display)
    if vt := status["vt"]:
        yield "vt", f"{vt['number']}, {'in front' if vt['in_front'] else 'away'}"
    yield "font", "{name}, {width}x{height}".format(**status["font"])
    for device in status["input_devices"]:
        yield "keyboard", "{path}, {name}".format(**device)
    for console in status["consoles"]:
        yield "console", "{number}, {tty}, {dialect}, {encoding}, {size[cols]}x{size[rows]}".format(**console)
    yield "capture", "/dev/console" if status["capture"] else "off"
    targets = [target["tty"] + " (with input)" * target["input"] for target in status["stack"]]
    yield "stack", " > ".join([*targets, "screen"])
    yield "counters", ", ".join(f"{count} {name.replace('_', ' ')}" for name, count in status["counters"].items())


def _status(options: argparse.Namespace) -> None:
    with connect() as daemon:
        status = daemon.status()
    if options.json:
        print(json.dumps(status))
    else:
        print("\n".join(f"{label:9}{text}" for label, text in _status_lines(status)))


@contextmanager
def _terminal(path: str | None, action: str) -> Iterator[int]:
    """A descriptor for `path`, or else for this terminal. Failures name it."""
    here = next(filter(os.isatty, range(3)), None)
    if path is None and here is None:
        raise UserError(f"cannot {action} this terminal: there is none", "name one, such as /dev/pts/3")
    try:
        fd = os.dup(here or 0) if path is None else os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
    except OSError as error:
        raise UserError(f"cannot open {path}: {cause(error)}", "name a terminal that you may use") from None
    try:
        yield fd
    except OSError as error:
        raise OSError(error.errno, f"cannot {action} {path or 'this terminal'}: {error.strerror}") from None
    finally:
        os.close(fd)


def _redirect(options: argparse.Namespace) -> None:
    with connect() as daemon, _terminal(options.tty, "redirect to") as fd:
        daemon.redirect(fd, input=options.input)


def _release(options: argparse.Namespace) -> None:
    with connect() as daemon, _terminal(options.tty, "release") as fd:
        daemon.release(fd)


def _rescue(_: argparse.Namespace) -> None:
    folder, loan = paths.named_dir() or paths.SERVICE_DIR, None
    if recovery.note_path(folder).exists():
        with runtime_dir.locked(folder):
            loan = recovery.settle(folder)
    print(f"gave VT {loan.vt} back to the kernel" if loan else "no VT was left behind")


def _parser() -> argparse.ArgumentParser:
    parser = common.Parser(
        prog="wscons",
        description="Uses the console that wsconsd runs.",
        epilog=f"The daemon is the one in ${paths.VARIABLE}, else your own, else the service.",
    )
    common.add_version(parser)
    commands = parser.add_subparsers(metavar="COMMAND", required=True)

    def command(name: str, summary: str, run: Callable[[argparse.Namespace], None] | None) -> argparse.ArgumentParser:
        subparser = commands.add_parser(name, help=summary, description=summary)
        subparser.set_defaults(run=run)
        return subparser

    render.configure(command("render", "emulate a file and print its last screen; needs no daemon", None))

    dump = command("dump", "print a live screen", _dump)
    dump.add_argument("--format", choices=["text", "json"], default="text")

    screenshot = command("screenshot", "save the display's pixels", _screenshot)
    screenshot.add_argument("output", metavar="OUT.png", help="- for standard output")

    typing = command("type", "type on the visible console", _type)
    typing.add_argument("text", metavar="TEXT", help="a newline in it is the Enter key")
    typing.add_argument("--enter", action="store_true", help="press Enter afterwards")

    status = command("status", "show displays, keyboards, consoles, the stack and counters", _status)
    status.add_argument("--json", action="store_true")

    redirect = command("redirect", "send the console's output to a terminal", _redirect)
    redirect.add_argument("--input", action="store_true", help="take the console's input from it too")
    release = command("release", "end a redirection", _release)
    for subparser in (redirect, release):
        subparser.add_argument("tty", metavar="TTY", nargs="?", help="default: this terminal")

    summary = f"use a console from this terminal; {attach.DETACH_KEY_NAME} detaches"
    attaching = command("attach", summary, lambda options: attach.attach(options.console))
    setting = command("set", "change a running console; a new dialect brings its own encoding and size", _set)
    add_profile_options(setting, dialect=None, fallback_size="as many as fit")
    resetting = command("reset", "clear a console and reset its modes", _reset)
    for subparser in (dump, attaching, setting, resetting):
        subparser.add_argument("--console", metavar="N", type=int, default=0, help="default: 0")

    command("rescue", "give the kernel back the VT of a daemon that was killed", _rescue)
    return parser


def main() -> int:
    options = _parser().parse_args()
    return common.run("wscons", lambda: options.run(options))


if __name__ == "__main__":
    sys.exit(main())
