"""How Kms fills and reads the kernel's structs, against a fake kernel. Only tests/guest/ tries a real kernel."""

import errno
import fcntl
import os
from unittest.mock import Mock

import pytest

from wscons._core import ffi, lib
from wscons._display import kms
from wscons._display.surface import Box, private_memory

REQUESTS = {getattr(lib, name): name.removeprefix("DRM_") for name in dir(lib) if name.startswith("DRM_")}
PROPERTIES = ["unused", "DPMS", "type", "rotation", "non-desktop", "panel orientation", "CRTC_ID", "FB_ID"]
CRTCS = [70, 71, 72]
VGA, DP, EDP = 1, 10, 14
PREFERRED, FROM_COMMAND_LINE, INTERLACED = 8, 32, 16


def array_at(address, c_type, count):
    return ffi.cast(f"{c_type} *", address)[0:count]


def fill(struct, name, c_type, values):
    """As the kernel does: an array is filled only if all fits, and the count is always given."""
    if values and len(values) <= getattr(struct, f"{name}_count"):
        array_at(getattr(struct, name), c_type, len(values))[0 : len(values)] = values
    setattr(struct, f"{name}_count", len(values))


class Kernel:
    """A method answers each query. The other requests are recorded in `changes`, with their fields."""

    def __init__(self):
        self.connectors, self.properties, self.planes, self.crtc = {}, {}, [], {}
        self.changes, self.probed, self.refused = [], [], None

    def plug(self, number, kind=DP, connection=1, modes=({"width": 640},), **properties):
        self.connectors[number] = (kind, connection, list(modes))
        self.properties[number] = properties

    def ioctl(self, _fd, request, value):
        name = REQUESTS[request]
        if name == self.refused:
            raise OSError(errno.ENOMEM, os.strerror(errno.ENOMEM))
        if answer := getattr(self, name.lower(), None):
            answer(value)
        elif name in ("RMFB", "DESTROY_DUMB"):
            self.changes.append((name, value[0]))
        else:
            self.changes.append((name, value))
        return value

    def version(self, version):
        version.name.text[0:4] = b"i915"

    def getresources(self, resources):
        fill(resources, "crtcs", "uint32_t", CRTCS)
        fill(resources, "connectors", "uint32_t", list(self.connectors))

    def getconnector(self, connector):
        if not self.connectors[connector.id]:
            raise FileNotFoundError
        if not connector.modes_count:
            self.probed.append(connector.id)
        connector.type, connector.connection, modes = self.connectors[connector.id]
        connector.ordinal, connector.encoder, connector.width_mm, connector.height_mm = connector.id, 50, 300, 200
        fill(connector, "modes", "drm_mode", modes)
        fill(connector, "encoders", "uint32_t", [50])

    def getencoder(self, encoder):
        encoder.crtc, encoder.possible_crtcs = 72, 0b101

    def obj_getproperties(self, owner):
        properties = self.properties.get(owner.id, {})
        fill(owner, "properties", "uint32_t", [PROPERTIES.index(name) for name in properties])
        array_at(owner.values, "uint64_t", len(properties))[0 : len(properties)] = list(properties.values())

    def getproperty(self, wanted):
        wanted.name = PROPERTIES[wanted.id].encode()

    def obj_setproperty(self, setting):
        self.changes.append((setting.id, PROPERTIES[setting.property], setting.value))
        self.properties[setting.id][PROPERTIES[setting.property]] = setting.value

    def getplaneresources(self, planes):
        fill(planes, "planes", "uint32_t", self.planes)

    def setplane(self, plane):
        self.changes.append((plane.id, "frame", plane.frame))

    def getcrtc(self, crtc):
        for name, value in self.crtc.items():
            setattr(crtc, name, value)

    def setcrtc(self, crtc):
        connectors = list(array_at(crtc.connectors, "uint32_t", crtc.connectors_count))
        self.changes.append((crtc.id, connectors, crtc.has_mode and crtc.mode.width, crtc.frame, crtc.y))

    def setgamma(self, gamma):
        self.changes.append([list(array_at(at, "uint16_t", gamma.size)) for at in (gamma.red, gamma.green, gamma.blue)])

    def dirtyfb(self, dirty):
        self.changes.append((dirty.frame, list(array_at(dirty.clips, "uint16_t", 4 * dirty.clips_count))))

    def atomic(self, commit):
        addresses = commit.objects, commit.properties_counts, commit.properties
        plane, count, number = (array_at(at, "uint32_t", commit.objects_count)[0] for at in addresses)
        self.changes.append((plane, count, PROPERTIES[number], array_at(commit.values, "uint64_t", 1)[0], commit.flags))

    def create_dumb(self, dumb):
        dumb.handle, dumb.stride, dumb.size = 5, 256, 256 * dumb.height


@pytest.fixture
def kernel(monkeypatch):
    kernel = Kernel()
    monkeypatch.setattr(kms, "ioctl", kernel.ioctl)
    monkeypatch.setattr(kms, "map_device", lambda _fd, size, _offset: private_memory(size))
    return kernel


@pytest.fixture
def card(kernel):
    return kms.Kms(-1)


def test_the_driver_is_named_and_the_master_is_taken_and_dropped(kernel, card):
    card.set_master(True)
    card.set_master(False)
    assert (card.driver(), kernel.changes) == ("i915", [("SET_MASTER", 0), ("DROP_MASTER", 0)])


def test_connectors_that_may_have_a_monitor_are_listed_with_the_panel_first(kernel, card):
    kernel.plug(1, VGA, connection=3)
    kernel.plug(2, connection=2)
    kernel.plug(3, **{"non-desktop": 1})
    kernel.connectors[4] = None  # a dock has just been unplugged
    kernel.plug(5, EDP, **{"panel orientation": 3})
    kernel.plug(6, kind=99)
    found = card.connectors(probe=False)
    assert [(each.name, each.is_sure, each.rotation) for each in found] == [
        ("eDP-5", True, 90),
        ("VGA-1", False, 0),
        ("Unknown-6", True, 0),
    ]
    assert (found[0].crtcs, found[0].millimetres, kernel.probed) == ([72, 70], (300, 200), [])
    card.connectors(probe=True)
    assert kernel.probed == [1, 2, 3, 5, 6]


def test_modes_are_ranked_as_for_the_console_of_the_kernel(kernel, card):
    kinds = [{"flags": INTERLACED}, {}, {"type": PREFERRED}, {"type": FROM_COMMAND_LINE}]
    kernel.plug(1, modes=[{"width": width, **kind} for width, kind in enumerate(kinds)])
    assert [mode.width for mode in card.connectors(probe=False)[0].modes] == [3, 2, 1, 0]


def test_a_long_list_of_modes_is_read_whole(kernel, card):
    kernel.plug(1, modes=[{"width": width} for width in range(200)])
    assert [mode.width for mode in card.connectors(probe=False)[0].modes] == list(range(200))


def test_a_frame_uses_the_stride_that_the_driver_chose(kernel, card):
    buffer = card.new_buffer(10, 4, 8, 16)
    card.new_frame(buffer, 3, 4)
    frame = dict(kernel.changes)["ADDFB2"]
    assert (frame.width, frame.height, frame.format.to_bytes(4, "little")) == (10, 4, b"RG16")
    assert (frame.handles[0], frame.strides[0], frame.offsets[0], len(buffer.memory)) == (5, 256, 768, 2048)


def test_a_buffer_that_cannot_be_mapped_is_freed(kernel, card):
    kernel.refused = "MAP_DUMB"
    with pytest.raises(OSError, match="memory"):
        card.new_buffer(10, 4, 4, 32)
    assert kernel.changes == [("DESTROY_DUMB", 5)]


def test_a_frame_is_shown_updated_and_freed(kernel, card):
    kernel.plug(1)
    card.scan_out(70, [1, 2], card.connectors(probe=False)[0].modes[0], 9, 16)
    card.report_damage(9, Box(1, 2, 3, 4))
    card.free_frame(9)
    assert kernel.changes == [(70, [1, 2], 640, 9, 16), (9, [1, 2, 3, 4]), ("RMFB", 9)]


def test_a_flip_is_an_atomic_commit_on_the_crtcs_primary_plane(kernel, card):
    kernel.planes = [30, 31, 32]
    for plane, kind, crtc in (30, 1, 71), (31, 2, 70), (32, 1, 70):
        kernel.properties[plane] = {"type": kind, "CRTC_ID": crtc, "FB_ID": 8}
    card.flip(70, 9)
    card.flip(70, 10)
    assert kernel.changes[1:] == [(32, 1, "FB_ID", 9, 0), (32, 1, "FB_ID", 10, 0)]


def test_without_atomic_commits_a_flip_waits_for_its_event(kernel):
    kernel.refused, (events, sender) = "SET_CLIENT_CAP", os.pipe()
    os.write(sender, b"flipped")
    os.close(sender)
    kms.Kms(events).flip(70, 9)
    ((name, flip),) = kernel.changes
    assert (name, flip.crtc, flip.frame, flip.flags, os.read(events, 1)) == ("PAGE_FLIP", 70, 9, 1, b"")
    os.close(events)


def test_an_interrupted_call_is_made_again(monkeypatch):
    monkeypatch.setattr(fcntl, "ioctl", call := Mock(side_effect=[InterruptedError, InterruptedError, 0]))
    kms.Kms(-1).report_damage(9, Box(1, 2, 3, 4))
    assert [each.args[1] for each in call.call_args_list] == [lib.DRM_DIRTYFB] * 3


def test_only_a_running_crtc_is_stopped(kernel, card):
    card.stop(70)
    kernel.crtc = {"has_mode": 1}
    card.stop(71)
    assert kernel.changes == [(71, [], 0, 0, 0)]


def test_a_monitor_that_is_powered_down_shows_no_frame(kernel, card):
    kernel.plug(1, DPMS=0)
    kernel.crtc = {"frame": 9}
    card.set_power(1, True)
    assert (card.is_showing(70, 1, 9), card.is_showing(70, 1, 8)) == (True, False)
    card.set_power(1, False)
    assert (card.is_showing(70, 1, 9), kernel.changes) == (False, [(1, "DPMS", 3)])


def test_a_palette_is_padded_and_no_palette_gives_a_straight_ramp(kernel, card):
    card.load_colours(70, (0xFFFFFF,))  # this CRTC has no table
    kernel.crtc = {"gamma_size": 2}
    card.load_colours(70, (0x123456,))
    card.load_colours(70, ())
    assert kernel.changes == [[[0x1212, 0], [0x3434, 0], [0x5656, 0]], [[0, 0xFFFF]] * 3]


def test_overlays_are_hidden_and_the_primary_plane_is_turned_upright(kernel, card):
    kernel.planes, kernel.properties = [30, 31], {30: {"type": 1, "rotation": 4}, 31: {"type": 0}}
    card.reset_planes()
    assert kernel.changes[1:] == [(30, "rotation", 1), (31, "frame", 0)]
