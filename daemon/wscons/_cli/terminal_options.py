"""The settings that `wscons render`, `replay` and `set` share with wsconsd."""

import argparse

from wscons._config.definition import SETTINGS
from wscons._config.flags import add_flag
from wscons._emulator.terminal import Profile


def add_profile_options(parser: argparse.ArgumentParser, *, dialect: str | None, fallback_size: str) -> None:
    add_flag(parser, SETTINGS["dialect"]._replace(unset=dialect or "as it is"), default=dialect)
    add_flag(parser, SETTINGS["encoding"])
    add_flag(parser, SETTINGS["size"]._replace(unset=f"the dialect's own, else {fallback_size}"))
    add_flag(parser, SETTINGS["reverse-video"]._replace(unset="off" if dialect else "as it is"))


def add_font_option(parser: argparse.ArgumentParser) -> None:
    add_flag(parser, SETTINGS["font"])


def add_font_size_option(parser: argparse.ArgumentParser) -> None:
    add_flag(parser, SETTINGS["font-size"]._replace(unset="the font's own"))


def profile_of(options: argparse.Namespace) -> Profile:
    return Profile(options.dialect, options.encoding, options.size, bool(options.reverse_video))
