"""/dev/console, and the redirection stack above it."""

import pytest


@pytest.fixture
def pty(guest):
    """/run/pty, whose master is read into /run/pty.log."""
    guest.run("rm -f /run/pty*; python3 /share/programs/hold_pty.py /run/pty & echo $! >/run/pty.pid")
    guest.wait("readlink /run/pty")
    yield "/run/pty"
    guest.attempt("[ -e /run/pty.pid ] && kill $(cat /run/pty.pid)")


def test_console_output_goes_to_the_screen_to_a_pty_and_back(guest, pty):
    guest.log_in()  # login hangs its terminal up, which must not end the capture
    guest.run("echo >/dev/console; echo hi >/dev/console")
    guest.see_line("hi")

    guest.run(f"wscons redirect {pty} && echo elsewhere >/dev/console")
    assert guest.wait("cat /run/pty.log") == "elsewhere"
    assert "elsewhere" not in guest.see("the console is redirected to /dev/pts/")

    guest.run("kill $(cat /run/pty.pid); rm /run/pty.pid")
    guest.wait("pgrep -c -f '^python3 /share/programs/hold_pty'", "0".__eq__)
    guest.run("echo back again >/dev/console")
    assert "elsewhere" not in guest.see_line("back again")
    assert guest.status()["stack"] == []


def test_a_burst_reaches_a_target_whole(guest, pty):
    guest.run(f"stty -F {pty} raw && wscons redirect {pty} && seq 100000 >/dev/console")
    guest.wait("tail -n 1 /run/pty.log", "100000".__eq__)
    guest.run("seq 100000 | cmp - /run/pty.log")


def test_a_stalled_target_does_not_stall_writers(guest, pty):
    guest.run(f"wscons redirect {pty} && kill -STOP $(cat /run/pty.pid)")
    guest.run("head -c 3000000 /dev/zero >/dev/console")
    guest.run("kill -CONT $(cat /run/pty.pid)")
    guest.wait("tail -c 100 /run/pty.log", lambda tail: "wscons: skipped" in tail)


def test_a_query_on_dev_console_is_answered_to_its_reader_alone(guest):
    assert guest.run("python3 -S /share/programs/ask_console.py /dev/console", timeout=30) == "48;128"
    guest.run(r"printf '\033[6n\033[cdone' >/dev/console")
    guest.see_last("login: done")
    guest.type("x")
    guest.see_last("login: donex")
    assert guest.vt_state()["queued"] == 0


def test_the_keyboard_can_bring_the_console_back(guest, pty):
    guest.run(f"wscons redirect {pty}")
    guest.see("Ctrl-Alt-Home brings it back")
    guest.press("ctrl-alt-home")
    guest.see("the console is back")


@pytest.mark.parametrize("loop", ["/dev/console", "/dev/tty0", "/dev/tty8", "/run/wscons/console"])
def test_the_console_cannot_be_its_own_target(booted, loop):
    booted.run("systemctl start wsconsd")
    status, output = booted.attempt(f"wscons redirect {loop}")
    assert status == 1
    assert output == f"wscons: cannot redirect to {loop}: that terminal is the console itself (name another one)"


def test_other_users_are_refused(guest):
    status, output = guest.attempt("runuser -u tester -- wscons dump")
    assert (status, output) == (1, "wscons: only root and the daemon's user may use this console (try sudo)")


def test_a_second_capture_is_refused_and_the_first_goes_on(guest):
    status, output = guest.attempt("wsconsd --capture --display memory:640x480 --runtime-dir /run/second")
    assert status == 1
    assert output.startswith("wsconsd: cannot capture /dev/console: another program has it (")
    guest.run("echo still ours >/dev/console")
    guest.see("still ours")
