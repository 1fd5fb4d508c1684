"""The lock. PAM is real, with rules of the test's own; the guest tests use the system's."""

import ctypes
import errno
import os
import pwd
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from types import SimpleNamespace

import pytest

from tests.calls.test_ownership import OWNER, STRANGER, logins  # noqa: F401
from wscons._cli import lock as command
from wscons._control.link import Link
from wscons._events import Wheel
from wscons._os import pam


def shown(ui):
    return " ".join(" ".join(ui.shown).split())


@pytest.fixture
def roomy(start_ui):
    return start_ui("--display", "memory:640x192", layout="us,de")


def lock(ui):
    with closing(Link(ui.folder)) as link:
        return socket.socket(fileno=ui.call(link.call_for_descriptor, "lock"))


def test_nothing_of_any_console_shows_and_no_key_or_click_reaches_one(roomy):
    for console in (0, 1):
        roomy.output("secret\r\n" * 30 + "⟦?1003h", console)
    roomy.press("ctrl-shift-f")
    roomy.type("secret")
    with lock(roomy) as checker:
        assert "secret" not in shown(roomy)
        roomy.press("alt-f2", "shift-pageup", "ctrl-shift-f", "shift-insert", "ctrl-c")
        assert roomy.daemon.consoles.visible.number == 0
        roomy.click(1, 1)
        roomy.point(Wheel(1))
        roomy.daemon.consoles.switch(1)  # as when coming back from a kernel VT
        roomy.daemon.controls.guard.switched_by_key()
        roomy.type("pax\bss\n")
        assert checker.recv(99) == b"Ppass"
        assert shown(roomy).startswith("The consoles are locked Type the password of")
        assert "secret" not in shown(roomy)
        assert (roomy.received(0), roomy.received(1)) == (b"", b"")


def test_no_graphical_program_is_lent_the_keyboard(roomy):
    with lock(roomy), closing(Link(roomy.folder)) as link, pytest.raises(OSError, match="are locked"):
        roomy.call(link.call, "lend_vt", pid=os.getpid())


def test_the_layout_can_be_seen_and_changed(roomy):
    with lock(roomy) as checker:
        roomy.press("ctrl-shift-space", "capslock", "y", "enter")
        assert "Layout: de, Caps Lock is on" in shown(roomy)
        assert checker.recv(99) == b"PZ"
        roomy.call(roomy.connect().set_layout, "fr")
        assert "Layout: fr" in shown(roomy)


def test_a_line_that_was_begun_for_another_reader_is_dropped(roomy):
    roomy.type("hunt")
    with lock(roomy) as checker, closing(Link(roomy.folder)) as link:
        roomy.type("er2\nown\nhalf")
        assert checker.recv(99) == b"Pown"
        roomy.call(link.call, "unlock")
        assert checker.recv(99) == b"D"
    roomy.type(" of it\nls")
    assert roomy.received() == b"huntls"


def test_the_lock_stays_when_its_program_dies_and_says_how_to_get_out(roomy):
    lock(roomy).close()
    roomy.until(lambda: "No program is there to check a password" in shown(roomy))
    roomy.type("x\n")
    assert ("run: wscons unlock" in shown(roomy), roomy.received()) == (True, b"")


@pytest.mark.skipif(os.geteuid() != 0, reason="needs root")
def test_the_way_out_names_root_once_the_user_has_no_login(roomy):
    path = roomy.daemon.consoles.system.endpoint.path
    os.chown(path, OWNER, -1)
    with closing(Link(roomy.folder)) as link:
        os.close(roomy.call(link.call_for_descriptor, "lock", uid=OWNER))
    roomy.until(lambda: "log in, and run: wscons unlock" in shown(roomy))
    os.chown(path, 0, -1)
    roomy.until(lambda: "log in, and run: sudo wscons unlock" in shown(roomy))


def test_the_lock_works_while_the_users_name_is_awaited(roomy, monkeypatch):
    answered = threading.Event()

    def getpwuid(_uid):
        answered.wait(20)
        return SimpleNamespace(pw_name="slow")

    monkeypatch.setattr(pwd, "getpwuid", getpwuid)
    with lock(roomy) as checker:
        roomy.type("pass\n")
        assert checker.recv(99) == b"Ppass"
        assert f"password of user {os.geteuid()}," in shown(roomy)
        answered.set()
        roomy.until(lambda: "password of slow," in shown(roomy))


WANTS_SESAME = "auth required pam_exec.so quiet expose_authtok /bin/grep -qzx Sesame\n"


@pytest.fixture
def pam_rules(tmp_path, monkeypatch):
    """A folder that stands for /etc/pam.d. A file `nologin` in it bars logins."""
    library, rules = pam.library(), os.fsencode(tmp_path)

    def start(service, user, conversation, handle):
        return library.pam_start_confdir(service, user, conversation, ctypes.c_char_p(rules), handle)

    monkeypatch.setattr(library, "pam_start", start)
    monkeypatch.setattr(pam, "_RULES", tmp_path)
    monkeypatch.setattr(pam, "_NOLOGIN", [tmp_path / "nologin"])
    return tmp_path


@pytest.mark.parametrize("common", ["common-auth", "system-auth"])
def test_the_password_still_unlocks_while_logins_are_barred(pam_rules, common):
    (pam_rules / "login").write_text(f"auth requisite pam_nologin.so file={pam_rules}/nologin\n{WANTS_SESAME}")
    (pam_rules / "nologin").write_text("System is going down.\n")
    assert not pam.accepts("nobody", b"Sesame")
    (pam_rules / common).write_text(WANTS_SESAME)
    assert pam.accepts("nobody", b"Sesame")
    assert not pam.accepts("nobody", b"sesame")


def test_the_common_rules_never_replace_vlocks_nor_those_of_an_open_login(pam_rules):
    (pam_rules / "common-auth").write_text(WANTS_SESAME)
    (pam_rules / "login").write_text("auth required pam_deny.so\n")
    assert not pam.accepts("nobody", b"Sesame")
    (pam_rules / "login").rename(pam_rules / "vlock")
    (pam_rules / "nologin").touch()
    assert not pam.accepts("nobody", b"Sesame")


def test_the_command_unlocks_for_the_right_password_only(roomy, pam_rules, monkeypatch):
    (pam_rules / "login").write_text(WANTS_SESAME)
    monkeypatch.setattr(command, "_has_no_usable_password", lambda _: False)
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(command._lock, None)
        try:
            roomy.until(lambda: "locked" in shown(roomy))
            roomy.type("sesame\n")
            roomy.until(lambda: "Wrong password" in shown(roomy))
            roomy.type("Sesame\n")
            roomy.until(running.done)
            assert not roomy.daemon.controls.lock.held
        finally:
            roomy.daemon.controls.lock.release()
    running.result()
    roomy.type("ls")
    assert roomy.received() == b"ls"


@pytest.mark.skipif(os.geteuid() != 0, reason="needs root")
def test_only_its_user_or_root_may_lift_or_take_over_a_lock(logins):  # noqa: F811
    logins.log_in(1, STRANGER)
    with socket.socket(fileno=logins.connect(OWNER, Link).call_for_descriptor("lock", uid=0)) as checker:
        assert logins.daemon.client.status()["locked_by"] == OWNER
        logins.daemon.client.switch(1)
        for call in ("lock", "resume_lock", "unlock"):
            with pytest.raises(PermissionError):
                logins.connect(STRANGER, Link).call(call)
        logins.log_out(0)
        assert checker.recv(9) == b""  # a program that outlives its login hears no password
    assert logins.daemon.client.status()["locked_by"] == OWNER
    logins.daemon.client._link.call("unlock")
    with pytest.raises(OSError, match="not locked") as refusal:
        logins.daemon.client._link.call("resume_lock")
    assert refusal.value.errno == errno.ENOLCK


@pytest.mark.skipif(os.geteuid() != 0, reason="needs root")
def test_nobody_else_may_press_caps_lock_in_a_users_password(logins):  # noqa: F811
    logins.log_in(1, STRANGER)
    with socket.socket(fileno=logins.connect(OWNER, Link).call_for_descriptor("lock")):
        assert logins.connect(OWNER, Link).call("locks", num=True)[0]["num"]
        logins.daemon.client.switch(1)
        with pytest.raises(PermissionError, match="are locked by"):
            logins.connect(STRANGER, Link).call("locks", caps=True)
        assert not logins.daemon.client._link.call("locks")[0]["caps"]
        logins.daemon.client._link.call("unlock")
    assert logins.connect(STRANGER, Link).call("locks", caps=True)[0]["caps"]


def test_the_screen_blanks_now_or_after_a_time_until_a_key(ui):
    def power():
        return ui.daemon.screen.describe()["power"]

    ui.call(command._call, "blank")
    assert power() == "blank"
    ui.press("shift")
    assert power() == "on"
    ui.call(command._call, "blank_after", seconds=1)
    ui.until(lambda: power() == "blank")
