"""wscons rescue."""

import argparse

from wscons._control import paths
from wscons._daemon import runtime_dir
from wscons._seat import recovery


def configure(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=_rescue)


def _rescue(_: argparse.Namespace) -> None:
    folder, loan = paths.named_dir() or paths.SERVICE_DIR, None
    if folder.exists():
        with runtime_dir.locked(folder):
            loan = recovery.settle(folder)
            runtime_dir.clear_leftovers(folder)  # a dead daemon's link will lead to someone else's pty
    print(f"gave VT {loan.vt} back to the kernel" if loan else "no VT was left behind")
