import os
import signal
import subprocess

import pytest

from tests.waiting import eventually
from wscons._bindings import Bindings, parse_chord
from wscons._errors import UserError
from wscons._events import KeyPress, Modifiers
from wscons._ui.debug_keys import network_statistics


def test_keys_reach_only_the_visible_console(ui):
    for chord, text in [("alt-f2", "b"), ("alt-right", "c"), ("alt-f1", "a"), ("alt-left", "d"), ("alt-right", "a")]:
        ui.press(chord)
        ui.type(text)
    assert [ui.received(number) for number in range(4)] == [b"aa", b"b", b"c", b"d"]


def test_each_console_has_its_own_screen(ui):
    ui.output("zero")
    ui.output("one", console=1)
    assert ui.shown[0] == "zero"
    ui.press("alt-f2")
    assert ui.shown[0] == "one"


def test_the_key_of_a_console_that_does_not_exist_goes_to_the_program(ui):
    ui.press("alt-f5")
    assert ui.received() == b"\x1b[15;3~"


def test_a_held_key_repeats_but_not_into_another_console(ui):
    ui.keyboard.repeat_delay, ui.keyboard.repeat_rate = 1, 1000
    ui.hold("z")
    ui.until(ui.ttys[0].poll, lambda keys: keys.startswith(b"zzzzz"))
    ui.daemon.consoles.switch(1)
    ui.daemon.loop.run_until(bool, 0.05)
    assert ui.received(1) == b""


def test_a_held_hotkey_acts_once(ui):
    ui.keyboard.repeat_delay, ui.keyboard.repeat_rate = 1, 1000
    ui.hold("alt")
    ui.hold("right")
    ui.daemon.loop.run_until(bool, 0.05)
    assert ui.daemon.consoles.visible.number == 1


def test_programs_that_ask_are_told_of_being_hidden_and_shown(ui):
    ui.output("⟦?1004h")
    ui.press("alt-f2", "alt-f1")
    assert (ui.received(), ui.received(1)) == (b"\x1b[O\x1b[I", b"")


def test_bindings_can_be_moved_and_removed(start_ui):
    ui = start_ui(bindings={"next-console": ["Ctrl-Tab"], "previous-console": []})
    ui.press("alt-right", "alt-left", "ctrl-tab")
    assert ui.received() == b"\x1b[1;3C\x1b[1;3D"
    assert ui.daemon.consoles.visible.number == 1


def test_a_sign_is_bound_whether_or_not_the_layout_needs_shift_for_it():
    bindings = Bindings({})
    for modifiers in (Modifiers.CTRL, Modifiers.CTRL | Modifiers.SHIFT):
        assert bindings.action_of(KeyPress("+", modifiers)) == "zoom-in"
    assert bindings.action_of(KeyPress("f", Modifiers.CTRL)) is None
    for key in (".", "Delete"):
        assert bindings.action_of(KeyPress(key, Modifiers.CTRL | Modifiers.ALT, ".")) == "reboot"
    assert bindings.action_of(KeyPress(".", Modifiers.CTRL | Modifiers.ALT)) is None
    assert parse_chord(" ctrl + SHIFT + pgup") == parse_chord("Shift-Ctrl-PageUp")


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"serch": ["F4"]}, "did you mean search"),
        ({"search": ["Ctrl-Pageop"]}, "did you mean pageup"),
        ({"search": [""]}, "unknown key"),
        ({"search": ["Ctrl-Alt-F2"]}, "switches to a kernel VT"),
        ({"search": ["F4"], "paste": ["f4"]}, "bound to both search and paste"),
    ],
)
def test_a_bad_binding_is_named(changes, complaint):
    with pytest.raises(UserError, match=complaint):
        Bindings(changes)


def test_debug_and_signal_keys_go_to_an_xterm_program(ui):
    ui.press("f1", "f2", "f3", "f5", "ctrl-f9")
    assert ui.received() == b"\x1bOP\x1bOQ\x1bOR\x1b[15~\x1b[20;5~"


@pytest.mark.parametrize(
    ("key", "words"), [pytest.param("f1", f" {os.getpid()} ", id="f1"), ("f2", "MemTotal"), ("f5", " lo ")]
)
def test_the_debug_keys(start_ui, key, words):
    ui = start_ui(debug_keys=True)
    ui.press(key)
    text = ui.daemon.screen.view.text
    ui.until(lambda: " " + " ".join(text.row(number)[0] for number in text.rows), lambda shown: shown.strip())
    rows = [text.row(number) for number in text.rows]
    assert words in " " + "".join(row + " " * (not wrapped) for row, wrapped in rows)
    assert ui.received() == b""


def test_the_network_table_names_why_its_program_failed(tmp_path, monkeypatch):
    (tmp_path / "pyroute2.py").write_text("raise OSError('no netlink here')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(ChildProcessError, match=r"^OSError: no netlink here$"):
        network_statistics()


@pytest.mark.parametrize(
    ("options", "settings", "key", "number"),
    [
        (["--dialect", "minix"], {}, "ctrl-f7", signal.SIGQUIT),
        (["--dialect", "minix"], {}, "ctrl-f8", signal.SIGINT),
        ([], {"signal_keys": True}, "ctrl-f9", signal.SIGKILL),
    ],
)
def test_signal_keys_reach_only_the_visible_consoles_processes(start_ui, tmp_path, options, settings, key, number):
    ui = start_ui(*options, **settings)
    command = ["setsid", "--ctty", "env", "--default-signal", "sh", "-c", "echo ready; exec sleep 600"]
    here, there = (subprocess.Popen(command, stdin=tty.fd, stdout=tty.fd, cwd=tmp_path) for tty in ui.ttys[:2])
    try:
        ui.until(lambda: all(ui.daemon.consoles.numbered(n).output_bytes for n in (0, 1)))
        ui.press(key)
        assert eventually(here.poll) == -number
        assert there.poll() is None
    finally:
        for process in (here, there):
            process.kill()
            process.wait()


def test_signal_keys_can_be_turned_off_for_minix(start_ui):
    ui = start_ui("--dialect", "minix", signal_keys=False)
    ui.press("ctrl-f9")
    assert ui.received() == b"\x1b[20;5~"


def test_the_bell_is_a_tone_or_else_a_flash_and_is_limited(ui, monkeypatch):
    monkeypatch.setattr("wscons._ui.bell._INTERVAL", 600)
    ui.output("\a", console=1)
    assert not ui.daemon.screen.view.scene().flash
    ui.output("\a")
    assert ui.daemon.screen.view.scene().flash
    ui.until(lambda: not ui.daemon.screen.view.scene().flash)
    ui.output("\a")
    assert not ui.daemon.screen.view.scene().flash


@pytest.mark.parametrize(("kind", "tones", "flash"), [("auto", 1, False), ("flash", 0, True), ("off", 0, False)])
def test_the_kinds_of_bell(start_ui, kind, tones, flash):
    ui, heard = start_ui(bell=kind), []
    ui.daemon.seat.beep = lambda *tone: not heard.append(tone)
    ui.output("\a\a\a")
    assert (len(heard), ui.daemon.screen.view.scene().flash) == (tones, flash)


def test_a_layout_and_the_repeat_change_while_it_runs(ui):
    client = ui.connect()
    ui.call(client.set_layout, "de,ru")
    ui.press("y", "equal", "e", "rightalt-q", "ctrl-shift-space", "q", "ctrl-c")
    assert ui.received().decode() == "zé@й\x03"
    for call, arguments, complaint in [
        (client.set_layout, ["nowhere"], "nowhere"),
        (client.load_keymap, [b"KMAZ short", "old.map"], "old.map"),
        (client.set_repeat, [5], "bad repeat delay"),
    ]:
        with pytest.raises(OSError, match=complaint):
            ui.call(call, *arguments)
    ui.call(client.set_repeat, 250, 20)
    keyboard = ui.call(client.status)["keyboard"]
    assert (keyboard["keymap"], keyboard["repeat_delay"], keyboard["repeat_rate"]) == ("de,ru", 250, 20)
