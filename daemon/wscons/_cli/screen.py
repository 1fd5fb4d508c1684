"""wscons dump, screenshot and reset."""

import argparse

from wscons._cli import common
from wscons._control.client import connect


def configure_dump(parser: argparse.ArgumentParser) -> None:
    common.add_console_option(parser)
    parser.add_argument("--format", choices=["text", "json"], default="text")
    parser.set_defaults(run=_dump)


def _dump(options: argparse.Namespace) -> None:
    with connect() as daemon:
        common.write_output("-", [common.format_screen(daemon.dump(options.console), options.format)])


def configure_screenshot(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("output", metavar="OUT.png", help="- for standard output")
    parser.set_defaults(run=_screenshot)


def _screenshot(options: argparse.Namespace) -> None:
    common.refuse_picture_on_terminal(options.output)
    with connect() as daemon:
        common.write_output(options.output, [daemon.screenshot()])


def configure_reset(parser: argparse.ArgumentParser) -> None:
    common.add_console_option(parser)
    parser.set_defaults(run=_reset)


def _reset(options: argparse.Namespace) -> None:
    with connect() as daemon:
        daemon.reset(options.console)
