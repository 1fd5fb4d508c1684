"""wscons keymap and wscons keyboard."""

import argparse
import os

from wscons._cli import common, holding
from wscons._control.client import connect
from wscons._errors import UserError, cause


def configure_keymap(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("layout", metavar="LAYOUT", nargs="?", help="as in de or us,ru (default: the system's)")
    parser.add_argument("--variant", metavar="V", help="as in nodeadkeys")
    parser.add_argument("--options", metavar="O", help="as in compose:ralt,grp:alt_shift_toggle")
    parser.add_argument("--model", metavar="M", help="as in pc105")
    parser.add_argument("--file", metavar="FILE", help="a MINIX KMAZ file or a whole XKB keymap, in place of those")
    parser.set_defaults(run=_load_keymap)


def _read_keymap(path: str) -> bytes:
    from wscons._keymaps import MAX_KEYMAP_BYTES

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
    raw = calls.add_parser("raw", help="VIDEO_RAW: give the console key codes while a command runs")
    common.add_console_option(raw)
    holding.add_command(raw)
    raw.set_defaults(run=_raw)
    ascii_mode = calls.add_parser("ascii", help="VIDEO_ASCII: give it characters again")
    common.add_console_option(ascii_mode)
    ascii_mode.set_defaults(run=_ascii)


def _set_repeat(options: argparse.Namespace) -> None:
    if options.delay is None and options.rate is None:
        raise UserError("nothing to set", "give --delay or --rate")
    with connect() as daemon:
        daemon.set_repeat(options.delay, options.rate)


def _raw(options: argparse.Namespace) -> int:
    with connect() as daemon:
        daemon.video_raw(options.console)
        return holding.run_command(options.command)


def _ascii(options: argparse.Namespace) -> None:
    with connect() as daemon:
        daemon.video_ascii(options.console)
