"""The memory and the wake-ups of the installed service, in the emulated guest."""

import re
import tempfile
import time
from contextlib import closing
from pathlib import Path

from tests.bench.captures import captured
from tests.bench.daemons import megabytes_resident, wake_ups
from tests.bench.guest import CONSOLES, WideGuest
from tests.bench.measuring import figure, heading, judged, row
from tests.bench.streams import MB, synthetic
from tests.guest.guest import DAEMON
from tests.guest.image import build_disk

IDLE_SECONDS, SETTLING_SECONDS = 10, 5
SERVICE, EARLY, DEVICE = "wsconsd", "wscons-early", "wscons-device"
# The agent is a Python too, so it would take a share of the interpreter's pages. It is stopped meanwhile.
SURVEY = f"""systemctl stop test-agent; sleep {SETTLING_SECONDS}
for unit in {SERVICE} {EARLY} {DEVICE}; do
    folder=/sys/fs/cgroup/system.slice/$unit.service
    for pid in $({{ cat $folder/cgroup.procs; systemctl show -P MainPID $unit; }} | grep -vx 0 | sort -nu); do
        echo $unit $(cat /proc/$pid/comm) $(grep ^Pss: /proc/$pid/smaps_rollup)
    done
done >/run/survey
systemctl start test-agent
"""


def _survey(machine):
    """MB of PSS, by unit and process."""
    (machine.share / "survey.sh").write_text(SURVEY)
    machine.reboot_by("systemd-run sh /share/survey.sh; sleep infinity")  # only the agent starts again
    found = re.findall(r"(\S+) (.+) Pss: (\d+) kB", machine.run("cat /run/survey"))
    return [(unit, name, int(size) * 1024 / MB) for unit, name, size in found]


def _total(survey, wanted=SERVICE):
    return sum(size for unit, _, size in survey if unit == wanted)


def _row(what, number, target):
    row(f"{what} ({target} or less)", judged(figure(number), number <= target))


def measure(machine):
    heading("The service in the guest, with four consoles", "What", "Measured")
    idle = _survey(machine)
    _row("PSS of wsconsd.service, idle, in MB", _total(idle), 18)
    for unit, name, size in idle:
        row(f"Of that, `{name}`" if unit == SERVICE else f"PSS of {unit}.service", size)

    threads = f"cat /proc/{DAEMON}/task/*/status"
    before, after = map(wake_ups, machine.run(f"{threads}; echo ===; sleep {IDLE_SECONDS}; {threads}").split("==="))
    row(f"Wake-ups in {IDLE_SECONDS} idle seconds", judged(after - before, after - before <= IDLE_SECONDS))

    with machine.plugged_in("usb-kbd", "USB Keyboard"):
        _row("PSS that the first hotplug adds", _total(_survey(machine)) - _total(idle), 2)
    machine.run(f"systemctl stop {DEVICE}")
    row("PSS of wsconsd.service as the machine's only Python", _total(_survey(machine)))

    def resident():
        return megabytes_resident(machine.run(f"cat /proc/{DAEMON}/status"))

    row("Resident MB of the daemon", resident())
    (machine.share / "text").write_bytes(captured("ls") + synthetic("unicode_text"))
    machine.run(f"for name in {' '.join(CONSOLES)}; do cat /share/text >/run/wscons/$name; done")
    time.sleep(2 * SETTLING_SECONDS)
    _row("The same, with every scrollback full", resident(), 28)


def service(_rounds):
    with tempfile.TemporaryDirectory() as scratch, closing(WideGuest(Path(scratch))) as machine:
        build_disk(Path(scratch))
        machine.boot_without_logins()
        measure(machine)
