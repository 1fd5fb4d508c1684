"""`make soak`: kills the daemon, the early recorder or both at random moments, and checks what is left."""

import argparse
import io
import json
import re
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections import Counter
from contextlib import closing
from difflib import unified_diff
from pathlib import Path

from tests.guest.conftest import keep_evidence
from tests.guest.guest import DAEMON, PROMPT, Guest
from tests.guest.image import build_disk

ROUND = 50  # kills between two checks
UNREAD = 0.1  # seconds of output that a program may not have stored yet when it is killed
NO_START_LIMIT = """for unit in wsconsd wscons-early; do
    mkdir /run/systemd/system/$unit.service.d
    printf '[Unit]\\nStartLimitIntervalSec=0' >/run/systemd/system/$unit.service.d/soak.conf
done; systemctl daemon-reload"""
MEASURE = f"""systemctl start wsconsd; pid={DAEMON}; sleep 1
echo $(ls /proc/$pid/fd | wc -l) $(systemctl show -P NFileDescriptorStore wsconsd) $(ls /proc/1/fd | wc -l) \\
    $(awk '/VmRSS/ {{print $2}}' /proc/$pid/status) \\
    $(find /proc/$pid/fd -lname '/memfd:wscons-*' -exec stat -Lc '%i %b' {{}} + |
        sort -u | awk '{{n += $2}} END {{print n / 2}}') $(du -sk /run/wscons-early | cut -f 1)"""
FIGURES = ["daemon's descriptors", "stored descriptors", "PID 1's descriptors", "resident kB", "saved state kB"]
FIGURES += ["early recorder's log kB"]
MUST_STAY = "pgrep -u tester -x bash; wscons dump --console 2 --scrollback"


def prepare(guest):
    """Two logins, of which the visible one keeps writing; a still screen with a scrollback; and a redirection."""
    for key in ("alt-f1", "alt-f2"):
        guest.press(key)
        guest.log_in()
        guest.type("mark=$((6 * 7))\n")
    guest.type("while :; do echo {1..300}; read -t 0.2; done\n")
    guest.run("seq -f 'row %g' 500 >/run/wscons/ttyc2")
    guest.wait("wscons dump --console 2", lambda screen: "row 500" in screen)
    guest.run("python3 /share/programs/hold_pty.py /run/pty & until [ -L /run/pty ]; do sleep 0.1; done")
    guest.run(f"wscons redirect /run/pty; {NO_START_LIMIT}")


def use_the_logins(guest):
    guest.run("wscons release --all")
    for key in ("alt-f1", "alt-f2"):
        guest.press(key, "ctrl-c")
        guest.see_last(PROMPT)
        guest.type("clear; echo $mark\n")
        guest.see(f"42\n{PROMPT}".__eq__)


def recorded_text(guest):
    """The host reads the recording, which would take the guest minutes."""
    guest.run("wscons log -n 1; systemctl stop wsconsd; tar -cC /var/log wscons >/run/recording.tar")
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(guest.fetch("/run/recording.tar"))) as archive:
            archive.extractall(folder, filter="data")
        log = [sys.executable, "-m", "wscons._cli.wscons", "log", "--log-dir", f"{folder}/wscons", "--source", "system"]
        return subprocess.check_output(log, text=True)


def count_lost_lines(text, seed, report):
    """Fails unless every line is there once and in order, but for those that were written while no recorder ran."""
    numbers = list(map(int, re.findall(rf"soak {re.escape(seed)} (\d+)\.", text)))
    doubled = [number for number, count in Counter(numbers).items() if count > 1]
    assert not doubled, f"round {seed} has these lines twice: {doubled}"
    assert numbers == sorted(numbers), f"round {seed} has lines out of order"
    lost = sorted(set(range(len(report["lines"]))) - set(numbers))
    for number in lost:
        before, after = report["lines"][number]
        is_stated = any(after >= killed - UNREAD and before <= back for killed, back in report["without_recorder"])
        assert is_stated, f"round {seed} lost line {number}, written at {before:.3f} s while a recorder ran"
    return len(lost)


def soak(guest, kills, seed, deadline):
    prepare(guest)
    at_first, reports, samples = guest.run(MUST_STAY), {}, []
    for done in range(0, kills, ROUND):
        name, count = f"{seed}-{done}", min(ROUND, kills - done)
        program = f"/opt/wscons/bin/python /share/programs/kill_at_random.py {count} {name}"
        reports[name] = json.loads(guest.run(program, timeout=count * 60))
        samples.append(list(map(int, guest.run(MEASURE).split())))
        changes = list(unified_diff(at_first.splitlines(), guest.run(MUST_STAY).splitlines()))
        assert not changes, f"a login or a screen was lost: {changes[:10]} to {changes[-10:]}"
        assert len(guest.status()["stack"]) == 1, "the redirection was lost"
        print(done + count, json.dumps(dict(zip(FIGURES, samples[-1], strict=True))), flush=True)
        if time.monotonic() > deadline:
            break
    use_the_logins(guest)
    text = recorded_text(guest)
    lost = sum(count_lost_lines(text, name, report) for name, report in reports.items())

    victims = sum((Counter(report["victims"]) for report in reports.values()), Counter())
    print(f"{victims.total()} kills ({dict(victims)}): no login, screen or redirection lost")
    print(f"{sum(len(report['lines']) for report in reports.values())} lines, {lost} lost, all while no recorder ran")
    gaps = [back - killed for report in reports.values() for killed, back in report["without_recorder"]] or [0]
    print(f"a recorder was back in {statistics.median(gaps):.2f} s at the median, and {max(gaps):.2f} s at worst")
    for name, values in zip(FIGURES, zip(*samples, strict=True), strict=True):
        print(f"{name}: first {values[0]}, last {values[-1]}, from {min(values)} to {max(values)}")


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--kills", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--minutes", type=float, default=float("inf"), help="after which no new round begins")
    options = parser.parse_args()
    deadline = time.monotonic() + options.minutes * 60
    with tempfile.TemporaryDirectory() as folder:
        build_disk(Path(folder))
        with closing(Guest(Path(folder))) as guest:
            guest.boot()
            guest.learn_fonts()
            try:
                soak(guest, options.kills, options.seed, deadline)
            except Exception as error:
                error.add_note(keep_evidence(guest, "soak"))
                raise


if __name__ == "__main__":
    main()
