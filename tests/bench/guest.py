"""In the emulated guest, on its display, against the other consoles."""

import hashlib
import json
import shutil
import tempfile
import time
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

from tests.bench.captures import every_stream
from tests.bench.daemons import megabytes_resident, wake_ups
from tests.bench.measuring import HERE, WORK, figure, heading, in_turns, judged, row
from tests.guest import image
from tests.guest.guest import Guest

SECONDS, IDLE_SECONDS, MOST_ROUNDS = 1, 10, 3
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

    def prepare(self):
        masked = ["wscons-getty@.service", "wscons-logins.service", "stuck.service"]
        self.boot("console=tty0 quiet plymouth.enable=0 " + " ".join(f"systemd.mask={unit}" for unit in masked))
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

    @contextmanager
    def serving(self):
        self.start_service("--font builtin --font-size 16 --consoles 4")
        yield self.run("systemctl show --property=MainPID --value wsconsd")
        self.stop_service()

    def measure_wscons(self, streams):
        with self.serving():
            return self.measure("wscons", "/run/wscons/console", "wscons", streams)

    def measure_peer(self, name, streams):
        command, frames = PEERS[name]
        self.run(f"rm -f /run/peer; chvt 20; systemd-run --collect --unit=peer -E LANG=C.UTF-8 -E HOME=/root {command}")
        result = self.measure(name, self.wait("cat /run/peer 2>/dev/null"), frames, streams)
        self.run("systemctl stop peer; chvt 1")
        return result

    def megabytes_resident(self, pid):
        """Video memory is not counted as resident."""
        return megabytes_resident(self.run(f"cat /proc/{pid}/status"))


def _tree_with_peers():
    tree, recipe = image.cached_tree(), HERE / "add-peers.sh"
    copy = tree.with_name(f"{tree.name}-peers-{hashlib.sha256(recipe.read_bytes()).hexdigest()[:12]}")
    if not copy.exists():
        image.run_as_root(recipe, tree, copy)
    return copy


def build_disk(folder, streams):
    share = folder / "share"
    shutil.copytree(image.HERE / "programs", share / "programs")
    shutil.copy(HERE / "pouring.py", share)
    (share / "wait.sh").write_text("tty >/run/peer; exec sleep infinity\n")
    for name, sample in streams.items():
        (share / name).write_bytes(sample)
    image.build_wheels(share / "wheels")
    image.run_as_root(image.HERE / "build-disk.sh", _tree_with_peers(), folder)


def _footprint(machine):
    heading("The service in the guest, with four consoles", "What", "Measured")
    with machine.serving() as pid:
        time.sleep(3)
        threads = f"cat /proc/{pid}/task/*/status"
        before, after = map(wake_ups, machine.run(f"{threads}; echo ===; sleep {IDLE_SECONDS}; {threads}").split("==="))
        row(f"Wake-ups in {IDLE_SECONDS} idle seconds", judged(after - before, after - before <= IDLE_SECONDS))
        size = machine.megabytes_resident(pid)
        row("Resident MB", judged(figure(size), size <= 50))
        machine.qmp("device_add", driver="usb-kbd", id="plugged")
        machine.wait("wscons status", lambda status: "USB Keyboard" in status)
        time.sleep(8)
        size = machine.megabytes_resident(pid)
        row("Resident MB after a keyboard is plugged in", judged(figure(size), size <= 50))


def guest(rounds):
    streams = every_stream()
    with tempfile.TemporaryDirectory() as scratch, closing(WideGuest(Path(scratch))) as machine:
        build_disk(Path(scratch), streams)
        machine.prepare()
        contenders = [partial(machine.measure_peer, name, streams) for name in PEERS]
        results = in_turns([*contenders, partial(machine.measure_wscons, streams)], min(rounds, MOST_ROUNDS))
        columns = ["wscons", "Against the fastest (2× or more)", "Frames against kmscon (1× or more)"]
        heading("In the emulated guest, MB/s (frames a second)", "Stream", *PEERS, *columns)
        for index, name in enumerate(streams):
            pairs = [result[2 * index : 2 * index + 2] for result in results]
            speed, frames = pairs[-1][0] / max(rate for rate, _ in pairs[:-1]), pairs[-1][1] / pairs[0][1]
            verdicts = judged(f"{speed:.1f}×", speed >= 2), judged(f"{frames:.1f}×", frames >= 1)
            row(name, *(f"{figure(rate)} ({drawn:.0f})" for rate, drawn in pairs), *verdicts)
        _footprint(machine)
