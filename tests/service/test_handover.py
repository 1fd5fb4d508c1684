"""What outlives a daemon. The guest's tests show it under systemd itself."""

import gzip
import json
import os
import signal
import subprocess
import termios
import tty
from pathlib import Path

import pytest

import wscons
from tests.calls.test_ownership import OWNER, acting_as, start_session
from tests.running import Line, complaint, run
from tests.waiting import eventually
from wscons._service.record import Record


@pytest.fixture
def program(manager):
    manager.start()
    line = Line(os.open(manager.folder / "ttyc1", os.O_RDWR | os.O_NOCTTY))
    tty.setraw(line.fd)
    yield line
    os.close(line.fd)


def await_saved(manager, name, words):
    eventually(lambda: Record(manager.store[name]).read() or b"", lambda saved: words in saved)


def cells(text):
    return b"".join(ord(character).to_bytes(16, "little") for character in text)


@pytest.mark.parametrize("how", [signal.SIGPWR, signal.SIGKILL])
def test_the_pty_the_screen_and_its_modes_are_there_for_the_next_daemon(manager, program, how):
    program.write("row\r\n" * 100 + "⟦?1049h⟦?1h⟦5;5H⟦31m日本⟦mend")
    before = manager.client.dump(1)
    await_saved(manager, "ttyc1-screen", cells("end"))
    manager.client.status()  # the scrollback is saved just after the screen
    manager.end(how)
    program.write("⟦6n")
    manager.start()
    assert program.expect("R") == b"\x1b[5;12R"
    assert manager.client.dump(1) == before
    program.write("⟦?1049l")
    after = manager.client.dump(1, scrollback=True)
    assert (after["lines"][0], after["scrollback"]) == ("row", ["row"] * 77)


def test_the_stack_keeps_its_order_its_input_and_its_terminals_settings(manager, new_pty):
    manager.start()
    lower, upper = new_pty(), new_pty()
    made = manager.client.redirect_new()
    manager.client.redirect(lower.slave, input=False)
    manager.client.redirect(upper.slave, raw=True)
    before = manager.client.status()["stack"]
    for how in (signal.SIGKILL, signal.SIGPWR):
        manager.end(how)
        assert not termios.tcgetattr(upper.slave)[3] & termios.ECHO
        manager.start()
        assert manager.client.status()["stack"] == before
    assert [entry["tty"] for entry in before] == [upper.path, lower.path, made]
    (manager.folder / "log").write_text("said")
    upper.expect("said")
    manager.client.release_all()
    assert termios.tcgetattr(upper.slave)[3] & termios.ECHO
    manager.catch_up()
    assert not [name for name in manager.store if name.startswith("target")]


@pytest.mark.parametrize(
    ("damage", "why"),
    [
        (lambda fd: os.write(fd, b"rubbish"), "it is damaged"),
        (lambda fd: os.write(fd, b"wscons-s\x09\0\0\0"), "it has format 9"),
        (lambda fd: Record(fd).write(b'{"size": 5}\n'), "it makes no sense"),
    ],
)
def test_unusable_state_costs_the_picture_and_not_the_pty(manager, program, damage, why):
    manager.end()
    os.ftruncate(manager.store["ttyc1-screen"], 0)
    damage(manager.store["ttyc1-screen"])
    manager.start()
    program.write("alive")
    text = "".join(manager.client.dump(1)["lines"])
    assert f"is lost: {why}" in text
    assert text.endswith("alive")


def test_a_login_that_ended_between_two_daemons_leaves_nothing(manager, program):
    command = ["setsid", "--ctty", "sh", "-c", "echo private; exec sleep 600"]
    with subprocess.Popen(command, stdin=program.fd, stdout=program.fd) as login:
        eventually(lambda: manager.client.dump(1)["lines"][0])
        manager.end()
        program.write("unread")
        login.kill()
    manager.start()
    assert not any(manager.client.dump(1)["lines"])


def test_a_dialect_set_by_hand_stays_unless_the_settings_have_changed(manager):
    manager.start()
    manager.client.configure(1, dialect="aux")
    for arguments, dialect in [((), "aux"), (("--dialect", "minix"), "minix")]:
        manager.restart(*arguments)
        assert manager.client.status()["consoles"][1]["dialect"] == dialect


@pytest.mark.skipif(os.geteuid() != 0, reason="needs root")
def test_what_an_owner_did_before_a_restart_is_undone_at_logout_after_it(manager, runtime_dir):
    manager.start()
    runtime_dir.chmod(0o755)
    console, folder = runtime_dir / "console", os.open(runtime_dir, os.O_PATH)
    leader = start_session(console)
    try:
        os.chown(console, OWNER, -1)
        eventually(lambda: (runtime_dir / "control").stat().st_uid, OWNER.__eq__)
        with acting_as(OWNER), wscons.connect(f"/proc/self/fd/{folder}") as owner:
            owner.redirect_new()
            owner.configure(dialect="aux")
        manager.restart()
        status = manager.client.status()
        assert (len(status["stack"]), status["consoles"][0]["owner"]) == (1, OWNER)
    finally:
        os.close(folder)
        os.kill(leader, signal.SIGKILL)
        os.waitpid(leader, 0)
    status = eventually(manager.client.status, lambda status: not status["stack"])
    assert status["consoles"][0]["dialect"] == "xterm"


def test_the_watchdog_rests_during_sleep(manager):
    manager.start()
    for number, microseconds in [(signal.SIGURG, 0), (signal.SIGWINCH, 30_000_000)]:
        manager.process.send_signal(number)
        manager.await_message(f"WATCHDOG_USEC={microseconds}")


def test_consoles_that_are_no_longer_wanted_are_let_go(manager):
    manager.start()
    manager.restart("--consoles", "1")
    of_no_console = {"font", "half-typed", "keymap", "lock", "log", "short-lives", "stack"}
    assert manager.store.keys() == {"console", "console-screen", "console-scrollback-2", *of_no_console}


def test_a_daemon_that_is_stopped_dies_by_its_own_timer(manager):
    manager.start("--watchdog", "5")
    manager.client.status()
    manager.process.send_signal(signal.SIGSTOP)
    assert manager.process.wait(60) == -signal.SIGKILL


def test_a_reload_applies_what_it_can_and_a_bad_file_changes_nothing(manager, tmp_path):
    def dialects():
        return [console["dialect"] for console in manager.client.status()["consoles"]]

    file = tmp_path / "wscons.toml"
    file.write_text("")
    manager.start("--config", file)
    assert "STATUS=2 consoles on memory:640x384" in manager.told
    file.write_text('scrollback = 5\n[console.1]\ndialect = "aux"')
    assert run("wscons", "reload").stdout.endswith(b"keeps logins: scrollback\n")
    for bad in ('bell = "loud"', 'layout = "nowhere"', 'size = "500x500"', "font-size = 256\nsize = '80x24'"):
        file.write_text(f'dialect = "minix"\n{bad}')
        complaint(run("wscons", "reload"))
        assert (dialects(), manager.client.status()["font"]["height"]) == (["xterm", "aux"], 16)
    file.write_text('dialect = "minix"')
    manager.process.send_signal(signal.SIGHUP)
    eventually(dialects, ["minix", "minix"].__eq__)


def test_the_store_that_a_killed_daemon_of_version_2_left_opens(manager, new_pty):
    sample = json.loads(gzip.decompress(Path(__file__).with_name("version-2").joinpath("store.gz").read_bytes()))
    for name, extents in sample["records"].items():
        manager.store[name] = os.memfd_create(name)
        for offset, data in extents.items():
            os.pwrite(manager.store[name], bytes.fromhex(data), int(offset))
    manager.store[sample["target"]] = os.dup(new_pty().slave)
    manager.start()
    manager.client.set_repeat()  # a daemon with no keyboard loads its keymap only when asked
    status, screen = manager.client.status(), manager.client.dump(scrollback=True)
    assert (status["keyboard"]["keymap"], status["font"]["height"]) == ("de", 8)
    assert [entry["input"] for entry in status["stack"]] == [True]
    assert (screen["scrollback"] + screen["lines"])[:60] == [f"row {number}" for number in range(60)]
