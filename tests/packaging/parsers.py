"""The whole command lines of both programs."""

import argparse

from wscons._cli import common, wscons
from wscons._config import flags


def daemon_parser():
    parser = common.Parser(prog="wsconsd")
    common.add_version(parser)
    flags.add_flags(parser)
    return parser


def client_parser():
    """The program itself builds only the chosen command's part."""
    parser = wscons._parser(None)
    for name in wscons._COMMANDS:
        subparsers(parser).choices[name] = subparsers(wscons._parser(name)).choices[name]
    return parser


def subparsers(parser):
    return next((action for action in parser._actions if isinstance(action, argparse._SubParsersAction)), None)


def commands(parser):
    """Each command below `parser`, at any depth, with its summary."""
    if action := subparsers(parser):
        for listed in action._choices_actions:
            yield action.choices[listed.dest], listed.help
            yield from commands(action.choices[listed.dest])
