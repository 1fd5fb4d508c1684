"""Later boots: with plymouth after a power cut, an ordinary one, and as a server with no display driver."""

import re

import pytest

from tests.guest.questions import answer_a_question
from tests.waiting import eventually


@pytest.fixture(scope="module")
def splashed(booted):
    booted.start_service()
    booted.run(
        "systemctl disable broken stuck; cut -d. -f1 /proc/uptime >/root/since; sync; echo last words >/dev/console"
    )
    # A shell counts slowly enough for the early recorder's log. The wait is longer than the docs say can be lost.
    booted.run("(for ((n = 1; ; n++)); do echo $n; done >/dev/console &) ; sleep 5")
    booted.boot("console=tty0 splash loglevel=4 wscons.size=100x30")
    return booted


@pytest.fixture(scope="module")
def ordinary(splashed):
    """No option is set, and no unit fails."""
    splashed.run("rm /etc/default/wscons")
    splashed.power_off()
    splashed.boot("console=tty0 loglevel=4 plymouth.enable=0")
    splashed.see("guest login:")
    return splashed


@pytest.fixture(scope="module")
def server(ordinary):
    ordinary.power_off()
    ordinary.boot("console=ttyS0 loglevel=4 plymouth.enable=0", without=["bochs"])
    return ordinary


def on_serial(guest, text):
    return eventually(lambda: guest.serial_log.read_text(errors="replace"), lambda log: text in log, timeout=60)


def test_the_console_follows_plymouth(splashed):
    splashed.see("guest pts/", "guest login:", size=(100, 30))
    splashed.wait("wscons status", lambda status: "capture  /dev/console" in status)


def test_the_recording_says_what_plymouth_kept_from_it(splashed):
    splashed.wait("wscons log --grep 'is recorded again'")
    log = splashed.run("wscons log --grep 'systemd-udevd version|/dev/console'")
    assert re.findall(r"system: Starting|wscons: .*", log) == [
        "system: Starting",
        "wscons: plymouth has /dev/console, so what is written there is not recorded",
        "wscons: /dev/console is recorded again",
    ]


def test_the_last_boot_opens_after_a_power_cut(splashed):
    assert len(splashed.run("wscons log --list-boots | grep -E '^ *-?[0-9]'").splitlines()) == 2
    log = "wscons log -b -1 --source system --raw --since $(cat /root/since)"  # an earlier test made a hole on purpose
    numbers = splashed.run(f"{log} | sed -n '/last words/,$p' | sed '1d;$d'").split()
    assert len(numbers) > 1000
    assert numbers == [str(number) for number in range(1, len(numbers) + 1)]


def test_a_power_cut_and_a_power_off_are_told_apart(ordinary):
    assert ordinary.endings() == ["unknown", "shutdown", "running"]  # though plymouth had ended the daemon


def test_plymouth_had_the_screen_for_the_shutdown(ordinary):
    assert "Started plymouth-poweroff.service" in ordinary.run("journalctl -b -1 -u plymouth-poweroff")


def test_the_udev_rule_shows_no_unit_in_an_ordinary_boot(ordinary):
    """systemd prints these lines on the screen too, but a getty may have cleared them by now."""
    started = re.findall(r"Start(?:ing|ed) (\S+)", ordinary.run("journalctl -b _PID=1"))
    assert "wsconsd.service" in started
    assert [unit for unit in started if unit.startswith("run-")] == []


def test_an_ordinary_boot_shows_no_notice(ordinary):
    ordinary.see_last("guest login:", "guest pts/")  # not the prompt that was copied from tty1
    assert "[wscons:" not in ordinary.run("wscons dump --scrollback")


def test_a_passphrase_reaches_its_question_with_one_console(ordinary):
    answer_a_question(ordinary)


def test_an_ordinary_boot_and_shutdown_leave_no_warning_of_ours(server):
    assert "Reached target shutdown.target" in server.run("journalctl -b -1 _PID=1")
    warnings = server.run("journalctl -b -1 --priority warning --output with-unit")
    assert re.findall(r"(?i).*wscons.*", warnings) == []


def test_without_a_framebuffer_the_serial_console_is_the_base(server):
    assert server.status()["displays"][0]["name"] == "serial:/dev/ttyS0"
    assert "[wscons:" not in on_serial(server, "guest login:")  # its own getty is left alone
    server.run("echo '<2>said once' >/dev/kmsg; echo at the base >/dev/console")
    assert on_serial(server, "at the base").count("said once") == 1
    server.run("wscons redirect /dev/ttyS1; echo elsewhere >/dev/console; wscons release --all")
    server.line.expect("elsewhere\r\n")
    assert "elsewhere" not in on_serial(server, "the console is back")


def test_a_late_framebuffer_is_used_and_the_serial_console_is_not_silenced(server):
    server.run("wscons reset; modprobe bochs")  # the getty starts anew, once its console has a VT
    server.see_last("guest login:")
    server.run("echo on both >/dev/console")
    server.see("on both")
    on_serial(server, "on both")
    server.type("local-only")
    server.see("local-only")
    server.run("echo afterwards >/dev/console")
    assert "local-only" not in on_serial(server, "afterwards")


def test_a_prompt_on_the_serial_console_is_answered_from_the_keyboard(server):
    server.finish_line()
    server.run("modprobe bochs; systemctl stop serial-getty@ttyS0; head -n 1 </dev/console >/run/answer &")
    server.see_prompt()
    server.type("typed\n")
    assert server.wait("cat /run/answer") == "typed"


def test_without_plymouth_the_console_stays_through_the_shutdown(server):
    server.run("wscons redirect /dev/ttyS1")  # so that only the daemon can deliver it
    assert b"Reached target shutdown.target" in re.sub(rb"\x1b\[[0-9;]*m", b"", server.power_off())
