"""The command line of wsconsd."""

import argparse
import logging
import sys
from pathlib import Path

from wscons import _dialects
from wscons._cli import common
from wscons._cli.terminal_options import add_font_option, add_profile_options, parse_pair, profile_of
from wscons._control.paths import SERVICE_LOG_DIR
from wscons._daemon.daemon import Daemon
from wscons._daemon.settings import DisplayChoice, Settings

_MAX_VT = 63


def _parse_display(text: str) -> DisplayChoice:
    kind, colon, rest = text.partition(":")
    if text == "auto":
        return DisplayChoice("auto")
    if kind == "fbdev" and (rest or not colon):
        return DisplayChoice("fbdev", rest)
    if kind == "serial" and rest:
        return DisplayChoice("serial", rest)
    if kind == "memory" and (size := parse_pair(rest)):
        return DisplayChoice("memory", size=size)
    raise argparse.ArgumentTypeError(f"unknown display {text!r} (use auto, fbdev[:PATH], serial:PATH or memory:WxH)")


def _parse_vt(text: str) -> int:
    if text not in map(str, range(1, _MAX_VT + 1)):
        raise argparse.ArgumentTypeError(f"bad VT {text!r} (use a number from 1 to {_MAX_VT})")
    return int(text)


def parse_settings(arguments: list[str]) -> Settings:
    parser = common.Parser(
        prog="wsconsd",
        usage="%(prog)s [OPTION...] [-- COMMAND...]",
        description="A Linux console in user space.",
        epilog="COMMAND runs on the console, and the daemon exits with its status.",
    )
    parser.add_argument(
        "--display",
        metavar="KIND",
        type=_parse_display,
        default="auto",
        help="auto (the default), fbdev[:PATH], serial:PATH, or memory:WxH, which needs no device or privilege",
    )
    add_profile_options(parser, dialect=_dialects.DEFAULT, fallback_size="as many as fit")
    add_font_option(parser)
    parser.add_argument("--capture", action="store_true", help="take /dev/console and the kernel's messages")
    parser.add_argument("--mirror", metavar="TTY", action="append", default=[], help="copy the console there too")
    parser.add_argument("--log-dir", metavar="DIR", type=Path, help=f"record there (with --capture: {SERVICE_LOG_DIR})")
    parser.add_argument("--vt", metavar="N", type=_parse_vt, help="the kernel VT to hold (default: a free one from 8)")
    parser.add_argument("--runtime-dir", metavar="DIR", type=Path, help="where the endpoint and the socket appear")
    common.add_version(parser)

    split = arguments.index("--") if "--" in arguments else len(arguments)
    options = parser.parse_args(arguments[:split])
    if options.vt and options.display.kind in ("memory", "serial"):
        parser.error(f"a {options.display.kind} display takes no VT (leave out --vt)")
    return Settings(
        display=options.display,
        profiles=(profile_of(options),) * 4,
        font=options.font,
        capture=options.capture,
        mirrors=options.mirror,
        vt=options.vt,
        log_dir=options.log_dir or (SERVICE_LOG_DIR if options.capture else None),
        runtime_dir=options.runtime_dir,
        command=arguments[split + 1 :],
    )


def main() -> int:
    logging.basicConfig(format="wsconsd: %(message)s", level=logging.INFO)
    return common.run("wsconsd", lambda: Daemon(parse_settings(sys.argv[1:])).run())


if __name__ == "__main__":
    sys.exit(main())
