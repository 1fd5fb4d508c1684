"""Who gets the keys while a program reads the system console, and what is shown of its prompt."""

import os

import pytest

from tests.seat.programs import POLLING, READING, RUNNING, SLEEPING
from tests.waiting import eventually
from wscons._prompts import readers


@pytest.fixture
def machine(simulated):
    return simulated.start("--consoles", "2", capture=True)


def test_a_prompt_has_the_keys_until_it_ends(machine):
    asking = machine.programs.start("sulogin")
    asking.write("Name: ")
    assert machine.prompt == {"pid": asking.pid, "name": "sulogin", "has_keys": True}
    machine.type("root\n")
    assert eventually(asking.received) == b"root\n"
    machine.programs.end(asking)
    machine.type("a")
    assert machine.ui.received() == b"a"
    assert "root\n[wscons: keys go to the login]" in machine.text


def test_a_password_is_not_shown(machine):
    asking = machine.programs.start("cryptsetup", echo=False)
    machine.type("hunter2\n")
    assert eventually(asking.received) == b"hunter2\n"
    assert "hunter2" not in machine.text


def test_the_rest_of_a_password_does_not_reach_the_login_or_the_next_prompt(machine):
    first = machine.programs.start("first", echo=False)
    machine.type("hun")
    machine.programs.end(first)
    assert machine.daemon.consoles.system.is_prompting()
    machine.type("ter2\n")
    second = machine.programs.start("second")
    machine.type("a\n")
    assert (eventually(second.received), machine.ui.received()) == (b"a\n", b"")


@pytest.mark.parametrize(
    "options",
    [{"reading": False}, {"access": os.O_WRONLY}, {"uid": 1000}, {"path": "/dev/tty2"}],
    ids=["idle", "writer", "not root", "getty"],
)
def test_other_programs_with_a_console_open_get_no_keys(machine, options):
    machine.programs.start("other", **options)
    machine.type("a")
    assert (machine.prompt, machine.ui.received()) == (None, b"a")


def test_a_cgroups_name_need_not_be_utf8(machine):
    other = machine.programs.start("other", "/dev/tty2")
    machine.kernel.located(f"/proc/{other.pid}/cgroup").write_bytes(b"0::/caf\xe9\n")
    asking = machine.programs.start("sulogin")
    assert machine.prompt["pid"] == asking.pid


def test_a_program_that_exits_while_it_is_looked_at_causes_no_notice(machine, monkeypatch):
    brief = machine.programs.start("sleep", reading=False, access=os.O_RDONLY)
    monkeypatch.setattr(readers, "_sleeps_in", lambda _: machine.programs.end(brief))
    assert (machine.prompt, machine.text) == (None, "")


def test_a_program_that_begins_to_read_later_is_found(machine):
    late = machine.programs.start("late", reading=False)
    late.write("Question: ")
    assert machine.prompt is None
    late.set_reading(True)
    assert machine.until(lambda: machine.prompt)["name"] == "late"


def test_the_youngest_prompt_has_the_keys_and_a_shells_command_is_not_announced(machine):
    shell = machine.programs.start("sh")
    assert machine.prompt["name"] == "sh"
    machine.programs.start("cat", session=shell.session)
    assert machine.prompt["name"] == "cat"
    assert machine.text.count("keys go to") == 1


def test_the_hotkey_moves_the_keys_between_an_idle_reader_and_the_login(machine):
    idle = machine.programs.start("idle", reading=False)
    for text in ("one\n", "two"):
        machine.press("Ctrl-Alt-End")
        machine.type(text)
    assert (eventually(idle.received), machine.ui.received()) == (b"one\n", b"two")


def test_the_screen_says_so_when_a_prompt_has_ended_between_two_daemons(machine):
    asking = machine.programs.start("cryptsetup", echo=False)
    assert machine.prompt
    machine.stop()
    machine.programs.end(asking)
    machine.start("--consoles", "2", capture=True)
    assert machine.text == "[wscons: keys go to the login]"
    machine.stop()
    assert machine.start("--consoles", "2", capture=True).text == ""


@pytest.mark.parametrize("restarts", [False, True])
def test_the_start_of_a_password_does_not_reach_a_prompt_that_follows_at_once(machine, restarts):
    first = machine.programs.start("first", echo=False)
    machine.type("hun")
    assert first.received() == b""
    if restarts:
        machine.stop()
    machine.programs.end(first)
    second = machine.programs.start("second")
    if restarts:
        machine.start("--consoles", "2", capture=True)
    machine.type("ter2\na\n")
    assert eventually(second.received) == b"a\n"


def test_another_console_keeps_its_keys(machine):
    asking = machine.programs.start("sulogin")
    machine.press("Alt-F2")
    machine.type("a\n")
    assert (machine.ui.received(1), asking.received()) == (b"a\r", b"")


def test_more_than_the_terminal_can_queue_is_refused(machine):
    machine.programs.start("sulogin")
    with pytest.raises(OSError, match="a prompt takes 4095 bytes"):
        machine.daemon.consoles.system.send(b"a" * 4096)


@pytest.mark.parametrize(("path", "unit"), [("/dev/tty8", "any"), ("/dev/tty1", "emergency")])
def test_a_prompt_that_names_its_vt_is_copied_from_that_vt(machine, path, unit):
    asking = machine.programs.start("sulogin", path, unit=unit)
    machine.kernel.notify("/dev/console")
    assert machine.prompt["name"] == "sulogin"
    asking.write("Passwört:")
    machine.until(lambda: machine.text.endswith("Passwört:"))
    machine.programs.end(asking)
    machine.kernel.notify("/dev/console")  # systemd opens it as a unit starts and stops
    assert machine.prompt is None
    eventually(lambda: not machine.kernel.vt(8).screen.text)


def test_a_prompt_is_shown_on_the_other_vt_where_it_reads(machine):
    machine.switch_to(2)
    machine.programs.start("cryptsetup").write("Passphrase:")
    machine.until(lambda: machine.kernel.vt(2).screen.text == "Passphrase:")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("sleep", {"doing": SLEEPING}),
        ("flock", {"doing": SLEEPING, "locks": True}),
        ("(agetty)", {"doing": RUNNING, "locks": True}),
        ("systemd", {"doing": POLLING, "locks": True}),
    ],
)
def test_opening_or_locking_the_console_shows_no_notice(machine, name, options):
    machine.programs.start(name, access=os.O_RDONLY, **options)
    machine.type("a")
    assert (machine.ui.received(), machine.text) == (b"a", "")


@pytest.mark.parametrize("options", [{"access": os.O_RDONLY}, {"controls": True}])
def test_a_program_that_polls_its_input_is_a_prompt(machine, options):
    asking = machine.programs.start("bash", doing=POLLING, **options)
    machine.type("a\n")
    assert eventually(asking.received) == b"a\n"


def test_a_unit_that_keeps_the_console_as_its_terminal_becomes_a_prompt(machine, monkeypatch):
    machine.programs.start("setup", doing=SLEEPING, controls=True)
    assert (machine.prompt, machine.text) == (None, "")
    monkeypatch.setattr(readers, "START_TIME", 0)
    assert machine.until(lambda: machine.prompt)["name"] == "setup"


def test_keys_wait_for_a_program_that_is_about_to_read(machine):
    asking = machine.programs.start("slow", doing=RUNNING, echo=False)
    machine.type("hunter2\n")
    asking.do(READING)
    assert (machine.until(asking.received), machine.ui.received()) == (b"hunter2\n", b"")


def test_keys_that_waited_reach_the_login_in_order_if_the_program_never_reads(machine):
    busy = machine.programs.start("busy", doing=RUNNING)
    machine.type("ab")
    assert machine.ui.received() == b""
    machine.programs.end(busy)
    machine.type("c")
    assert (machine.ui.received(), machine.text) == (b"abc", "")


def test_a_prompt_on_another_vt_that_exits_does_not_cost_the_next_key(machine):
    asking = machine.programs.start("sulogin", "/dev/tty1", unit="emergency")
    machine.kernel.notify("/dev/console")
    machine.until(lambda: machine.prompt)
    machine.type("exit\n")
    machine.programs.end(asking)
    machine.type("a")
    assert machine.ui.received() == b"a"


def test_a_reader_keeps_the_vt_that_was_in_front_when_it_opened_the_console(machine):
    machine.switch_to(2)
    asking = machine.programs.start("late", doing=SLEEPING)
    assert machine.prompt is None
    machine.switch_to(8)
    asking.do(READING)
    machine.type("a\n")
    assert eventually(asking.received) == b"a\n"


@pytest.mark.parametrize("options", [{}, {"doing": POLLING, "access": os.O_RDONLY}], ids=["reads", "polls"])
def test_with_console_tty1_a_prompt_reads_that_vt_whichever_is_in_front(machine, options):
    machine.kernel.bind_console(1)
    assert (machine.prompt, machine.kernel.active) == (None, 8)
    machine.kernel.notify("/dev/console")
    assert machine.prompt is None
    asking = machine.programs.start("cryptsetup", echo=False, **options)
    machine.type("hunter2\n")
    assert machine.ui.received() == b""
    assert eventually(asking.received) == b"hunter2\n"


def test_keys_are_discarded_when_a_getty_reads_the_same_vt(machine):
    machine.switch_to(2)
    getty, _ = machine.programs.start("agetty", "/dev/tty2", controls=True), machine.programs.start("head")
    assert machine.prompt["unclear"]
    machine.switch_to(8)
    machine.type("hunter2\n")
    assert (getty.received(), machine.ui.received()) == (b"", b"")


@pytest.mark.parametrize("options", [{}, {"doing": POLLING, "echo": False}], ids=["reads", "polls"])
def test_without_proc_keys_are_discarded_until_the_user_chooses(machine, options):
    machine.programs.is_proc_hidden = True
    asking = machine.programs.start("sulogin", **options)
    machine.type("hunter2\nhalf")
    assert (asking.received(), machine.ui.received()) == (b"", b"")
    assert machine.text.startswith("[wscons: cannot tell who waits on the system console, so keys are discarded")
    assert "hunter2" not in machine.text
    machine.press("Ctrl-Alt-End")
    machine.type("me\n")
    assert machine.ui.received() == b"me\r"
    machine.press("Ctrl-Alt-End")
    machine.type("chosen\n")
    assert eventually(asking.received) == b"chosen\n"


def test_without_proc_the_login_has_the_keys_while_nothing_waits(machine):
    machine.programs.is_proc_hidden = True
    machine.kernel.notify("/dev/console")
    machine.type("a")
    assert (machine.ui.received(), machine.text) == (b"a", "")
