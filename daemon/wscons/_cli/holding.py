"""Runs a command while this process keeps a mode on, since such a mode ends with the connection that set it."""

import argparse
import signal
import subprocess

from wscons._errors import UserError, cause


def add_command(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("command", metavar="COMMAND", nargs="+", help="after --; the mode lasts until it exits")


def run_command(command: list[str]) -> int:
    for number in (signal.SIGINT, signal.SIGQUIT):
        signal.signal(number, lambda *_: None)  # these are for the command
    try:
        status = subprocess.call(command)
    except OSError as error:
        raise UserError(f"cannot run {command[0]!r}: {cause(error)}", "check the command after --") from None
    return status if status >= 0 else 128 - status
