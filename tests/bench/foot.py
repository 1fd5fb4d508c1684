"""foot, a Wayland terminal, at the benchmark's size. It draws in ordinary memory, under a sway that has no display."""

import os
import pwd
import subprocess
import tempfile
import termios
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.bench.pouring import raw_terminal
from tests.bench.streams import COLS, ROWS

_SWAY_CONFIG = "xwayland disable\nswaybg_command -\ndefault_border none\noutput * resolution 1920x1080\n"
_FOOT_CONFIG = "font=DejaVu Sans Mono:pixelsize=13\nline-height=16px\npad=0x0\n[scrollback]\nlines=10000\n"


def _wait_for(what, find):
    deadline = time.monotonic() + 20
    while not (found := find()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"{what} did not come")
        time.sleep(0.02)
    return found


@contextmanager
def foot_terminal():
    """The slave of foot's pty, in raw mode."""
    with ExitStack() as stack:
        home = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        environment = {"PATH": os.defpath, "LANG": "C.UTF-8", "HOME": home, "XDG_RUNTIME_DIR": home}
        account = {}
        if os.geteuid() == 0:  # sway will not run as root
            nobody = pwd.getpwnam("nobody")
            account = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            os.chown(home, nobody.pw_uid, nobody.pw_gid)

        def start(program, config, *arguments, **variables):
            (home / program).write_text(config)
            (home / program).chmod(0o644)
            command = [program, "--config", home / program, *arguments]
            silent = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
            process = subprocess.Popen(command, cwd=home, env=environment | variables, **account, **silent)
            stack.callback(stack.enter_context(process).terminate)

        start("sway", _SWAY_CONFIG, WLR_BACKENDS="headless", WLR_RENDERER="pixman")
        socket = _wait_for("sway's socket", lambda: next(home.glob("wayland-?"), None))
        start("foot", _FOOT_CONFIG, "sh", "-c", 'ln -s "$(tty)" pty; exec sleep infinity', WAYLAND_DISPLAY=socket)
        _wait_for("foot's pty", (home / "pty").exists)
        fd = stack.enter_context(raw_terminal(home / "pty"))
        _wait_for(f"a window of {COLS}x{ROWS} cells", lambda: termios.tcgetwinsize(fd) == (ROWS, COLS))
        yield fd
