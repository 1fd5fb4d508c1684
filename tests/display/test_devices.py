"""The parts of the device code that need no device. tests/guest/ has the rest."""

import errno
import threading
from contextlib import ExitStack, closing
from itertools import count
from unittest.mock import Mock

import pytest

from tests.running import complaint, run
from wscons._config.settings import DisplayChoice
from wscons._dialects import find
from wscons._display import drm, rotation, sysfs
from wscons._display.device import Device, DeviceMonitor
from wscons._display.display import Display
from wscons._display.drm import Card, assign_crtcs
from wscons._display.kms import Buffer, Connector, Mode
from wscons._display.painter import Painter
from wscons._display.surface import Box, Layout, Surface, private_memory
from wscons._emulator import palette
from wscons._emulator.terminal import Profile
from wscons._errors import UserError
from wscons._fonts import load_typeface
from wscons._os import cmdline
from wscons._os.loop import Loop
from wscons._screen import displays
from wscons._screen.displays import devices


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

    assert names("auto") == ["card3", "card10", "fb1", "card2"]
    assert names("auto", with_monitor=False) == ["card1", "fb0"]
    assert (names("drm"), names("fbdev")) == (["card3", "card10", "card2"], ["fb1"])
    assert sysfs.console_rotation() == 270


@pytest.mark.parametrize("choice", [DisplayChoice("auto"), DisplayChoice("drm"), DisplayChoice("fbdev", "/dev/fb1")])
def test_a_daemon_that_captures_waits_for_the_machines_first_display(tmp_path, monkeypatch, choice):
    monkeypatch.setattr(sysfs, "CLASSES", tmp_path)
    monkeypatch.setattr(displays.dev_console, "serial_consoles", list)
    monkeypatch.setattr(displays, "open_best", lambda *_: Display("opened", []))
    monkeypatch.setattr(displays, "devices", lambda _: [])
    settings = Mock(mode=None, display=choice, capture=True, command=[], profiles=[Profile(find("xterm"))])
    assert displays.Displays(Loop(), settings).is_absent
    (tmp_path / "graphics/fb0").mkdir(parents=True)
    assert displays.Displays(Loop(), settings).current.name == "opened"


@pytest.mark.parametrize(
    ("possible", "assigned"),
    [([[7, 8], [8, 7]], {0: 7, 1: 8}), ([[7, 8], [7]], {0: 8, 1: 7}), ([[7], [7], [], [8]], {0: 7, 3: 8})],
)
def test_as_many_connectors_as_possible_get_a_crtc(possible, assigned):
    connectors = [Connector(number, "DP", True, [], crtcs, (0, 0), 0) for number, crtcs in enumerate(possible)]
    assert assign_crtcs(connectors) == assigned


def modes(*sides):
    return [Mode(0, side, (), side, (), 60, 0, 0, b"") for side in sides]


class Bench:
    """A card whose kernel is a mock: this tries its policy, and says nothing about its calls."""

    def __init__(self, resources, monkeypatch):
        self.loop, self._resources, self.memory = Loop(), resources, 1 << 20
        self.kms = kms = Mock(new_buffer=self._new_buffer, new_frame=lambda buffer, *_: len(buffer.memory))
        kms.driver.return_value, kms.crtcs.return_value, kms.is_showing.return_value = "i915", [7], False
        kms.scan_out.side_effect = self._scan_out
        monkeypatch.setattr(drm, "Kms", lambda _: kms)

    def start(self, *mode_lists):
        self.kms.connectors.return_value = [
            Connector(number, f"DP-{number}", True, each, [7], (0, 0), 0) for number, each in enumerate(mode_lists, 1)
        ]
        self.card = self._resources.enter_context(closing(Card(self.loop, "/dev/null")))
        return self.activate()

    def activate(self):
        self.card.activate()
        assert self.card.worker.wait(20)
        self.loop.run_once()
        return self.card.monitors

    def _new_buffer(self, width, height, rows, depth):
        layout = Layout.usual(width, height, depth)
        return Buffer(0, layout, rows, private_memory(rows * layout.stride))

    def _scan_out(self, crtc, connectors, mode, frame, top):
        if frame * len(connectors) > self.memory:
            raise OSError(errno.ENOMEM, "no room")
        self.lit = connectors


@pytest.fixture
def bench(monkeypatch):
    with ExitStack() as resources:
        yield Bench(resources, monkeypatch)


@pytest.mark.parametrize(
    ("memory", "shown"),
    {
        80_000: (100, 32, 1),
        40_000: (100, 32, 0),
        20_000: (100, 16, 0),
        13_000: (80, 16, 0),
        300: (10, 16, 0),
        0: (),
    }.items(),
)
def test_a_refused_mode_gives_way_to_one_that_needs_less(bench, warned, memory, shown):
    bench.memory = memory
    heads = bench.start(modes(100, 120, *range(90, 0, -10)))
    assert [(head.mode.width, head.surface.layout.depth, head.pan_step) for head in heads] == [shown] * bool(shown)
    assert ("cannot set a mode on DP-1 of drm:/dev/null: cannot allocate memory" in "".join(warned)) == (not shown)


@pytest.mark.parametrize(("memory", "lit"), [(160_000, [1, 3]), (80_000, [1])])
def test_connectors_share_the_only_crtc_if_they_can(bench, memory, lit):
    bench.memory = memory
    assert len(bench.start(modes(100), modes(90), modes(120, 100))) == 1
    assert bench.lit == lit


def test_all_is_drawn_again_only_after_a_real_change_of_mode(bench):
    (head,) = bench.start(modes(100))
    assert head.needs_redraw
    head.needs_redraw, bench.kms.is_showing.return_value = False, True
    assert (bench.activate(), head.needs_redraw) == ([head], False)


def test_memory_that_has_faulted_is_replaced(bench):
    (head,) = bench.start(modes(100))
    head.surface.native.lost = True
    head.present(Box(0, 0, 1, 1))
    (timer,) = bench.loop.deadlines
    timer.callback()
    bench.loop.run_until(lambda: bench.card.monitors != [head], 20)
    assert not bench.card.monitors[0].surface.native.lost


def test_a_palette_is_taken_out_of_the_card_on_leaving(bench):
    bench.start(modes(100))
    bench.card.set_depth(8)
    (head,) = bench.card.monitors
    Painter(head.surface, load_typeface("builtin")).paint_black()
    head.present(Box(0, 0, 1, 1))
    assert bench.card.worker.wait(20)
    bench.kms.load_colours.assert_called_with(7, palette.VGA[:256])  # in which others can be read, if we die now
    bench.card.deactivate()
    bench.kms.load_colours.assert_called_with(7, ())


def present(bench, head, top=0):
    head.surface.native.top = top
    head.present(Box(0, 0, 1, 1))
    assert bench.card.worker.wait(20)


@pytest.mark.parametrize(("driver", "step"), {"i915": 1, "radeon": 2, "amdgpu": 2, "nouveau": 0, "ast": 0}.items())
def test_a_driver_is_panned_only_to_rows_that_it_really_shows(bench, driver, step):
    bench.kms.driver.return_value = driver
    assert [head.pan_step for head in bench.start(modes(100))] == [step]


def test_a_driver_that_pans_by_position_keeps_its_frame(bench):
    (head,) = bench.start(modes(100))
    present(bench, head, top=16)
    assert bench.kms.scan_out.call_args.args[4] == 16
    present(bench, head, top=16)
    assert bench.kms.report_damage.call_args.args[1] == (0, 16, 1, 17)
    bench.kms.free_frame.assert_not_called()


def test_a_driver_that_pans_by_offset_gets_a_new_frame_and_frees_the_old(bench):
    bench.kms.driver.return_value, bench.kms.new_frame = "bochs-drm", lambda _buffer, top, _rows: 1000 + top
    (head,) = bench.start(modes(100))
    present(bench, head, top=16)
    assert bench.kms.scan_out.call_args.args[3:] == (1016, 0)
    bench.kms.free_frame.assert_called_once_with(1000)


def test_a_card_that_refuses_to_pan_gets_a_buffer_of_one_screen(bench):
    (head,) = bench.start(modes(100))
    bench.memory = 40_000
    present(bench, head, top=16)
    assert [head.pan_step for head in bench.card.current] == [0]


def flipping(bench):
    """A head whose driver takes no damage, as amdgpu. Its frames are numbered from 1."""
    bench.kms.new_frame = Mock(side_effect=count(1))
    (head,) = bench.start(modes(100))
    bench.kms.report_damage.side_effect = OSError(errno.ENOSYS, "no such call")
    return head


def test_a_driver_that_takes_no_damage_gets_a_flip_to_a_new_frame_each_time(bench):
    head = flipping(bench)
    present(bench, head)
    present(bench, head)
    assert bench.kms.report_damage.call_count == 1
    assert [call.args for call in bench.kms.flip.call_args_list] == [(7, 2), (7, 3)]
    assert [call.args for call in bench.kms.free_frame.call_args_list] == [(1,), (2,)]


@pytest.mark.parametrize(("refusal", "flips"), [(errno.EINVAL, 1), (errno.EBUSY, 2)])
def test_a_refused_flip_keeps_the_frame_and_is_tried_again_after_the_mode_is_set(bench, warned, refusal, flips):
    head = flipping(bench)
    bench.kms.flip.side_effect = OSError(refusal, "refused")
    present(bench, head)
    present(bench, head)
    assert (bench.kms.flip.call_count, warned) == (flips, [])
    bench.activate()
    present(bench, head)
    assert (bench.kms.flip.call_count, bench.kms.scan_out.call_args.args[3]) == (flips + 1, 1)


def timed(width, height, refresh, flags=0):
    return Mode(width * height * refresh, width, (), height, (), refresh, flags, 0, b"")


TELEVISION = [timed(*size, rate) for size in ((384, 216), (256, 200), (192, 108)) for rate in (60, 50, 30)]


def limit_clock(bench, most):
    def scan_out(_crtc, _connectors, mode, *_):
        if mode.clock > most:
            raise OSError(errno.EINVAL, "too fast for the link")

    bench.kms.scan_out.side_effect = scan_out


@pytest.mark.parametrize(("most", "shown"), [(384 * 216 * 40, "384x216@30"), (256 * 200 * 40, "192x108@60")])
def test_a_slow_link_gets_a_lower_rate_and_then_a_size_of_the_same_shape(bench, most, shown):
    limit_clock(bench, most)
    assert [(str(head.mode), head.surface.layout.depth) for head in bench.start(TELEVISION)] == [(shown, 32)]


@pytest.mark.parametrize("occasion", ["hotplug", "return", "time"])
def test_the_wanted_mode_is_tried_again_but_not_at_every_switch_of_consoles(bench, occasion):
    limit_clock(bench, 384 * 216 * 40)
    (head,) = bench.start(TELEVISION)
    bench.card.rescan()
    assert bench.activate() == [head]
    limit_clock(bench, 1 << 40)
    assert bench.activate() == [head]
    (timer,) = bench.loop.deadlines
    {"hotplug": bench.card.rescan, "return": bench.card.deactivate, "time": timer.callback}[occasion]()
    assert [str(head.mode) for head in bench.activate()] == ["384x216@60"]


@pytest.mark.parametrize(
    ("setting", "shown"),
    {
        "192x108": "192x108@60",
        "256x200@49.9": "256x200@50",
        "192x108, dp-1:256x200@30": "256x200@30",
        "DP-2:192x108": "384x216@60",
        "640x480": "384x216@60",
    }.items(),
)
def test_the_mode_setting_chooses_among_the_monitors_modes(bench, setting, shown):
    bench.start([TELEVISION[0], timed(192, 108, 60, flags=16), *TELEVISION[1:]])
    bench.card.set_modes(setting)
    assert [(str(head.mode), head.mode.is_interlaced) for head in bench.activate()] == [(shown, False)]


def test_a_panel_that_is_off_leaves_its_crtc_to_another_monitor(bench):
    bench.start(modes(100))
    panel, other = (Connector(n, name, True, modes(90 + n), [7], (0, 0), 0) for n, name in enumerate(["eDP-1", "DP-1"]))
    bench.kms.connectors.return_value = [panel, other]
    assert [head.connector for head in bench.activate()] == ["eDP-1"]
    bench.card.switch_panels(on=False)
    assert [head.connector for head in bench.activate()] == ["DP-1"]
    bench.kms.connectors.return_value = [panel]
    bench.kms.reset_mock()
    assert [head.connector for head in bench.activate()] == ["eDP-1"]
    assert (bench.kms.stop.call_args.args, bench.kms.scan_out.called) == ((7,), False)


def test_opening_a_card_lets_the_master_go_before_anything_else(bench):
    bench.start(modes(100))
    assert bench.kms.method_calls[0] == ("set_master", (False,), {})


@pytest.mark.parametrize(
    ("parameters", "in_sysfs", "panel", "turns"),
    [
        ("quiet", 0, 0, [0, 0]),
        ("quiet", 90, 0, [90, 90]),
        ("fbcon=font:TER16x32,rotate:3,nodefer", 0, 0, [270, 270]),
        ("fbcon=rotate:1 -- fbcon=rotate:2", 0, 0, [90, 90]),
        ("video=1920x1080,rotate=180", 0, 0, [180, 180]),
        ("video=DP-1:1920x1080@60e,rotate=90", 270, 0, [0, 270]),
        ("video=rotate=180 video=DP-1:d", 0, 0, [180, 0]),
        ("video=eDP-1:rotate=180", 0, 90, [270, 0]),
        ("quiet", 90, 90, [90, 0]),
        ("fbcon=rotate:3", 270, 90, [270, 0]),
        ("video=DP-1:rotate=45 fbcon=rotate:7 video=efifb:off", 0, 0, [0, 0]),
    ],
)
def test_the_kernels_rotation_is_followed(tmp_path, monkeypatch, parameters, in_sysfs, panel, turns):
    monkeypatch.setattr(cmdline, "PATH", tmp_path / "cmdline")
    monkeypatch.setattr(sysfs, "console_rotation", lambda: in_sysfs)
    cmdline.PATH.write_text(parameters)
    assert list(rotation.of_connectors({"eDP-1": panel, "DP-1": 0}).values()) == turns


def test_a_refused_depth_leaves_the_old_picture(bench):
    bench.memory = 20_000
    (head,) = bench.start(modes(100))
    bench.kms.reset_mock()
    with pytest.raises(UserError, match=r"cannot show 32-bit pixels: cannot allocate memory \(it has 16 now"):
        bench.card.set_depth(32)
    assert bench.card.monitors == [head]
    assert bench.kms.scan_out.call_args.args[3] == 20_000
    bench.kms.free_frame.assert_called_once_with(40_000)


def test_powering_down_reaches_connectors_that_share_a_crtc(bench):
    bench.start(modes(100), modes(100))
    bench.kms.reset_mock()
    bench.card.power_down()
    assert bench.card.worker.wait(20)
    assert [call.args for call in bench.kms.set_power.call_args_list] == [(1, False), (2, False)]


def test_a_card_that_another_program_holds_is_reported_and_taken_once_free(bench, warned):
    bench.start(modes(100))
    bench.card.deactivate()
    bench.kms.set_master.side_effect = OSError(errno.EBUSY, "busy")
    bench.card.activate()
    (retry,) = bench.loop.deadlines
    for _ in range(10):
        retry.callback()
    bench.loop.run_until(lambda: "another program has it" in "".join(warned), 20)
    assert (len(warned), bench.card.active) == (1, False)
    bench.kms.set_master.side_effect = None
    retry.callback()
    assert (bench.card.active, retry.running) == (True, False)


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
