import errno
import os
import re
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.fonts import samples
from tests.fonts.support import install, is_missing
from tests.keymaps.typist import state_for, text
from tests.screen.test_screen import Rig, monitor
from wscons._errors import UserError
from wscons._fonts import formats, load_typeface
from wscons._fonts.loading import choose_font
from wscons._keymaps import compose
from wscons._os import disk, udev
from wscons._os.loop import Loop
from wscons._os.textfiles import replace_text

TIMEOUT = 20


@pytest.fixture
def stall(monkeypatch):
    """A context manager in which each call of a function waits. Afterwards the loop has heard of the result."""
    monkeypatch.setattr(disk, "PATIENTLY", 0.01)
    monkeypatch.setattr(disk, "lock_code", lambda: None)

    @contextmanager
    def stalled(module, name, loop=None, on_late_result=lambda: None):
        loop, released, heard, function = loop or Loop(), threading.Event(), [], getattr(module, name)
        monkeypatch.setattr(module, name, lambda *arguments: released.wait() and function(*arguments))
        with disk.off_the_loop(loop, lambda: heard.append(True), gives_up=True):
            try:
                yield
            finally:
                released.set()
            loop.run_until(lambda: heard, TIMEOUT)
            assert heard
        on_late_result()

    return stalled


def test_a_read_gives_its_result_or_its_error_from_another_thread():
    with disk.off_the_loop(Loop(), pytest.fail, gives_up=False):
        assert disk.read(threading.get_ident) != threading.get_ident()
        assert disk.read(disk.read, int, "7") == 7
        with pytest.raises(FileNotFoundError):
            disk.read(os.stat, "/proc/none")
        disk.require()
    assert disk.read(threading.get_ident) == threading.get_ident()


def test_a_stall_is_waited_for_once_and_the_read_is_not_repeated():
    loop, released, calls, heard = Loop(), threading.Event(), [], []

    def slow(name):
        calls.append(name)
        return released.wait() and name

    with disk.off_the_loop(loop, lambda: heard.append(True), gives_up=True):
        for name, patience in ("a", 0.01), ("a", 3600), ("b", 3600):
            with pytest.raises(disk.Stalled):
                disk.read(slow, name, patience=patience)
        released.set()
        loop.run_until(lambda: heard, TIMEOUT)
        assert (disk.read(slow, "a"), calls) == ("a", ["a", "b"])


def test_work_that_cannot_leave_the_loop_is_refused_during_a_stall(stall):
    with stall(disk, "_probe"), pytest.raises(UserError, match="the disk does not answer"):
        disk.require()


def test_a_borrowed_character_is_a_box_until_its_font_has_come(stall, tmp_path, monkeypatch):
    install(monkeypatch, tmp_path, f"{samples.CONSOLE}/Unifont-APL8x16.psf.gz")
    rig, expected = Rig([monitor(80, 64)]), Rig([monitor(80, 64)])
    expected.write("⍋a")
    with stall(formats, "read_font_file", rig.loop, rig.fonts.draw_anew):
        rig.write("⍋a")
        assert is_missing(rig.screen.typeface, "⍋")
        assert rig.monitors[0].surface.rgb() != expected.monitors[0].surface.rgb()
    assert rig.monitors[0].surface.rgb() == expected.monitors[0].surface.rgb()


def test_bold_is_synthesised_and_zoom_magnifies_during_a_stall(stall):
    path = f"{samples.CONSOLE}/Uni2-Terminus16.psf.gz"
    typeface, family = load_typeface(path), choose_font(path).family
    with stall(formats, "read_font_file"):
        synthesised = typeface.coverage("m", bold=True)
        assert {each.font for each in family.renderings} == {family.natural.font}
    assert synthesised not in (typeface.coverage("m"), load_typeface(path).coverage("m", bold=True))
    assert len({each.font for each in family.renderings}) > 1


def test_a_dead_key_types_its_accent_during_a_stall(stall):
    compose._table.cache_clear()
    state = state_for("us", "intl")
    with stall(compose, "_read_table"):
        assert text(state, "GRAVE E") == "`e"
    assert text(state, "GRAVE E") == "è"


def test_looking_for_a_devices_seat_stays_off_the_root_filesystem(monkeypatch):
    asked = []
    monkeypatch.setattr(Path, "is_symlink", lambda path: asked.append(path.parts[1]))
    assert udev.other_seat(Path("/sys/devices/none")) is None
    assert set(asked) == {"sys"}


def test_code_is_locked_and_the_heap_is_not():
    program = "from wscons._os import disk; disk.lock_code(); print(open('/proc/self/smaps').read())"
    smaps = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    locked = re.findall(r"^[0-9a-f]+-(?:\S+ +){5}(.*)\n(?:[A-Z].*\n)*?VmFlags:.* lo ", smaps, re.MULTILINE)
    assert os.path.realpath(sys.executable) in locked
    size, resident = re.search(r" r-xp .*/python.*\nSize: +(\d+)(?s:.*?)Rss: +(\d+)", smaps).groups()
    assert size == resident
    assert set(re.findall(r" r--p .* (/.*)", smaps)) <= set(locked)  # the locale too
    assert all(name.startswith("/") for name in locked)


@pytest.mark.parametrize("new", ["1", "a longer text"])
def test_a_file_is_replaced_where_no_new_file_has_room(tmp_path, monkeypatch, new):
    def fail(path, _text):
        path.touch()
        raise OSError(errno.ENOSPC, "")

    replace_text(tmp_path / "state", "the old")
    monkeypatch.setattr(Path, "write_text", fail)
    replace_text(tmp_path / "state", new)
    with pytest.raises(OSError, match="28"):
        replace_text(tmp_path / "other", new)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"state": new}
