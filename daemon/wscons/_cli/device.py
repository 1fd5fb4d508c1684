"""`wscons device` serves /dev/wscons until it is stopped. wscons-device.service runs this."""

import argparse
import os
import signal
import sys
from contextlib import closing
from pathlib import Path
from typing import NoReturn

from wscons._control import paths
from wscons._device import libfuse
from wscons._device.server import Server
from wscons._errors import UserError, cause
from wscons._log import log
from wscons._os.loop import READABLE, Loop
from wscons._os.stderr import Stderr
from wscons._service.manager import Manager


def configure(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=_device)


def _open_cuse() -> int:
    try:
        return os.open("/dev/cuse", os.O_RDWR)
    except PermissionError:
        raise UserError("only root may make a device", "try sudo") from None
    except OSError as error:
        raise UserError(f"cannot open /dev/cuse: {cause(error)}", "run modprobe cuse") from None


def serve(channel: int, runtime_dir: Path) -> NoReturn:
    loop = Loop()
    with closing(Server(loop, runtime_dir)) as server:
        session = libfuse.Session(channel, paths.DEVICE.name, server, on_ready=lambda: Manager().tell("READY=1"))

        def serve_one(_events: int) -> None:
            session.serve_one()
            server.end_interrupted()

        os.set_blocking(channel, False)  # a request may be withdrawn between the poll and the read
        loop.watch(channel, READABLE, serve_one)
        loop.on_signal(signal.SIGTERM, sys.exit)
        while True:
            loop.run_once()


def _device(options: argparse.Namespace) -> int:
    log.addHandler(Stderr("wscons"))
    try:
        libfuse.library()
        channel = _open_cuse()
    except UserError as error:
        log.error("%s", error)
        Manager().tell("READY=1")  # so that systemd takes this status for a clean end
        return os.EX_UNAVAILABLE
    serve(channel, paths.named_dir() or paths.SERVICE_DIR)
