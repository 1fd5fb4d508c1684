"""In the emulated guest, on its display, against the other consoles."""

import json
import shutil
import tempfile
import time
from contextlib import closing
from functools import partial
from pathlib import Path

from tests.bench.captures import every_stream
from tests.bench.measuring import HERE, WORK, figure, heading, in_turns, judged, row
from tests.guest import image
from tests.guest.guest import Guest

DEBIAN = image.DEBIAN_12  # Debian 13 has no kmscon
SECONDS, MOST_ROUNDS = 1, 3
CONSOLES = ["console", "ttyc1", "ttyc2", "ttyc3"]  # only the first is recorded
# A frame of kmscon is a page flip. The others draw in the kernel's shadow buffer, whose worker copies it out.
PROBES = """cd /sys/kernel/tracing
echo 'p:flips drm_mode_page_flip_ioctl' >>kprobe_events
echo 'p:copies drm_fb_helper_damage_work' >>kprobe_events
echo 1 >events/kprobes/enable"""
_WAITER = "/bin/sh /share/wait.sh"
_ON_THE_VT = "-p TTYPath=/dev/tty20 -p StandardInput=tty-force -p StandardOutput=tty"
PEERS = {
    "kmscon": (f"kmscon --vt=21 --no-hwaccel --font-engine=8x16 --login -- {_WAITER}", "flips"),
    "fbterm": (
        f"{_ON_THE_VT} fbterm -n 'DejaVu Sans Mono' -s 13 --font-width=8 --font-height=16 -- {_WAITER}",
        "copies",
    ),
    "fbcon": (f"{_ON_THE_VT} {_WAITER}", "copies"),
}


class WideGuest(Guest):
    ADAPTER = "VGA,xres=1920,yres=1080,vgamem_mb=32"

    def boot_without_logins(self):
        masked = ["wscons-getty@.service", "wscons-logins.service", "stuck.service"]
        self.boot("console=tty0 quiet plymouth.enable=0 " + " ".join(f"systemd.mask={unit}" for unit in masked))

    def prepare(self):
        self.boot_without_logins()
        self.stop_service()
        self.run(f"set -e; dmesg --console-level 1; {PROBES}")

    def measure(self, name, terminal, frames, streams):
        """MB/s and frames a second of each stream, in one tuple."""
        files = " ".join(f"/share/{stream}" for stream in streams)
        command = f"/opt/wscons/bin/python /share/pouring.py {terminal} {frames} {SECONDS} {files}"
        result = json.loads(self.run(command, timeout=600))
        assert result["size"] == [240, 67], f"{name} has {result['size']} cells"
        time.sleep(0.3)
        self.screenshot().save(WORK / f"{name}.png")
        return tuple(number for pair in result["rates"] for number in pair)

    def measure_wscons(self, name, streams):
        self.start_service("--font builtin --font-size 16 --consoles 4")
        self.run(f"wscons switch {CONSOLES.index(name)}")
        result = self.measure(f"wscons-{name}", f"/run/wscons/{name}", "wscons", streams)
        self.stop_service()
        return result

    def measure_peer(self, name, streams):
        command, frames = PEERS[name]
        self.run(f"rm -f /run/peer; chvt 20; systemd-run --collect --unit=peer -E LANG=C.UTF-8 -E HOME=/root {command}")
        result = self.measure(name, self.wait("cat /run/peer 2>/dev/null"), frames, streams)
        self.run("systemctl stop peer; chvt 1")
        return result


def _tree_with_peers():
    tree, script = image.cached_tree(DEBIAN), HERE / "add-peers.sh"
    recipe = [tree.name.encode(), script.read_bytes()]
    return image.cached(f"{DEBIAN.suite}-peers", recipe, partial(image.run_as_root, script, tree))


def build_disk(folder, streams):
    share = folder / "share"
    shutil.copytree(image.HERE / "programs", share / "programs")
    shutil.copy(HERE / "pouring.py", share)
    (share / "wait.sh").write_text("tty >/run/peer; exec sleep infinity\n")
    for name, sample in streams.items():
        (share / name).write_bytes(sample)
    image.build_wheels(share / "wheels", DEBIAN)
    image.run_as_root(image.HERE / "build-disk.sh", _tree_with_peers(), folder)


def guest(rounds):
    streams = every_stream()
    with tempfile.TemporaryDirectory() as scratch, closing(WideGuest(Path(scratch))) as machine:
        build_disk(Path(scratch), streams)
        machine.prepare()
        contenders = [partial(machine.measure_peer, name, streams) for name in PEERS]
        contenders += [partial(machine.measure_wscons, name, streams) for name in ("ttyc1", "console")]
        results = in_turns(contenders, min(rounds, MOST_ROUNDS))
        columns = ["wscons", "Against the fastest (2× or more)", "Recording", "Against the fastest"]
        heading("In the emulated guest, MB/s (frames a second)", "Stream", *PEERS, *columns)
        for index, name in enumerate(streams):
            *peers, plain, recorded = pairs = [result[2 * index : 2 * index + 2] for result in results]
            cells, fastest = [f"{figure(rate)} ({frames:.0f})" for rate, frames in pairs], max(peers)[0]
            met = plain[0] >= 2 * fastest and plain[1] >= peers[0][1]
            verdict = judged(f"{plain[0] / fastest:.1f}×", met)
            row(name, *cells[:-1], verdict, cells[-1], f"{recorded[0] / fastest:.1f}×")
