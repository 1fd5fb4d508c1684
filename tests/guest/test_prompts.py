"""Prompts on the system console, answered from the keyboard and from wscons attach."""

import pytest

from tests.guest.guest import PASSWORD
from tests.guest.image import CHECKOUT


@pytest.fixture(autouse=True)
def no_line_is_half_typed(booted):
    """The rest of a line that was begun for the login is kept from a new prompt, so an earlier test's must end."""
    booted.finish_line()


def from_keyboard(guest, prompt, answer):
    guest.see_prompt(prompt)
    guest.type(f"{answer}\n")


def from_attach(guest, prompt, answer):
    guest.run(f"python3 -S /share/programs/attach_and_type.py '{prompt}' '{answer}'")


each_way = pytest.mark.parametrize("answer", [from_keyboard, from_attach])


@each_way
def test_a_program_that_reads_dev_console(guest, answer):
    guest.run("""rm -f /run/answer; (printf 'Colour? ' >/dev/console; head -n 1 </dev/console >/run/answer) &""")
    answer(guest, "Colour?", "mauve")
    assert guest.wait("cat /run/answer") == "mauve"
    guest.see("keys go to the login", "\nmauve\n")
    guest.type("mine")
    guest.see_last("\nmine")


@each_way
def test_systemd_ask_password(guest, answer):
    guest.run("systemctl stop systemd-ask-password-wall.{path,service}")  # after the boot, it takes over
    guest.run("rm -f /run/answer; systemd-ask-password --no-tty 'Disk key:' >/run/answer &")
    guest.run("systemctl start systemd-ask-password-console.service")
    try:
        answer(guest, "Disk key:", "hunter-two")
        assert guest.wait("cat /run/answer") == "hunter-two"
        guest.see("keys go to the login", "Disk key:", without=["hunter"])
    finally:
        guest.run("systemctl stop systemd-ask-password-console.service")
    assert guest.attempt("grep -r hunter-two /var/log/wscons /run/wscons/spool")[1] == ""


def test_the_keys_can_be_switched_and_the_owner_cannot_type_at_a_prompt(shell):
    shell.run("rm -f /run/answer; head -n 1 </dev/console >/run/answer &")
    shell.see_prompt()
    shell.run("runuser -u tester -- wscons type --enter 'echo from the $((0))wner'")
    shell.see("from the 0wner")
    for command in ("switch 1", "keyboard locks --caps on"):
        assert "a prompt has the keys" in shell.attempt(f"runuser -u tester -- wscons {command}")[1]
    shell.press("ctrl-alt-end")
    shell.type("echo key$((1))\n")
    shell.see("key1")
    shell.press("ctrl-alt-end")
    shell.type("at last\n")
    assert shell.wait("cat /run/answer") == "at last"


def test_a_prompt_that_begins_while_away_is_seen_on_that_vt(guest):
    guest.run("systemctl stop getty@tty1; chvt 1")
    guest.run("(printf 'Over here? ' >&0; sleep 1; head -n 1 >/run/answer) <>/dev/console &")
    guest.see_kernels("Over here?")
    guest.type("yes\n")
    guest.wait("cat /run/answer", "yes".__eq__)


def test_a_containers_console_and_an_idle_holder_get_no_keys(guest):
    guest.run("sleep 600 <>/dev/console & echo $! >/run/idle.pid")
    try:
        guest.run("unshare -m sh -c 'mount --bind /dev/ttyS1 /dev/console; exec timeout 60 cat </dev/console' &")
        guest.run("head -n 1 /dev/console >/run/answer &")
        from_keyboard(guest, "keys go to head", "real")
        guest.see("keys go to the login")
        guest.type("mine")
        guest.see_last("\nmine")
    finally:
        guest.run("kill $(cat /run/idle.pid); pkill -x cat")


def test_the_rest_of_an_answer_does_not_reach_the_login_when_its_prompt_dies(guest):
    with guest.changed("stty -F /dev/tty8 -icanon -echo; wscons reset", "stty -F /dev/tty8 sane"):
        guest.run("head -c 1 /dev/console >/dev/null &")
        guest.see("keys go to head")
        guest.type("passphrase-of-some-length\nmine")
        guest.see_last("\nmine", without=["length"])
    assert guest.vt_state()["queued"] == 0


def test_a_program_that_polls_and_one_in_a_thread_are_found(guest):
    guest.run("rm -f /run/answer; (read -t 60 -s line </dev/console; echo $line >/run/answer) &")
    from_keyboard(guest, "keys go to bash", "polled")
    assert guest.wait("cat /run/answer") == "polled"
    guest.see("keys go to the login")  # or the two, which share a session, would count as one prompt
    threaded = "import threading; threading.Thread(target=lambda: print(input())).start()"
    guest.run(f"rm /run/answer; python3 -S -c '{threaded}' <>/dev/console >/run/answer &")
    from_keyboard(guest, "keys go to python3", "threaded")
    assert guest.wait("cat /run/answer") == "threaded"


def test_opening_locking_and_resetting_the_console_show_no_notice(guest):
    guest.run("""set -e; sleep 1 </dev/console; (flock 0; sleep 1) </dev/console
        systemd-run --wait -p TTYPath=/dev/console -p TTYReset=yes true
        systemctl restart getty@tty1 wscons-getty@ttyc1""")
    guest.log_in()
    assert "[wscons:" not in guest.run("wscons dump --scrollback")


def test_a_prompt_on_another_vt_that_exits_does_not_cost_the_next_key(guest):
    group = "/sys/fs/cgroup/rescue.service"  # the daemon knows such a prompt by its unit's name
    with guest.changed(f"mkdir {group}", f"rmdir {group}"):
        guest.run(f"(echo $BASHPID >{group}/cgroup.procs; exec 3</dev/tty20; : >/dev/console; exec head -n 1 <&3) &")
        from_keyboard(guest, "keys go to", "done")
        guest.wait(f"wc -l <{group}/cgroup.procs", "0".__eq__)
    guest.type("mine")
    guest.see_last("\nmine")


def test_keys_are_discarded_while_the_reader_is_unknown(guest):
    """Without this capability, the daemon cannot look at the descriptors of root's other processes."""
    drop_in = "/run/systemd/system/wsconsd.service.d/blind.conf"
    blind = f"mkdir -p $(dirname {drop_in}); printf '[Service]\\nCapabilityBoundingSet=~CAP_SYS_PTRACE' >{drop_in}"
    restart = "systemctl daemon-reload; systemctl restart wsconsd"
    with guest.changed(f"{blind}; {restart}", f"rm {drop_in}; {restart}"):
        guest.run("rm -f /run/answer; head -n 1 </dev/console >/run/answer &")
        guest.see("cannot tell who waits on the system console, so keys are discarded; Ctrl-Alt-End for the login")
        guest.type("hunter-four\n")
        report = guest.attempt("wscons doctor")[1]
        assert "without CAP_SYS_PTRACE" in report
        assert "cannot tell who would get the keys" in report
        guest.press("ctrl-alt-end")
        guest.type("mine")
        guest.see_last("\nmine", without=["hunter"])
        guest.screenshot().save(CHECKOUT / "build" / "guest-unknown-reader.png")
        guest.press("ctrl-alt-end")
        guest.type("chosen\n")
        assert guest.wait("cat /run/answer") == "chosen"
        guest.see_last("keys go to the login]")
    assert guest.attempt("grep -r hunter-four /var/log/wscons /run/wscons/spool")[1] == ""


def test_emergency_mode(guest):
    guest.run("systemctl --no-block isolate emergency.target")
    try:
        from_keyboard(guest, "Enter root password for system maintenance", PASSWORD)
        from_keyboard(guest, "root@guest:~#", "echo keyboard $((6 * 7))")
        from_attach(guest, "keyboard 42", "echo attached $((7 * 7))")
        guest.see("attached 49", "emergency mode", without=[PASSWORD])
        guest.screenshot().save(CHECKOUT / "build" / "guest-emergency.png")
    finally:
        guest.run("systemctl disable broken stuck")
        guest.run("systemctl isolate multi-user.target", timeout=200)
        guest.run("udevadm settle")  # udev announces the display again, which would start a service that a test stopped
    guest.see("guest login:")
