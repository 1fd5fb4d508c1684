"""A service that cannot lock anyone out."""

import re

from tests.guest.guest import DAEMON, OPEN_DEVICES, PROMPT
from tests.guest.test_vt import RESTORED

DROP_IN = "/run/systemd/system/wsconsd.service.d"
CONFIG = "/etc/wscons/wscons.toml"


def kill_and_await_the_next(guest, first=":"):
    guest.run(f"old={DAEMON}; {first}; kill -9 $old; while kill -0 $old; do sleep 0.1; done 2>/dev/null")
    guest.wait("systemctl is-active wsconsd", "active".__eq__)


def test_logins_screens_and_the_stack_outlive_the_daemon(shell):
    shell.press("alt-f2")
    shell.log_in()
    shell.type("x=4; seq 100\n")
    shell.see_last(f"\n100\n{PROMPT}")
    shell.run("rm -f /run/pty*; python3 /share/programs/hold_pty.py /run/pty & echo $! >/run/pty.pid")
    shell.wait("readlink /run/pty")
    with shell.changed("wscons redirect /run/pty", "kill $(cat /run/pty.pid); chvt 8"):
        shell.type("echo $((x")
        shell.see_last("echo $((x")
        shell.run("systemctl restart wsconsd; echo restarted >/dev/console")
        shell.see_last(f"\n100\n{PROMPT} echo $((x")
        shell.press("shift-pgup")
        shell.see(lambda text: text.startswith("30 "))
        kill_and_await_the_next(shell)
        shell.run("echo killed >/dev/console")
        shell.type("+1))\n")
        shell.see_last(f"\n100\n{PROMPT} echo $((x+1))\n5\n{PROMPT}")
        shell.wait("cat /run/pty.log", lambda log: log.split() == ["restarted", "killed"])

        damage = "kill -STOP $old; echo rubbish >$(find /proc/$old/fd -lname '*ttyc1-screen*' | head -n 1)"
        kill_and_await_the_next(shell, damage)
        shell.see("the screen from before the restart is lost: it is damaged")
        shell.type("echo $((x+2))\n")
        shell.see_line("6")
        shell.type("exit\n")
        shell.see_last("guest login:")
    shell.see(PROMPT, "the console is back")


def test_a_hung_daemon_holds_up_the_machine_for_less_than_fifteen_seconds(shell):
    flood = "head -c 100000 /dev/zero >/dev/console & sleep 1; systemctl log-level info; wait"
    hung = shell.run(f"echo {DAEMON}")
    with shell.changed("systemctl log-target console; systemctl log-level debug", "systemctl log-target journal"):
        shell.run(f"kill -STOP {DAEMON}; timeout 15 sh -c '{flood}'")  # PID 1 logs each request before it answers
    shell.wait(f"echo {DAEMON}", lambda pid: pid not in ("0", hung))  # the early recorder kept the writers going
    shell.wait("systemctl is-active wsconsd", "active".__eq__)
    shell.type("clear; echo a$((1))\n")
    shell.see_line("a1")


def test_a_kernel_getty_takes_over_from_a_daemon_that_keeps_crashing(guest):
    limit = f"mkdir -p {DROP_IN}; printf '[Unit]\\nStartLimitBurst=1' >{DROP_IN}/a.conf; systemctl daemon-reload"
    with guest.changed(limit, f"rm -r {DROP_IN}; systemctl daemon-reload; systemctl reset-failed"):
        guest.run(r"systemctl stop getty@tty1; printf '\033c' >/dev/tty1; systemctl reset-failed")
        kill_and_await_the_next(guest)
        guest.run("systemctl kill -s KILL wsconsd")
        guest.see_last("guest login:", "tty1", reader=guest.kernel_reader)
        guest.type("anyone")
        guest.see_kernels("login: anyone")
        assert [state | {"text": ""} for state in guest.vt_states(8, 12)] == [RESTORED] * 2
    guest.run("kbd_mode -f -s -C /dev/tty13; wscons rescue --vt 13")
    assert guest.vt_state(13) == RESTORED


def test_configuration_at_a_reload_and_at_a_start(guest):
    def write(text):
        return f"mkdir -p /etc/wscons; printf '{text}' >{CONFIG}"

    with guest.changed(write('layout = "de"\\r\\n'), f"rm {CONFIG}; systemctl reload wsconsd"):
        guest.run("systemctl reload wsconsd")
        guest.type("z")
        guest.see_last("login: y")
        assert guest.attempt(write('layout = "fr"\\nscrolback = 5') + "; systemctl reload wsconsd")[0] == 1
        guest.type("qz")
        guest.see_last("login: yqy")
        guest.run("systemctl restart wsconsd")
        guest.see("scrolback", "scrollback")


def test_the_sandbox_and_the_doctor(guest):
    exposure = re.search(
        r"exposure level for wsconsd.service: ([0-9.]+)", guest.run("systemd-analyze security wsconsd")
    )
    assert float(exposure[1]) <= 3.0
    inside = f"nsenter --target {DAEMON} --mount --net"
    places = "/etc /usr/lib /opt/wscons /proc/sys/kernel/printk /sys/class/tty /sys/fs/cgroup /var/log /run /boot /root"
    writable = guest.run(f"{inside} find {places} -maxdepth 0 -writable")
    assert writable.split() == ["/var/log", "/run", "/boot", "/root"]
    assert guest.run(f"{inside} ls -A /usr/lib/modules") == ""
    assert guest.run(f"readlink /proc/{{1,{DAEMON}}}/ns/net | uniq | wc -l") == "2"
    assert guest.run("systemctl show -P StatusText wsconsd").startswith("4 consoles on drm:/dev/dri/card0, VT 8 10")
    assert guest.run("runuser -u tester -- find /dev/input -type c -readable") == ""
    report = guest.attempt("wscons doctor")[1]
    assert all(found in report for found in ("card0", "AT Translated Set 2 keyboard", "/dev/console")), report


def test_the_sandbox_does_not_limit_where_the_recording_goes(guest):
    with guest.changed("mkdir /usr/local/logs", "systemctl stop wsconsd; rm -r /usr/local/logs"):
        guest.start_service("--log-dir /usr/local/logs")
        guest.run("echo past the sandbox >/dev/console")
        guest.wait("wscons log --log-dir /usr/local/logs -n 50", lambda log: "past the sandbox" in log)


def test_a_display_manager_gets_the_display_and_keeps_it_through_a_restart(guest):
    start = "python3 -S /share/programs/desktop.py >/run/desktop.log 2>&1 & echo $! >/run/desktop"
    with guest.changed(start, "pid=$(cat /run/desktop); kill $pid; while kill -0 $pid; do sleep 0.1; done; chvt 8"):
        guest.wait("cat /run/desktop.log", "I have the display".__eq__)
        guest.run("systemctl stop wsconsd; systemctl start wsconsd")
        assert guest.status()["vt"] == {"number": 8, "in_front": False}
    guest.see_last("guest login:", "pts/")


def test_a_desktop_that_is_started_from_a_login_has_the_keys_to_itself(guest):
    start = "python3 -S /share/programs/take_control.py >/run/taken & echo $! >/run/desktop"
    with guest.changed(start, "kill $(cat /run/desktop)"):
        guest.wait("test -s /run/taken && echo taken")
        guest.type("secret")
        guest.wait(OPEN_DEVICES, "".__eq__)
    guest.await_pause()
    guest.type("mine")
    guest.see_last("login: mine")


def test_the_kernel_parameter_skips_it(stopped):
    other_line = "echo $(cat /proc/cmdline) wscons.disable >/run/cmdline; mount --bind /run/cmdline /proc/cmdline"
    with stopped.changed(other_line, "umount /proc/cmdline"):
        stopped.run("systemctl start wsconsd")
    assert stopped.run("systemctl show -P ConditionResult -P ActiveState wsconsd").split() == ["inactive", "no"]
