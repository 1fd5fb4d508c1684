"""Pixel layouts, on the kernel's virtual framebuffer."""

import gzip
import io
import json

import pytest
from PIL import Image

SCENE = r"\033[?25l\033[41m \033[42m \033[44m \033[m text"


@pytest.fixture
def vfb(stopped):
    stopped.run("modprobe vfb vfb_enable=1")
    return stopped


@pytest.mark.parametrize("depth", [16, 24, 32])
def test_line_length_offsets_and_channels_are_honoured(vfb, depth):
    mode = json.loads(vfb.run(f"python3 /share/programs/framebuffer_mode.py {depth}"))
    (left, top), stride, size = mode["offset"], mode["stride"], depth // 8
    assert (left, top, stride) == (24, 50, 400 * size)
    vfb.run(f"""wsconsd --display fbdev:/dev/fb1 -- sh -c 'printf "{SCENE}"; exec cat' & echo $! >/run/by-hand""")
    vfb.wait("wscons dump", lambda screen: screen == "text")
    vfb.run(f"wscons screenshot /tmp/shot.png; head -c {300 * stride} /dev/fb1 | gzip -1 >/tmp/fb.gz")
    memory = bytearray(gzip.decompress(vfb.fetch("/tmp/fb.gz")))

    picture = Image.new("RGB", (330, 200))
    for y in range(200):
        for x in range(330):
            at = (top + y) * stride + (left + x) * size
            pixel, memory[at : at + size] = int.from_bytes(memory[at : at + size], "little"), b"\x5a" * size
            levels = ((pixel >> offset) % 2**bits * 255 // (2**bits - 1) for offset, bits in mode["channels"])
            picture.putpixel((x, y), tuple(levels))

    assert set(memory) == {0x5A}, "memory outside the visible picture was written"
    assert vfb.reader.read(picture) == "    text"
    for cell, wanted in enumerate([(0xCD, 0, 0), (0, 0xCD, 0), (0, 0, 0xEE)]):
        assert picture.getpixel((8 * cell + 4, 10)) == pytest.approx(wanted, abs=0 if depth > 16 else 7)
    assert Image.open(io.BytesIO(vfb.fetch("/tmp/shot.png"))).tobytes() == picture.tobytes()


def test_a_palette_mode_is_refused_by_name(vfb):
    vfb.run("python3 /share/programs/framebuffer_mode.py 8")
    status, output = vfb.attempt("wsconsd --display fbdev:/dev/fb1")
    assert status == 1
    assert output.startswith("wsconsd: cannot use /dev/fb1: its 8-bit mode is not true colour")


def test_a_late_framebuffer_starts_the_service(stopped):
    stopped.run("udevadm trigger --settle --action=add /sys/class/graphics/fb0")
    stopped.see(lambda text: "pts/" in text and text.endswith("guest login:"))
