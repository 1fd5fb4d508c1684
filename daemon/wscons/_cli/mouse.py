"""wscons mouse."""

import argparse

from wscons._cli import common, holding
from wscons._control.client import Connection, connect

_CALLS = {
    "on": (Connection.video_mouse, "VIDEO_MOUSE: give the console mouse packets while a command runs"),
    "off": (Connection.video_nomouse, "VIDEO_NOMOUSE: let the mouse select text again"),
    "button": (Connection.video_m_button, "VIDEO_M_BUTTON: send packets only for the button"),
    "all": (Connection.video_m_all, "VIDEO_M_ALL: send packets for motion too"),
    "delta": (Connection.video_m_delta, "VIDEO_M_DELTA: print how far it has moved since the last time"),
    "abs": (Connection.video_m_abs, "VIDEO_M_ABS: print how far it has moved since the daemon started"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    calls = parser.add_subparsers(metavar="CALL", required=True)
    for name, (method, summary) in _CALLS.items():
        call = calls.add_parser(name, help=summary)
        common.add_console_option(call)
        call.set_defaults(run=_run, method=method, command=None)
        if name == "on":
            holding.add_command(call)


def _run(options: argparse.Namespace) -> int:
    with connect() as daemon:
        if answer := options.method(daemon, options.console):
            print(*answer)
        return holding.run_command(options.command) if options.command else 0
