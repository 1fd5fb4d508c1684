"""Prompts on the system console, answered from the keyboard and from wscons attach."""

import pytest

from tests.guest.guest import PASSWORD
from tests.guest.image import CHECKOUT


def from_keyboard(guest, prompt, answer):
    guest.see(prompt)
    guest.type(f"{answer}\n")


def from_attach(guest, prompt, answer):
    guest.run(f"python3 -S /share/programs/attach_and_type.py '{prompt}' '{answer}'")


each_way = pytest.mark.parametrize("answer", [from_keyboard, from_attach])


@each_way
def test_a_program_that_reads_dev_console(guest, answer):
    guest.run("""rm -f /run/answer; (printf 'Colour? ' >/dev/console; head -n 1 </dev/console >/run/answer) &""")
    answer(guest, "Colour?", "mauve")
    assert guest.wait("cat /run/answer") == "mauve"
    text = guest.see("keys go to the login")
    assert "\nmauve\n" in text
    guest.type("mine")
    guest.see_last("\nmine")


@each_way
def test_systemd_ask_password(guest, answer):
    guest.run("rm -f /run/answer; systemd-ask-password --no-tty 'Disk key:' >/run/answer &")
    guest.run("systemctl start systemd-ask-password-console.service")
    try:
        answer(guest, "Disk key:", "hunter-two")
        assert guest.wait("cat /run/answer") == "hunter-two"
        assert "hunter" not in guest.see("keys go to the login")
    finally:
        guest.run("systemctl stop systemd-ask-password-console.service")
    assert guest.attempt("grep -r hunter-two /var/log/wscons /run/wscons/spool")[1] == ""


def test_the_keys_can_be_switched_and_the_owner_cannot_type_at_a_prompt(shell):
    shell.run("rm -f /run/answer; head -n 1 </dev/console >/run/answer &")
    shell.see("keys go to head")
    shell.run("runuser -u tester -- wscons type --enter 'echo from the $((0))wner'")
    shell.see("from the 0wner")
    shell.press("ctrl-alt-end")
    shell.type("echo key$((1))\n")
    shell.see("key1")
    shell.press("ctrl-alt-end")
    shell.type("at last\n")
    assert shell.wait("cat /run/answer") == "at last"


def test_emergency_mode(guest):
    guest.run("systemctl --no-block isolate emergency.target")
    try:
        from_keyboard(guest, "Give root password for maintenance", PASSWORD)
        from_keyboard(guest, "root@guest:~#", "echo keyboard $((6 * 7))")
        from_attach(guest, "keyboard 42", "echo attached $((7 * 7))")
        text = guest.see("attached 49")
        assert "emergency mode" in text
        assert PASSWORD not in text
        guest.screenshot().save(CHECKOUT / "build" / "guest-emergency.png")
    finally:
        guest.run("systemctl isolate multi-user.target", timeout=200)
    guest.see("guest login:")
