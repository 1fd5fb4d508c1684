from contextlib import ExitStack

import pytest

from tests.desk.sitting import COLS, ROWS, Desk
from wscons._bindings import Bindings
from wscons._cli.wsconsd import parse_settings
from wscons._daemon.daemon import Daemon
from wscons._desk import pointer


@pytest.fixture
def sit(runtime_dir, monkeypatch):
    monkeypatch.setattr(pointer, "_DOUBLE_CLICK", 60)  # however busy the machine is
    with ExitStack() as resources:

        def start(*arguments, bindings=None, **settings):
            display = ["--display", f"memory:{8 * COLS}x{16 * ROWS}", "--font", "builtin"]
            parsed = parse_settings([*display, "--runtime-dir", str(runtime_dir), *arguments])
            harmless = Bindings({**(bindings or {}), "reboot": []})  # this machine's init is not ours
            daemon = Daemon(parsed._replace(bindings=harmless, **{"layout": "us", **settings}))
            resources.enter_context(daemon.started())
            return Desk(daemon, runtime_dir, resources)

        yield start


@pytest.fixture
def desk(sit):
    return sit()
