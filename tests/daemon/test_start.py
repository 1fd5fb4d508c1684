"""Importing is most of the start, so what is imported when is pinned here. The time itself is `make bench`'s."""

import os
import subprocess
import sys

import pytest

from wscons import _dialects

# The real command, which names each module that it has at the first frame, and at the loop's first turn.
PROGRAM = """
import gc, os, signal, sys

def report(frame, event, _):
    if event == "return" and frame.f_code.co_qualname == "Screen.draw" and frame.f_locals["self"].frames == 1:
        print("frame", gc.isenabled(), os.path.exists(os.environ["WSCONS_RUNTIME_DIR"] + "/control"), *sys.modules)
    elif event == "call" and frame.f_code.co_qualname == "Loop.run_once":
        sys.setprofile(None)
        print("loop", gc.isenabled(), os.path.exists(os.environ["WSCONS_RUNTIME_DIR"] + "/control"), *sys.modules)
        signal.raise_signal(signal.SIGTERM)

from wscons._cli.wsconsd import main
sys.setprofile(report)
status = main()
import wscons._input.devices, wscons._seat.seat, wscons._display.drm, wscons._daemon.system, wscons._keymaps.xkb
print("devices", gc.isenabled(), False, *sys.modules)
sys.exit(status)
"""

SLOW = {"asyncio", "ast", "dataclasses", "inspect", "logging", "pyroute2", "shutil", "ssl", "tomllib", "traceback"}
NOT_FOR_A_FRAME = {"base64", "evdev", "freetype", "json", "locale", "socket"}
NEEDED_LATER = {
    *("wscons._control.server", "wscons._daemon.calls", "wscons._daemon.controls", "wscons._config.reloading"),
    *("wscons._fonts.files", "wscons._fonts.naming", "wscons._fonts.psf", "wscons._fonts.relatives"),
    *(f"wscons._dialects.{name.replace('-', '_')}" for name in _dialects.names() if name != _dialects.DEFAULT),
}


@pytest.fixture(scope="module", params=[False, True], ids=["plain", "recording"])
def moments(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("start")
    options = ["--display=memory:640x384", "--font=builtin", *[f"--log-dir={folder}/log"] * request.param]
    environment = os.environ | {"WSCONS_RUNTIME_DIR": str(folder / "run")}
    lines = subprocess.check_output([sys.executable, "-c", PROGRAM, *options], text=True, env=environment)
    return {
        name: {"collects": collects == "True", "has socket": has_socket == "True", "modules": set(modules)}
        for name, collects, has_socket, *modules in map(str.split, reversed(lines.splitlines()))
    }


def test_the_first_frame_waits_for_nothing_that_it_does_not_need(moments):
    modules = moments["frame"]["modules"]
    assert modules & (SLOW | NOT_FOR_A_FRAME | NEEDED_LATER) == set()
    assert {"wscons._display.device", "wscons._input", "wscons._seat", "wscons._uevents"} & modules == set()


def test_what_waited_is_imported_before_the_loop_runs(moments):
    assert NEEDED_LATER - moments["loop"]["modules"] == set()


def test_real_devices_bring_in_nothing_slow(moments):
    assert "evdev" in moments["devices"]["modules"]
    assert moments["devices"]["modules"] & SLOW == set()


@pytest.mark.parametrize("fact", ["has socket", "collects"])
def test_the_socket_and_the_garbage_collector_come_after_the_first_frame(moments, fact):
    assert (moments["frame"][fact], moments["loop"][fact]) == (False, True)


def test_a_faulty_dialect_that_is_not_in_use_does_not_stop_the_start():
    program = "import sys, wscons._cli.wsconsd as d; sys.modules['wscons._dialects.aux'] = None; sys.exit(d.main())"
    options = ["--display=memory:640x384", "--font=builtin", "--", "true"]
    done = subprocess.run([sys.executable, "-c", program, *options], text=True, capture_output=True)
    assert (done.returncode, done.stderr.partition(" faulty")[0]) == (0, "wsconsd: the file of dialect 'aux' is")
