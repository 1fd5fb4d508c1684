"""From a key to its pixels. The daemon runs in this process, and a pipe from another stands in for evdev."""

import os
import shlex
import statistics
import struct
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

from tests.bench.daemons import OPTIONS, runtime_dir
from tests.bench.measuring import WORK, figure, heading, judged, row
from tests.bench.streams import FLOODS, MB, repeated, synthetic
from tests.ui.driver import build_daemon, code
from wscons._bindings import Bindings
from wscons._cli.wsconsd import parse_settings
from wscons._core import row_characters
from wscons._events import PRESS, RELEASE
from wscons._os.loop import READABLE

# It waits to be asked, and a while longer, and then says when its key went down.
_KEY_SOURCE = """
import os, random, struct, time
while asked := os.read(0, 8):
    time.sleep(random.uniform(0.5, 1.5) * struct.unpack("d", asked)[0])
    os.write(1, struct.pack("d", time.monotonic()))
"""


class Rig:
    def __init__(self, stack):
        self.folder = stack.enter_context(runtime_dir())
        settings = parse_settings([*OPTIONS, "--runtime-dir", str(self.folder)])
        self.daemon = build_daemon(settings._replace(layout="us", bindings=Bindings({"reboot": []})), stack)
        self.keyboard, self.grid = self.daemon.keyboard, self.daemon.consoles.system.terminal.grid
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
        self.key_source = stack.enter_context(subprocess.Popen([sys.executable, "-c", _KEY_SOURCE], **pipes))
        self.daemon.loop.watch(self.key_source.stdout.fileno(), READABLE, self._strike)
        self.chord, self.struck = [], None

    def _strike(self, _events):
        (self.struck,) = struct.unpack("d", self.key_source.stdout.read(8))
        for action, keys in ((PRESS, self.chord), (RELEASE, self.chord[::-1])):
            for key in keys:
                self.keyboard.handle("keyboard", code(key), action)

    def milliseconds_to_show(self, chord, has_arrived, pause):
        """Until the frame that follows the arrival of the key's effect in the grid."""
        self.chord, self.struck, screen, loop = chord, None, self.daemon.screen, self.daemon.loop
        frames_before = []

        def note_arrival():
            if self.struck and not frames_before and has_arrived():
                frames_before.append(screen.frames)

        observers = self.daemon.consoles.system.on_change
        observers.append(note_arrival)
        self.key_source.stdin.write(struct.pack("d", pause))
        loop.run_until(lambda: frames_before and screen.frames > frames_before[0], 30)
        taken = time.monotonic() - self.struck
        assert frames_before, f"{chord} had no effect"
        observers.remove(note_arrival)
        return 1000 * taken

    def echo(self):
        x = self.grid.x
        return self.milliseconds_to_show(["a" if x < 100 else "enter"], lambda: self.grid.x != x, 0.004)

    def interruption(self):
        return self.milliseconds_to_show(["ctrl", "c"], lambda: "STOPPED" in row_characters(self.grid, 0)[0], 0.1)

    @contextmanager
    def flood(self, name, sample):
        path = WORK / "flood"
        path.write_bytes(repeated(sample, 20 * MB))
        script = rf"trap 'printf \\030\\033cSTOPPED; exec sleep 60' INT; while cat {shlex.quote(str(path))}; do :; done"
        fd = os.open(self.folder / name, os.O_RDWR | os.O_NOCTTY)
        command = ["setsid", "--ctty", "env", "--default-signal=INT", "sh", "-c", script]  # ours may be ignored
        with subprocess.Popen(command, stdin=fd, stdout=fd) as shell:
            try:
                yield
            finally:
                os.killpg(shell.pid, 9)
                os.close(fd)
        self.daemon.loop.run_until(bool, 0.02)


def _report(name, samples, wanted):
    percentile = statistics.quantiles(samples, n=100, method="inclusive")[98]
    row(name, len(samples), statistics.median(samples), judged(figure(percentile), percentile <= wanted), wanted)


def keys(rounds):
    heading("From a key to its pixels, ms", "Case", "Keys", "Median", "99th percentile", "Target")
    floods = {kind: synthetic(kind) for kind in ("ascii_log", "dense_colour")}
    floods |= {name: FLOODS[name].encode() for name in ("resets", "huge repeats")}
    with ExitStack() as stack:
        rig = Rig(stack)
        _report("Echo", [rig.echo() for _ in range(200 * rounds)], 2)
        for name, sample in floods.items():
            with rig.flood("ttyc1", sample):
                count, wanted = (200 * rounds, 4) if name == "ascii_log" else (80 * rounds, 20)
                _report(f"Echo, while another console takes {name}", [rig.echo() for _ in range(count)], wanted)
        for name, sample in floods.items():
            samples = []
            for _ in range(4 * rounds):
                rig.daemon.consoles.system.reset()
                with rig.flood("console", sample):
                    samples.append(rig.interruption())
            _report(f"Ctrl-C in {name}, until what is written next", samples, 100)
