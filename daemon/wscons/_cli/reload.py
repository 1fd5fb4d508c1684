"""wscons reload."""

import argparse
from contextlib import closing

from wscons._control.link import Link


def configure(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=_reload)


def _reload(_: argparse.Namespace) -> None:
    with closing(Link()) as link:
        if left := link.call("reload")[0]:
            print(f"these take effect at the next restart, which keeps logins: {', '.join(left)}")
