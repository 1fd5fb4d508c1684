"""Questions of systemd's password-agent protocol."""

import os

import pytest

from tests.seat.programs import POLLING
from tests.waiting import eventually
from wscons._calls.input import InputCalls
from wscons._calls.server import Request
from wscons._prompts import questions


@pytest.fixture
def machine(simulated):
    simulated.start("--consoles", "2", capture=True)
    simulated.agent = simulated.programs.start_agent()
    return simulated


def test_a_question_is_shown_once_and_answered_on_its_socket(machine):
    passed_on = []
    machine.daemon.consoles.system.on_output.append(lambda _source, data: passed_on.append(data))
    asker = machine.programs.ask("Disk key:")
    machine.agent.write("Disk key: (press TAB for no echo)")
    machine.type("hunter2")
    assert machine.text.endswith("\nDisk key: *******")
    machine.type("\na")
    assert (asker.received(), machine.agent.received(), machine.ui.received()) == (b"+hunter2", b"", b"a")
    assert machine.text.endswith("\nDisk key:\n[wscons: keys go to the login]")
    assert machine.text.count("Disk key") == 1
    assert b"".join(passed_on) == b"Disk key: \n"  # all that the recording and the mirrors get


@pytest.mark.parametrize(
    ("keys", "reply"),
    [
        ([b"\r"], b"+"),
        ([b"ab\x7fc\bd\r"], b"+ad"),
        ([b"wrong\x15right\n"], b"+right"),
        ([b"\xc3", b"\xa9\xc3\xa9\x7f\xff\r"], b"+\xc3\xa9\xff"),
        ([b"a\x1b[1;5D\x1bOA\x00b\rmore"], b"+ab"),
        ([b"a" * 3000, b"\r"], b"+" + b"a" * 2047),
        ([b"ab\x03"], b"-"),
        ([b"\x04"], b"-"),
    ],
    ids=["empty", "erase", "kill", "UTF-8", "function keys", "too long", "Ctrl-C", "Ctrl-D"],
)
def test_editing_and_cancelling(machine, keys, reply):
    asker = machine.programs.ask("Key:")
    for each in keys:
        machine.daemon.consoles.system.send(each)
    assert (asker.received(), machine.ui.received()) == (reply, b"")


@pytest.mark.parametrize(
    ("fields", "keys", "row"), [({"Echo": 1}, "ann", "Who: ann"), ({"Silent": 1}, "ann", "Who:"), ({}, "an\tn", "Who:")]
)
def test_what_is_shown_of_an_answer_is_erased_at_its_end(machine, fields, keys, row):
    asker = machine.programs.ask("Who:", **fields)
    machine.type(keys)
    assert machine.text.splitlines()[-1] == row
    machine.type("\n")
    assert (asker.received(), machine.text.splitlines()[-2]) == (b"+ann", "Who:")


def test_an_owner_can_neither_answer_nor_see_an_answer(machine, monkeypatch):
    console, stat = machine.daemon.consoles.system, os.stat
    owned = os.stat_result((0, 0, 0, 0, 4321, 0, 0, 0, 0, 0))
    monkeypatch.setattr(os, "stat", lambda path, **how: owned if path == console.endpoint.path else stat(path, **how))
    asker = machine.programs.ask("Who:", Echo=1)
    machine.type("ann")
    console.send(b"mine\r", user=4321)
    assert (asker.received(), machine.ui.received(), machine.text.splitlines()[-1]) == (None, b"mine\r", "Who:")


def test_an_owner_cannot_press_caps_lock_in_an_answer(machine):
    daemon = machine.daemon
    calls = InputCalls(daemon.keyboard, None, None, None, daemon.controls.lock)
    request = Request(None, {"caps": True}, [], user=4321)
    asker = machine.programs.ask("Key:")
    machine.type("a")
    with pytest.raises(PermissionError, match="a prompt has the keys"):
        calls.set_locks(request, daemon.consoles.system)
    machine.type("b\n")
    assert asker.received() == b"+ab"
    calls.set_locks(request, daemon.consoles.system)
    assert daemon.keyboard.state.locks.caps


def test_a_message_is_text(machine):
    machine.programs.ask("a\x1b[2Jb\x9b\u202e=c")
    assert machine.text.endswith("\n" + r"a\x1b[2Jb\x9b\u202e=c")


def test_the_question_is_repeated_at_a_key_that_follows_other_output(machine):
    machine.programs.ask("Key:")
    machine.type("a")
    machine.ui.output("\r\nlogin: ")
    machine.type("b")
    assert machine.text.endswith("\nlogin:\nKey: **")


def test_a_reset_does_not_hide_who_gets_the_keys(machine):
    machine.programs.ask("Key:")
    assert machine.prompt
    machine.daemon.consoles.system.reset()
    assert machine.text.startswith("[wscons: keys go to ")
    assert machine.text.endswith("\nKey:")


def test_questions_are_asked_in_turn(machine):
    first, second = machine.programs.ask("First:"), machine.programs.ask("Second:")
    machine.type("one\ntwo\n")
    assert (first.received(), second.received(), machine.prompt) == (b"+one", b"+two", None)


@pytest.mark.parametrize("ending", ["withdrawn", "expired", "agent stopped"])
def test_the_rest_of_an_answer_to_a_question_that_has_ended_goes_nowhere(machine, monkeypatch, ending):
    first = machine.programs.ask("First:", NotAfter=10**18)
    machine.type("hun")
    second = machine.programs.ask("Second:")
    if ending == "withdrawn":
        first.withdraw()
    elif ending == "expired":
        first.path.write_text(first.path.read_text().replace(str(10**18), "1"))
    else:
        machine.programs.end(machine.agent)
    machine.type("ter2\n")
    assert (first.received(), second.received(), machine.ui.received()) == (None, None, b"")


def test_after_a_restart_the_question_is_asked_anew(machine):
    asker = machine.programs.ask("Key:")
    machine.type("hun")
    machine.stop()
    machine.start("--consoles", "2", capture=True)
    machine.switch_to(8)
    machine.type("ter2\nwhole\n")
    assert (asker.received(), machine.ui.received()) == (b"+whole", b"")


@pytest.mark.parametrize("fields", [{"NotAfter": 1}, {"Socket": ""}, {"PID": 2**22 + 1}])
def test_a_question_that_nobody_waits_for_is_not_shown(machine, fields):
    machine.programs.ask("Key:", **fields)
    machine.type("a")
    assert (machine.ui.received(), machine.text) == (b"a", "")


@pytest.mark.parametrize("mode", ["--wall", "--plymouth"])
def test_a_question_waits_for_the_console_agent(simulated, mode):
    machine = simulated.start(capture=True)
    machine.programs.start_agent("/dev/tty2", mode)
    machine.programs.ask("Key:")
    machine.type("a\n")
    assert (machine.ui.received(), machine.text) == (b"a\r", "")
    machine.programs.start_agent("/dev/tty1")
    machine.until(lambda: machine.text.endswith("Key:"))


def test_a_question_is_answered_without_proc(machine):
    machine.programs.is_proc_hidden = True
    questions.AGENT_UNIT.symlink_to("0123")
    asker = machine.programs.ask("Key:")
    machine.type("hunter2\n")
    assert (asker.received(), machine.prompt) == (b"+hunter2", None)


def test_a_shell_on_the_agents_terminal_keeps_the_keys(machine):
    shell = machine.programs.start("bash", doing=POLLING, controls=True)
    asker = machine.programs.ask("Key:")
    machine.type("ls\n")
    assert (eventually(shell.received), asker.received()) == (b"ls\n", None)


def test_the_hotkey_leaves_a_question_and_forgets_half_an_answer(machine):
    asker = machine.programs.ask("Key:")
    for text in ("half", "login"):
        machine.type(text)
        machine.press("Ctrl-Alt-End")
    machine.type("whole\n")
    assert (asker.received(), machine.ui.received()) == (b"+whole", b"login")


def test_an_answer_that_cannot_be_sent_is_reported(machine):
    machine.programs.ask("Key:").socket.close()
    machine.type("hunter2\n")
    assert "cannot send the answer: connection refused" in machine.text
    assert (machine.prompt, machine.ui.received()) == (None, b"")
