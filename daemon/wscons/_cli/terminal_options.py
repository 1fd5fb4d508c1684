"""The options that describe a terminal, for wsconsd, `wscons render` and `wscons set` alike."""

import argparse
import re
from collections.abc import Callable
from typing import TypeVar

from wscons import _dialects
from wscons._emulator import charsets
from wscons._emulator.dialect import Size
from wscons._emulator.terminal import MAX_SIDE, Profile
from wscons._errors import UserError

T = TypeVar("T")


def parse_pair(text: str) -> tuple[int, int] | None:
    match = re.fullmatch(r"\s*([0-9]{1,30})\s*[xX×]\s*([0-9]{1,30})\s*", text)
    return (int(match[1]), int(match[2])) if match else None


def _parse_size(text: str) -> Size:
    pair = parse_pair(text)
    if not pair or not all(1 <= side <= MAX_SIDE for side in pair):
        raise argparse.ArgumentTypeError(f"bad size {text!r} (use COLSxROWS, each from 1 to {MAX_SIDE}, as in 80x24)")
    return Size(*pair)


def _looked_up(find: Callable[[str], T]) -> Callable[[str], T]:
    def parse(name: str) -> T:
        try:
            return find(name)
        except UserError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parse


def add_profile_options(parser: argparse.ArgumentParser, *, dialect: str | None, fallback_size: str) -> None:
    parser.add_argument(
        "--dialect",
        metavar="NAME",
        type=_looked_up(_dialects.find),
        default=dialect,
        help=f"{', '.join(_dialects.names())} (default: {dialect or 'as it is'})",
    )
    parser.add_argument(
        "--encoding",
        metavar="NAME",
        type=_looked_up(charsets.find_encoding),
        help=f"{', '.join(charsets.ENCODINGS)} (default: the dialect's own)",
    )
    parser.add_argument(
        "--size", metavar="COLSxROWS", type=_parse_size, help=f"default: the dialect's own, else {fallback_size}"
    )
    parser.add_argument(
        "--reverse-video", action=argparse.BooleanOptionalAction, help="start with black and white exchanged"
    )


def add_font_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--font", metavar="FILE", help="a PSF font, or 'builtin' (default: an installed one, if any)")


def profile_of(options: argparse.Namespace) -> Profile:
    return Profile(options.dialect, options.encoding, options.size, bool(options.reverse_video))
