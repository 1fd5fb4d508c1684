"""`make soak`: kills the daemon at random moments while two logins flood their consoles, and prints what it cost."""

import argparse
import json
import random
import statistics
import tempfile
from contextlib import closing
from pathlib import Path

from tests.guest.guest import DAEMON, PROMPT, Guest
from tests.guest.image import build_disk

# About half of the kills come while the daemon is still starting. Without the reset, the tenth would be the last.
KILL = f"""until pid={DAEMON}; [ $pid != 0 ]; do sleep 0.05; done
systemctl reset-failed
sleep %.2f; kill -9 $pid
while kill -0 $pid 2>/dev/null; do sleep 0.02; done"""
AWAIT_READY = "until systemctl -q is-active wsconsd; do sleep 0.05; done"
MEASURE = f"""pid={DAEMON}; sleep 1
echo $(ls /proc/$pid/fd | wc -l) $(systemctl show -P NFileDescriptorStore wsconsd) $(ls /proc/1/fd | wc -l) \\
    $(awk '/VmRSS/ {{print $2}}' /proc/$pid/status) \\
    $(find /proc/$pid/fd -lname '/memfd:wscons-*' -exec stat -Lc '%i %b' {{}} + |
        sort -u | awk '{{n += $2}} END {{print n / 2}}')"""
FIGURES = ["daemon's descriptors", "stored descriptors", "PID 1's descriptors", "resident kB", "saved state kB"]
SHELLS = "pgrep -u tester -x bash"


def seconds_to_ready(guest):
    """From the last death, by systemd's clock."""
    show = "systemctl show -P ActiveExitTimestampMonotonic -P ActiveEnterTimestampMonotonic wsconsd"
    died, ready = sorted(map(int, guest.run(show).split()))
    return (ready - died) / 1e6


def soak(guest, kills, chooser):
    for key in ("alt-f2", "alt-f1"):
        guest.press(key)
        guest.log_in()
        guest.type("mark=$((6 * 7)); while :; do echo {1..300}; sleep 0.1; done\n")
    guest.run("python3 /share/programs/hold_pty.py /run/pty & until [ -L /run/pty ]; do sleep 0.1; done")
    guest.run("wscons redirect /run/pty; wscons switch 1")
    shells, samples, recoveries, was_ready = guest.run(SHELLS), [], [], True
    for count in range(1, kills + 1):
        guest.run(KILL % chooser.uniform(0, 1 if was_ready else 3))
        from_ready, was_ready = was_ready, count % 10 == 0 or count == kills or chooser.random() < 0.45
        if was_ready:
            guest.run(AWAIT_READY)
            recoveries += [seconds_to_ready(guest)] * from_ready
            assert guest.run(SHELLS) == shells, f"a login was lost at kill {count}"
        if count % 10 == 0:
            samples.append(list(map(int, guest.run(MEASURE).split())))
            print(count, json.dumps(dict(zip(FIGURES, samples[-1], strict=True))), flush=True)

    assert len(guest.status()["stack"]) == 1
    guest.run("wscons release --all")
    for key in ("alt-f1", "alt-f2"):
        guest.press(key, "ctrl-c")
        guest.see_last(PROMPT)
        guest.type("clear; echo $mark\n")
        guest.see(f"42\n{PROMPT}".__eq__)
    print(f"{kills} kills, no login lost, and the redirection kept")
    median, worst = statistics.median(recoveries), max(recoveries)
    print(f"back in {median:.1f} s at the median of {len(recoveries)}, and {worst:.1f} s at worst")
    for name, values in zip(FIGURES, zip(*samples, strict=True), strict=False):
        print(f"{name}: first {values[0]}, last {values[-1]}, from {min(values)} to {max(values)}")


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        build_disk(Path(folder))
        with closing(Guest(Path(folder))) as guest:
            guest.boot()
            guest.learn_fonts()
            soak(guest, options.kills, random.Random(options.seed))


if __name__ == "__main__":
    main()
