from contextlib import ExitStack, closing

import pytest

from tests.running import Daemon, Pty


@pytest.fixture(autouse=True)
def runtime_dir(tmp_path, monkeypatch):
    """No test finds a daemon that it did not start."""
    monkeypatch.setenv("WSCONS_RUNTIME_DIR", str(tmp_path / "run"))
    return tmp_path / "run"


@pytest.fixture
def start_daemon(runtime_dir):
    with ExitStack() as started:

        def start(*arguments, folder=runtime_dir):
            daemon = Daemon(folder, *arguments)
            started.callback(daemon.stop)
            return daemon

        yield start


@pytest.fixture
def daemon(start_daemon):
    return start_daemon()


@pytest.fixture
def new_pty():
    with ExitStack() as opened:
        yield lambda *size: opened.enter_context(closing(Pty(*size)))
