"""The parts of the device code that need no device. tests/guest/ has the rest."""

import errno
import threading
from contextlib import closing
from unittest.mock import Mock

import pytest

from tests.running import complaint, run
from wscons._daemon.displays import devices
from wscons._daemon.settings import DisplayChoice
from wscons._display import drm, sysfs
from wscons._display.device import Device, DeviceMonitor
from wscons._display.drm import Card, assign_crtcs
from wscons._display.kms import Buffer, Connector, Mode
from wscons._display.surface import Box, Layout, Surface, private_memory
from wscons._loop import Loop


def test_auto_prefers_a_card_with_a_monitor_and_then_a_framebuffer_with_one(tmp_path, monkeypatch):
    monkeypatch.setattr(sysfs, "CLASSES", tmp_path)
    files = {
        "drm/card0/card0-Writeback-1/status": "unknown",
        "drm/card1/card1-DP-1/status": "disconnected",
        "drm/card1/device/boot_vga": "0",
        "drm/card10/card10-DP-2/status": "connected",
        "drm/card2/card2-DP-3/status": "disconnected",
        "drm/card2/card2-VGA-1/status": "unknown",
        "drm/card3/card3-eDP-1/status": "connected",
        "drm/card3/device/boot_vga": "1",
        "drm/renderD128/dev": "226:128",
        "graphics/fb0/name": "emulated",
        "graphics/fb1/name": "a panel",
        "graphics/fbcon/rotate": "3",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    (tmp_path / "graphics/fb0/device").symlink_to(tmp_path / "drm/card1/device")

    def names(kind, **how):
        return [device.path.rpartition("/")[2] for device in devices(DisplayChoice(kind), **how)]

    assert names("auto") == ["card3", "card2", "card10", "fb1"]
    assert names("auto", with_monitor=False) == ["card1", "fb0"]
    assert (names("drm"), names("fbdev")) == (["card3", "card2", "card10"], ["fb1"])
    assert sysfs.console_rotation() == 270


@pytest.mark.parametrize(
    ("possible", "assigned"),
    [([[7, 8], [8, 7]], {0: 7, 1: 8}), ([[7, 8], [7]], {0: 8, 1: 7}), ([[7], [7], [], [8]], {0: 7, 3: 8})],
)
def test_as_many_connectors_as_possible_get_a_crtc(possible, assigned):
    connectors = [Connector(number, "DP", True, [], crtcs, (0, 0), 0) for number, crtcs in enumerate(possible)]
    assert assign_crtcs(connectors) == assigned


@pytest.mark.parametrize(
    ("memory", "shown"),
    [
        (80_000, (100, 32, 1)),
        (40_000, (100, 32, 0)),
        (20_000, (100, 16, 0)),
        (13_000, (80, 16, 0)),
        (300, (10, 16, 0)),
        (0, None),
    ],
)
def test_a_refused_mode_gives_way_to_one_that_needs_less(monkeypatch, caplog, memory, shown):
    def new_buffer(width, height, rows, depth):
        layout = Layout.usual(width, height, depth)
        return Buffer(0, layout, rows, private_memory(rows * layout.stride))

    def scan_out(crtc, connector, mode, frame, top):
        if frame > memory:
            raise OSError(errno.ENOMEM, "no room")

    modes = [Mode(0, side, (), side, (), 60, 0, 0, b"") for side in (100, 120, *range(90, 0, -10))]
    kms = Mock(new_buffer=new_buffer, scan_out=scan_out, new_frame=lambda buffer, *_: len(buffer.memory))
    kms.driver.return_value, kms.crtcs.return_value = "i915", [7]
    kms.connectors.return_value = [Connector(1, "DP-1", True, modes, [7], (0, 0), 0)]
    monkeypatch.setattr(drm, "Kms", lambda _: kms)
    loop = Loop()
    with closing(Card(loop, "/dev/null")) as card:
        card.activate()
        assert card.worker.wait(20)
        loop.run_once()
        heads = [(head.surface.layout.width, head.surface.layout.depth, head.pan_step) for head in card.monitors]
    assert heads == [shown] * bool(shown)
    assert ("cannot set a mode on DP-1 of drm:/dev/null: cannot allocate memory" in caplog.text) == (not shown)


def test_frames_never_wait_for_a_slow_device_and_pile_up_as_one():
    entered, released, shown = threading.Event(), threading.Event(), []

    class Slow(Device):
        def inspect(self):
            self.current = [DeviceMonitor(self, Surface.in_memory(Layout.usual(8, 8)))]

        def configure(self):
            pass

        def show(self, monitor, damage, top):
            entered.set()
            released.wait()
            shown.append(damage)

    with closing(Slow(Loop(), "slow", "/dev/null")) as device:
        device.activate()
        device.monitors[0].present(Box(0, 0, 1, 1))
        entered.wait()
        for step in range(1000):
            device.monitors[0].present(Box(2 + step % 3, 5, 3 + step % 3, 6))
        released.set()
        assert device.worker.wait(20)
    assert shown == [(0, 0, 1, 1), (2, 5, 5, 6)]


@pytest.mark.parametrize(("path", "why"), [("missing", "no such file"), ("/dev/null", "it is not a DRM device")])
def test_what_is_no_card_is_refused_by_name(path, why):
    assert f"{path}: {why}" in complaint(run("wsconsd", "--display", f"drm:{path}"))
