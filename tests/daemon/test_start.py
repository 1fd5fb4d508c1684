"""What the daemon imports, and when. `make bench` measures the time that the start takes."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.running import Daemon
from wscons import _dialects

# The real command, which names each module that it has at the loop's first turn.
PROGRAM = """
import signal, sys

def report(frame, event, _):
    if event == "call" and frame.f_code.co_qualname == "Loop.run_once":
        sys.setprofile(None)
        print("loop", *sys.modules)
        signal.raise_signal(signal.SIGTERM)

from wscons._cli.wsconsd import main
sys.setprofile(report)
status = main()
import wscons._input.devices, wscons._seat.seat, wscons._display.drm, wscons._keymaps.xkb
print("devices", *sys.modules)
sys.exit(status)
"""

# Each of these costs over 10 ms or half a megabyte.
COSTLY = {"asyncio", "dataclasses", "freetype", "hashlib", "inspect", "pyroute2", "shutil", "ssl", "tempfile"}
# Once the loop runs, these files may be another version's, or on a disk that has failed.
NEEDED_LATER = {
    *("wscons._config.reloading", "wscons._fonts.psf"),
    *(f"wscons._dialects.{name.replace('-', '_')}" for name in _dialects.names() if name != _dialects.DEFAULT),
}


@pytest.fixture(scope="module", params=[False, True], ids=["plain", "recording"])
def modules(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("start")
    options = ["--display=memory:640x384", "--font=builtin", *[f"--log-dir={folder}/log"] * request.param]
    environment = os.environ | {"WSCONS_RUNTIME_DIR": str(folder / "run")}
    lines = subprocess.check_output([sys.executable, "-c", PROGRAM, *options], text=True, env=environment)
    return {moment: set(names) for moment, *names in map(str.split, lines.splitlines())}


def test_what_calls_need_is_imported_before_the_loop_runs(modules):
    assert NEEDED_LATER - modules["loop"] == set()


def test_real_devices_bring_in_nothing_costly(modules):
    assert "evdev" in modules["devices"]
    assert modules["devices"] & COSTLY == set()


def test_a_faulty_dialect_that_is_not_in_use_does_not_stop_the_start():
    program = "import sys, wscons._cli.wsconsd as d; sys.modules['wscons._dialects.aux'] = None; sys.exit(d.main())"
    options = ["--display=memory:640x384", "--font=builtin", "--", "true"]
    done = subprocess.run([sys.executable, "-c", program, *options], text=True, capture_output=True)
    assert (done.returncode, done.stderr.partition(" faulty")[0]) == (0, "wsconsd: the file of dialect 'aux' is")


@pytest.mark.parametrize("command", [[], ["--", "cat"]])
def test_huge_pages_are_turned_off_unless_a_command_would_inherit_that(tmp_path, command):
    daemon = Daemon(tmp_path / "run", *command)
    status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    daemon.stop()
    inherited = "THP_enabled:\t1" in Path("/proc/self/status").read_text()
    assert ("THP_enabled:\t1" in status) == (inherited and bool(command))
