from contextlib import closing

import pytest

from tests.waiting import eventually
from wscons._core import set_timer
from wscons._os import udev, watches
from wscons._os.loop import Loop


@pytest.mark.parametrize(("slept", "expected"), [(60, ["resumed"]), (0, [])], ids=["resume", "clock was set"])
def test_only_a_jump_with_time_asleep_is_a_resume(monkeypatch, slept, expected):
    loop, calls, readings = Loop(), [], [0, slept]
    delays = [1]  # the first timer is due at once, which wakes the loop as a jump does
    monkeypatch.setattr(watches, "_time_asleep", lambda: readings.pop(0))
    monkeypatch.setattr(
        watches, "set_timer", lambda fd, flags, at: set_timer(fd, flags, delays.pop() if delays else at)
    )
    with closing(watches.ResumeWatch(loop, lambda: calls.append("resumed"))):
        eventually(lambda: loop.run_until(bool, 0.002) or not readings)
    assert calls == expected


def test_udev_is_heard_through_its_records_of_the_wanted_devices_alone(tmp_path, monkeypatch):
    def store(name):
        (folder / ".#draft").write_text("E:ID_SEAT=seat1\n")
        (folder / ".#draft").replace(folder / name)
        loop.run_until(lambda: calls, 0.01)

    loop, calls, folder = Loop(), [], tmp_path / "run/udev/data"
    monkeypatch.setattr(udev, "ROOT", tmp_path)
    with closing(udev.RecordWatch(loop, ["input", "drm"], lambda: calls.append("news"))) as watch:
        folder.mkdir(parents=True)
        watch.begin()
        for other in ("b8:0", "c29:0", "c130:1", "n3"):
            store(other)
        assert calls == []
        store("c13:64")
        assert eventually(lambda: loop.run_until(bool, 0.002) or calls) == ["news"]
