"""Starting, idling and memory."""

import subprocess
import sys
import time
from pathlib import Path

from tests.bench.captures import every_stream
from tests.bench.daemons import FRAME_BYTES, megabytes_resident, running, wake_ups
from tests.bench.measuring import figure, heading, in_turns, judged, row
from tests.bench.pouring import pour, raw_terminal
from tests.bench.streams import MB
from tests.running import COMMANDS

IDLE_SECONDS, SETTLING_SECONDS = 10, 4


def _milliseconds_for(*command, **options):
    began = time.monotonic()
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True, **options)
    return 1000 * (time.monotonic() - began)


def _first_frame(recording):
    with running(recording=recording) as daemon:
        assert daemon.frames()
        return 1000 * daemon.seconds_to_start


def _first_answer():
    began = time.monotonic()
    with running(recording=True) as daemon:
        assert daemon.frames()
        return 1000 * (time.monotonic() - began)


def start(rounds):
    heading("Starting", "What", "ms", "Against bare Python")
    with running() as daemon:
        environment = {"WSCONS_RUNTIME_DIR": daemon.folder}
        contenders = {
            "`python -c pass`": lambda: _milliseconds_for(sys.executable, "-c", "pass"),
            "`wscons reset`": lambda: _milliseconds_for(COMMANDS / "wscons", "reset", env=environment),
            "`wsconsd`, to the first frame (10× or 250 ms)": lambda: _first_frame(False),
            "To the first frame, recording": lambda: _first_frame(True),
            "To its first answer on the socket, recording": _first_answer,
        }
        results = in_turns(contenders.values(), 3 * rounds)
    for name, taken in zip(contenders, results, strict=True):
        met = "first frame" not in name or taken <= max(250, 10 * results[0])
        row(name, judged(figure(taken), met), f"{taken / results[0]:.1f}×")


def memory(_rounds):
    heading("Four consoles and the recorder", "When", "Resident MB, without the display", "After a pause (28 or less)")
    sample = b"".join(every_stream().values())
    with running(recording=True) as daemon:
        process = Path(f"/proc/{daemon.pid}")

        def resident():
            return megabytes_resident((process / "status").read_text()) - FRAME_BYTES / MB

        def report(when):
            at_once = resident()
            time.sleep(SETTLING_SECONDS)
            row(when, at_once, judged(figure(settled := resident()), settled <= 28))

        def woken():
            return wake_ups("".join(path.read_text() for path in process.glob("task/*/status")))

        report("At the start")
        for quarter in range(1, 5):
            for number, name in enumerate(["console", "ttyc1", "ttyc2", "ttyc3"]):
                daemon.client.switch(number)
                with raw_terminal(daemon.folder / name) as fd:
                    pour(fd, sample, 1000 * MB // 16)
            report(f"After {quarter * 250} MB of output")
        before = woken()
        time.sleep(IDLE_SECONDS)
        count = woken() - before
    print(
        "\nThen idle:", judged(f"{count} wake-ups in {IDLE_SECONDS} s (one a second or fewer)", count <= IDLE_SECONDS)
    )
