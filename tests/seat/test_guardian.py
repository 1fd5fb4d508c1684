"""The guardian, built so that its VTs are ordinary files. The guest's tests have real ones."""

import os
import select
import shutil
import signal
import subprocess
import sys
import termios
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from wscons._core import lib
from wscons._errors import UserError
from wscons._os.loop import Loop
from wscons._seat import guardian
from wscons._seat.leases import Leases, saved_leases
from wscons._seat.recovery import RESTART_NOTICE, SavedVts, save, state_path

HERE = Path(__file__).parent
SAVED = SavedVts({8: 3, 10: 1, 18: 3}, 2)
DAEMON = f"""
import os, sys
from pathlib import Path
from wscons._seat import guardian
from wscons._seat.recovery import SavedVts

guardian.PROGRAM, folder = map(Path, sys.argv[1:3])
os.set_inheritable(os.openpty()[0], True)  # as those from systemd's store are
with guardian.running_guardian(folder, {SAVED}, stay=sys.argv[3] == "True"):
    print(Path(f"/proc/self/task/{{os.getpid()}}/children").read_text(), flush=True)
    sys.stdin.read()
"""


class LentVt:
    def __init__(self, number):
        self.number = number


def restoring(keyboard_mode):
    commands = [(termios.TCFLSH, termios.TCIFLUSH), (lib.KDSKBMODE, keyboard_mode), (lib.KDSETLED, 0xFF)]
    commands += [(lib.KDSETMODE, lib.KD_TEXT), (lib.VT_SETMODE, lib.VT_AUTO)]
    return "".join(f"{request} {value}\n" for request, value in commands)


def written(folder):
    return [(folder / f"vt{number}").read_text() for number in SAVED.keyboard_modes]


def lend(folder, number):
    with closing(Leases(Loop(), folder, print)) as leases:
        leases.begin(LentVt(number), os.getpid())


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    built = tmp_path_factory.mktemp("guardian") / "wscons-guardian"
    sources = [HERE.parents[1] / "cext/guardian/main.c", HERE / "vt_ioctls.c"]
    subprocess.run(["cc", '-DVT_PATH="vt%d"', *sources, "-o", built], check=True)
    assert b"/dev/" not in built.read_bytes()
    return built


@pytest.fixture
def folder(tmp_path):
    save(tmp_path, SAVED)
    (tmp_path / "active").write_text("10")
    for number in SAVED.keyboard_modes:
        (tmp_path / f"vt{number}").touch()
    return tmp_path


@contextmanager
def daemon(program, folder, *, stay=False, killed=True):
    """Yields the guardian's pid. Afterwards, the daemon and the guardian have both ended."""
    command = [sys.executable, "-c", DAEMON, program, folder, str(stay)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        pid = int(process.stdout.readline())
        pidfd = os.pidfd_open(pid)
        yield pid
        if killed:
            process.kill()
    assert select.select([pidfd], [], [], 60)[0]
    os.close(pidfd)


def test_after_a_kill_every_vt_is_restored_and_the_previous_one_comes_back(program, folder):
    lend(folder, 8)
    with daemon(program, folder):
        assert written(folder) == [""] * 3
    assert written(folder) == [restoring(3), f"{restoring(1)}{lib.VT_ACTIVATE} 2\n", restoring(3)]
    assert (state_path(folder).exists(), saved_leases(folder)) == (False, {})


def test_the_user_is_not_pulled_from_another_vt(program, folder):
    with daemon(program, folder):
        (folder / "active").write_text("4")
    assert written(folder) == [restoring(3), restoring(1), restoring(3)]


def test_for_a_successor_the_vt_stays_in_front_and_a_lent_one_is_spared(program, folder):
    with daemon(program, folder, stay=True):
        lend(folder, 18)
    assert written(folder) == [restoring(3), restoring(1) + RESTART_NOTICE, ""]
    assert (state_path(folder).exists(), list(saved_leases(folder))) == (True, [18])


def test_for_a_successor_a_desktop_is_spared(program, folder):
    with daemon(program, folder, stay=True):
        (folder / "vt10").write_text("D")
    assert written(folder) == [restoring(3), "D", restoring(3)]


def test_a_vt_that_cannot_be_opened_keeps_no_other_dead_and_is_left_for_a_rescue(program, folder):
    with daemon(program, folder):
        (folder / "vt8").unlink()
    assert ((folder / "vt18").read_text(), state_path(folder).exists()) == (restoring(3), True)


def test_it_holds_nothing_of_the_daemons_and_outlasts_signals_and_an_upgrade(program, folder):
    copy = Path(shutil.copy(program, folder))
    with daemon(copy, folder) as pid:
        copy.unlink()
        for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGPWR, signal.SIGINT, signal.SIGSTOP, signal.SIGCONT):
            os.kill(pid, number)
        assert (sorted(os.listdir(f"/proc/{pid}/fd")), os.getsid(pid)) == (["0", "1", "2"], pid)
        assert written(folder) == [""] * 3
    assert written(folder)[0] == restoring(3)


def test_it_does_nothing_after_a_daemon_that_ends_by_itself(program, folder):
    with daemon(program, folder, killed=False):
        pass
    assert written(folder) == [""] * 3


@pytest.mark.parametrize(("path", "why"), [("/no/such", "no such file or directory"), ("false", "it ended at once")])
def test_no_vt_is_taken_without_a_guardian(folder, monkeypatch, path, why):
    monkeypatch.setattr(guardian, "PROGRAM", path)
    with pytest.raises(UserError, match=f"without {path}: {why}"), guardian.running_guardian(folder, SAVED, stay=True):
        pass


def test_the_package_has_the_program():
    done = subprocess.run([guardian.PROGRAM], capture_output=True, text=True)
    assert (done.returncode, done.stderr.split()[:2]) == (2, ["usage:", "wscons-guardian"])
