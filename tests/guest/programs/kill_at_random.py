"""Runs in the guest: kills the daemon, the early recorder or both, while it writes numbered lines to /dev/console.

kill_at_random.py KILLS SEED prints what it did as JSON, once both programs are running again.
"""

import json
import os
import random
import signal
import sys
import threading
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

from wscons import connect

WEIGHTS = {"daemon": 1, "recorder": 4, "both": 1}  # a recorder is back in a fraction of a daemon's time
PATIENCE = 120


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"{condition.__name__} never came true"
        time.sleep(0.03)
    return result


def daemon():
    with suppress(OSError):
        for pid in Path("/sys/fs/cgroup/system.slice/wsconsd.service/cgroup.procs").read_text().split():
            is_main = "PPid:\t1\n" in (status := Path(f"/proc/{pid}/status").read_text())
            if is_main and status.startswith("Name:\twsconsd\n"):
                return int(pid)
    return None


def recorder():
    """The one that has /dev/console, and that systemd knows of."""
    with suppress(OSError, ValueError):
        pid, inode = int(Path("/run/wscons-early/pid").read_text()), os.stat("/run/wscons-early/holding").st_ino
        if any(f" {pid} " in lock and f":{inode} " in lock for lock in Path("/proc/locks").read_text().splitlines()):
            return pid
    return None


def daemon_answers():
    with suppress(OSError), connect() as connection:
        return connection.status()
    return None


def write_lines(name, lines, stop):
    """Adds the times before and after each write."""
    while not stop.is_set():
        with suppress(OSError), open(os.open("/dev/console", os.O_WRONLY | os.O_NOCTTY), "wb", buffering=0) as console:
            while not stop.wait(0.05):
                before = time.monotonic()
                try:
                    console.write(f"soak {name} {len(lines)}.\n".encode())
                finally:
                    lines.append((before, time.monotonic()))


def kill(victim, chooser, report):
    pids = [until(daemon)] * (victim != "recorder")
    is_patient = chooser.random() < 0.4
    if pids and is_patient:
        until(daemon_answers)
    time.sleep(chooser.uniform(0, 2 if pids and not is_patient else 0.5))  # the others die while they start
    old_recorder = until(recorder)
    pids += [old_recorder] * (victim != "daemon")
    chooser.shuffle(pids)
    killed_at = time.monotonic()
    for pid in pids:
        os.kill(pid, signal.SIGKILL)
    if victim != "daemon":
        until(lambda: recorder() not in (None, old_recorder))
        report["without_recorder"].append((killed_at, time.monotonic()))
    until(lambda: daemon() not in pids)


def main():
    kills, seed = int(sys.argv[1]), sys.argv[2]
    chooser, stop = random.Random(seed), threading.Event()
    victims = chooser.choices(list(WEIGHTS), list(WEIGHTS.values()), k=kills)
    report = {"victims": Counter(victims), "without_recorder": [], "lines": []}
    writer = threading.Thread(target=write_lines, args=(seed, report["lines"], stop), daemon=True)
    writer.start()
    for victim in victims:
        kill(victim, chooser, report)
    stop.set()
    writer.join()
    until(daemon_answers)
    json.dump(report, sys.stdout)


main()
