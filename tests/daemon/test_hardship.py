"""The whole daemon, with no disk to read and no memory to be had."""

import os
import resource
import select
import sys
from contextlib import closing, suppress

from tests.fonts.samples import CONSOLE
from tests.screens import CELL_DIALECTS
from tests.service.manager import Manager
from tests.waiting import eventually

# Once the loop runs, each use of a disk by its thread goes to standard error, where the fixture allows nothing.
AUDITED = """
import os, sys, threading
from wscons._cli.wsconsd import main
from wscons._daemon.lifecycle import Lifecycle

EVENTS = {"open", "import", "os.listdir", "os.scandir", "subprocess.Popen", "os.posix_spawn", "ctypes.dlopen"}
IN_MEMORY = ("/proc/", "/dev/", "/sys/", os.environ["WSCONS_RUNTIME_DIR"])

def audit(event, arguments):
    if event in EVENTS and threading.current_thread() is threading.main_thread():
        if not isinstance(arguments[0], int) and not str(arguments[0]).startswith(IN_MEMORY):
            os.write(2, f"{event} {arguments[0]}\\n".encode())

def run(self, run=Lifecycle.run):
    sys.addaudithook(audit)
    try:
        return run(self)
    finally:
        EVENTS.clear()

Lifecycle.run = run
sys.exit(main())
"""


def test_the_loop_opens_nothing_on_a_disk_whatever_is_printed(start_daemon, tmp_path):
    options = "--font", f"{CONSOLE}/Uni2-Terminus16.psf.gz", "--display", "memory:800x640", "--log-dir", tmp_path / "l"
    daemon = start_daemon(*options, program=(sys.executable, "-c", AUDITED))
    sets = "".join(f"\x1b-{final}\x0eabc\x0f" for final in "ABFHLM")
    daemon.program.write(f"\x1b[1mbold\x1b[3mitalic\x1b[m Ж ⍋ ╭ e\u0301 {sets} \x1b[11m\x1bPq#1~~\x1b\\")
    daemon.client.screenshot()
    assert daemon.client.zoom(1)["height"] > 16
    daemon.client.zoom(0)
    for name in CELL_DIALECTS:
        daemon.client.configure(dialect=name)
        daemon.program.write(bytes(range(128, 256)))
        daemon.client.screenshot()
    assert not daemon.client.status()["recording"]["failing"]


def test_a_login_outlasts_a_flood_for_which_the_daemon_gets_no_memory(runtime_dir, tmp_path, capfd):
    """It depends on which allocation fails first whether this daemon goes on, or leaves the login to the next."""
    with closing(Manager(runtime_dir)) as manager:
        manager.start("--log-dir", tmp_path / "log", "--scrollback", "100000")
        daemon, flooded = manager.process, []
        with open(os.open(runtime_dir / "console", os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK), "r+b", 0) as login:
            resource.prlimit(daemon.pid, resource.RLIMIT_AS, (0, resource.RLIM_INFINITY))
            while daemon.poll() is None and sum(flooded) < 8_000_000:
                select.select([], [login], [], 0.1)
                flooded.append(login.write(os.urandom(30_000).hex().encode()) or 0)
            with suppress(ProcessLookupError):
                resource.prlimit(daemon.pid, resource.RLIMIT_AS, (resource.RLIM_INFINITY,) * 2)
            manager.restart()
            assert (daemon.returncode, "wsconsd: out of memory (" in capfd.readouterr().err) in [(0, False), (1, True)]
            eventually(lambda: login.write(b"\nstill here"))
            eventually(lambda: "still here" in manager.client.dump()["lines"])
