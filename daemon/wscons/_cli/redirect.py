"""`wscons redirect` sends the console's output to another terminal, and `wscons release` ends the redirection."""

import argparse
import os
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial

from wscons._cli.job_control import Hold, hold_terminal
from wscons._console.ttys import Device
from wscons._control.client import connect
from wscons._control.link import Link
from wscons._control.wire import DETACH_KEY_NAME
from wscons._errors import UserError, cause
from wscons._os.loop import READABLE
from wscons._os.processes import Process, session_on


def _standard_terminal() -> int | None:
    return next(filter(os.isatty, range(3)), None)


@contextmanager
def _terminal(path: str | None, action: str) -> Iterator[int]:
    """A descriptor for `path`, or else for this terminal. Failures name it."""
    path = path or os.environ.get("SUDO_TTY")  # sudo's own pty would end with this command
    here = _standard_terminal()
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


def _add_terminal_or(parser: argparse.ArgumentParser, flag: str, meaning: str) -> None:
    either = parser.add_mutually_exclusive_group()
    either.add_argument(flag, action="store_true", help=meaning)
    either.add_argument("tty", metavar="TTY", nargs="?", help="default: this terminal")


def configure_redirect(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--input", action="store_true", help=f"take its keys too; this terminal's until {DETACH_KEY_NAME}"
    )
    _add_terminal_or(parser, "--new", "make a pty, for output and input, and print its path")
    parser.set_defaults(run=_redirect)


def _terminal_to_hold(fd: int) -> int | None:
    """None unless the keys of `fd` come to this command's shell, which would take some of them if the command ended.

    sudo passes the keys on through a pty of its own, so the terminals of this process's ancestors count too.
    """
    here, device = _standard_terminal(), Device.at(fd)
    if here is not None and Device.at(here) == device:
        return fd
    with suppress(OSError):
        process = Process.read(os.getpid())
        if os.ttyname(fd) == "/dev/tty" or process.terminal == device.number:
            return fd
        while process.terminal != device.number:
            process = Process.read(process.parent)  # fails after PID 1
        return here
    return None


def _redirect_until_detached(fd: int, hold: Hold) -> None:
    with closing(Link()) as link:
        link.call("redirect_held", fd=fd)
        hold.loop.watch(link.fileno(), READABLE, lambda _: hold.end("detached"))
        hold.run()
        with suppress(OSError):  # if the entry is still there, wait until the daemon has restored the terminal
            link.call("release", fd=fd)


def _warn_of_other_reader(fd: int) -> None:
    device = Device.at(fd)
    if session_on(device.number, device.filesystem):
        warning = f"a program on {os.ttyname(fd)} may take some of the keys (run wscons redirect --input there instead)"
        print(f"wscons: {warning}", file=sys.stderr)


def _redirect(options: argparse.Namespace) -> None:
    with connect() as daemon:
        if options.new:
            print(daemon.redirect_new())
            return
        with _terminal(options.tty, "redirect to") as fd:
            if options.input and (own := _terminal_to_hold(fd)) is not None:
                hold_terminal(own, partial(_redirect_until_detached, own))
                return
            daemon.redirect(fd, input=options.input)
            if options.input:
                _warn_of_other_reader(fd)


def configure_release(parser: argparse.ArgumentParser) -> None:
    _add_terminal_or(parser, "--all", "end every redirection")
    parser.set_defaults(run=_release)


def _release(options: argparse.Namespace) -> None:
    with connect() as daemon:
        if options.all:
            daemon.release_all()
            return
        with _terminal(options.tty, "release") as fd:
            daemon.release(fd)
