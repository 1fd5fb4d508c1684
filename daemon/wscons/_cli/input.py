"""The commands for keyboards and mice: `wscons keymap`, `keyboard`, `mouse` and `type`."""

import argparse
import os
import signal
import subprocess
from contextlib import closing, suppress

from wscons._cli import common
from wscons._control.client import Connection, connect
from wscons._control.link import Link
from wscons._errors import UserError, cause

_LOCKS = ("caps", "num", "scroll")


def _add_command(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("command", metavar="COMMAND", nargs="+", help="after --; the mode lasts until it exits")


def _run_command(command: list[str]) -> int:
    """A mode ends with the connection that set it, so this process stays until the command exits."""
    for number in (signal.SIGINT, signal.SIGQUIT):
        signal.signal(number, lambda *_: None)  # these are for the command
    try:
        status = subprocess.call(command)
    except OSError as error:
        raise UserError(f"cannot run {command[0]!r}: {cause(error)}", "check the command after --") from None
    return status if status >= 0 else 128 - status


def configure_keymap(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "layout", metavar="LAYOUT", nargs="?", help="as in de, us,ru or de-latin1 (default: the system's)"
    )
    parser.add_argument("--variant", metavar="V", help="as in nodeadkeys")
    parser.add_argument("--options", metavar="O", help="as in compose:ralt,grp:alt_shift_toggle")
    parser.add_argument("--model", metavar="M", help="as in pc105")
    parser.add_argument("--file", metavar="FILE", help="a keymap for loadkeys, XKB or MINIX, in place of those")
    parser.set_defaults(run=_load_keymap)


def _read_keymap(path: str) -> bytes:
    from wscons._keymaps import MAX_KEYMAP_BYTES  # late: saves 35 ms

    try:
        with open(path, "rb") as file:
            return file.read(MAX_KEYMAP_BYTES + 1)  # enough for the daemon to refuse
    except OSError as error:
        raise UserError(f"cannot read {path}: {cause(error)}", "name a keymap file") from None


def _load_keymap(options: argparse.Namespace) -> None:
    details = {name: getattr(options, name) for name in ("variant", "options", "model")}
    if options.file is not None and (options.layout or any(details.values())):
        raise UserError("a keymap file is a whole layout", "give either --file or a layout")
    with connect() as daemon:
        if options.file is None:
            daemon.set_layout(options.layout, **details)
        else:
            daemon.load_keymap(_read_keymap(options.file), os.path.basename(options.file))


def configure_keyboard(parser: argparse.ArgumentParser) -> None:
    calls = parser.add_subparsers(metavar="CALL", required=True)
    repeat = calls.add_parser("repeat", help="set how a held key repeats")
    repeat.add_argument("--delay", metavar="MS", type=int, help="before the first repeat")
    repeat.add_argument("--rate", metavar="HZ", type=int, help="0 for none")
    repeat.set_defaults(run=_set_repeat)
    locks = calls.add_parser("locks", help="show or set Caps Lock, Num Lock and Scroll Lock, with their lights")
    for name in _LOCKS:
        locks.add_argument(f"--{name}", choices=("on", "off"))
    locks.set_defaults(run=_set_locks)
    raw = calls.add_parser("raw", help="VIDEO_RAW: give the console key codes while a command runs")
    common.add_console_option(raw)
    _add_command(raw)
    raw.set_defaults(run=_raw)
    ascii_mode = calls.add_parser("ascii", help="VIDEO_ASCII: give the console characters again")
    common.add_console_option(ascii_mode)
    ascii_mode.set_defaults(run=_ascii)


def _set_repeat(options: argparse.Namespace) -> None:
    if options.delay is None and options.rate is None:
        raise UserError("nothing to set", "give --delay or --rate")
    with connect() as daemon:
        daemon.set_repeat(options.delay, options.rate)


def _set_locks(options: argparse.Namespace) -> None:
    changes = {name: word == "on" for name in _LOCKS if (word := getattr(options, name))}
    with closing(Link()) as link:
        locks = link.call("locks", fd=None, **changes)[0]
    if not changes:
        print(", ".join(f"{name} {'on' if locks[name] else 'off'}" for name in _LOCKS))


def _raw(options: argparse.Namespace) -> int:
    with connect() as daemon:
        daemon.video_raw(options.console)
        return _run_command(options.command)


def _ascii(options: argparse.Namespace) -> None:
    with connect() as daemon:
        daemon.video_ascii(options.console)


_MOUSE_CALLS = {
    "on": (Connection.video_mouse, "VIDEO_MOUSE: give the console mouse packets while a command runs"),
    "off": (Connection.video_nomouse, "VIDEO_NOMOUSE: let the mouse select text again"),
    "button": (Connection.video_m_button, "VIDEO_M_BUTTON: send packets only for the button"),
    "all": (Connection.video_m_all, "VIDEO_M_ALL: send packets for motion too"),
    "delta": (Connection.video_m_delta, "VIDEO_M_DELTA: print how far the mouse has moved since the last time"),
    "abs": (Connection.video_m_abs, "VIDEO_M_ABS: print how far the mouse has moved since the daemon started"),
}


def configure_mouse(parser: argparse.ArgumentParser) -> None:
    calls = parser.add_subparsers(metavar="CALL", required=True)
    for name, (method, summary) in _MOUSE_CALLS.items():
        call = calls.add_parser(name, help=summary)
        common.add_console_option(call)
        call.set_defaults(run=_mouse, method=method, command=None)
        if name == "on":
            _add_command(call)


def _mouse(options: argparse.Namespace) -> int:
    with connect() as daemon:
        if answer := options.method(daemon, options.console):
            print(*answer)
        return _run_command(options.command) if options.command else 0


def configure_type(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("text", metavar="TEXT", help="a newline in it is the Enter key")
    parser.add_argument("--enter", action="store_true", help="press Enter afterwards")
    parser.add_argument("--uinput", action="store_true", help="use a virtual keyboard, which any VT or program hears")
    parser.set_defaults(run=_type)


def _daemon_is_yet_to_open(keyboard: str) -> bool:
    with suppress(OSError), connect() as daemon:
        status = daemon.status()
        listening = bool(status["vt"] and status["vt"]["in_front"])
        return listening and keyboard not in [device["name"] for device in status["input_devices"]]
    return False


def _type(options: argparse.Namespace) -> None:
    text = options.text + "\n" * options.enter
    if options.uinput:
        from wscons._input.virtual_keyboard import type_text  # late: saves 40 ms

        type_text(text, awaits_reader=_daemon_is_yet_to_open)
        return
    with connect() as daemon:
        daemon.type(text)
