"""The options that describe a terminal, for wsconsd and `wscons render` alike."""

import argparse
import re

from wscons import _dialects
from wscons._emulator.dialect import Dialect, Size
from wscons._emulator.terminal import MAX_SIDE
from wscons._errors import UserError


def parse_pair(text: str) -> tuple[int, int] | None:
    match = re.fullmatch(r"\s*([0-9]{1,30})\s*[xX×]\s*([0-9]{1,30})\s*", text)
    return (int(match[1]), int(match[2])) if match else None


def parse_size(text: str) -> Size:
    pair = parse_pair(text)
    if not pair or not all(1 <= side <= MAX_SIDE for side in pair):
        raise argparse.ArgumentTypeError(f"bad size {text!r} (use COLSxROWS, each from 1 to {MAX_SIDE}, as in 80x24)")
    return Size(*pair)


def parse_dialect(name: str) -> Dialect:
    try:
        return _dialects.find(name)
    except UserError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_terminal_options(parser: argparse.ArgumentParser, *, fallback_size: str) -> None:
    parser.add_argument(
        "--dialect",
        metavar="NAME",
        type=parse_dialect,
        default=_dialects.DEFAULT,
        help=f"{', '.join(_dialects.names())} (default: {_dialects.DEFAULT})",
    )
    parser.add_argument(
        "--size", metavar="COLSxROWS", type=parse_size, help=f"default: the dialect's own, else {fallback_size}"
    )
    parser.add_argument("--font", metavar="FILE", help="a PSF font, or 'builtin' (default: an installed one, if any)")
