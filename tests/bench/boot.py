"""What the service costs a boot of the guest."""

import statistics
import tempfile
from contextlib import closing
from pathlib import Path

from tests.bench.measuring import heading, judged, row
from tests.guest.image import build_disk
from tests.guest.machine import Machine

# The two masked units are the examples of docs/debug-a-boot.md.
OPTIONS = "console=ttyS0 console=tty0 plymouth.enable=0 systemd.mask=broken.service systemd.mask=stuck.service"
WAYS = {"`wscons.disable`": " wscons.disable", "wscons": ""}


class Counted(Machine):
    """One processor, whose clock advances 1 ns with each instruction, however busy the host is."""

    PROCESSORS = "-accel tcg -icount shift=0 -smp 1"
    AWAIT_BOOT = "until systemctl -q is-active multi-user.target; do sleep 1; done"  # the rest is slow to emulate


def _seconds_to_multi_user(machine, options):
    machine.boot(OPTIONS + options)
    microseconds = machine.run("systemctl show -P ActiveEnterTimestampMonotonic multi-user.target; sync")
    return int(microseconds) / 1e6


def _compare(kind, title, rounds):
    with tempfile.TemporaryDirectory() as scratch:
        build_disk(Path(scratch))
        with closing(kind(Path(scratch))) as machine:
            _seconds_to_multi_user(machine, " wscons.disable")  # a disk's first boot has more to do
            results = [[_seconds_to_multi_user(machine, options) for options in WAYS.values()] for _ in range(rounds)]
    heading(title, "With", "Fastest", "Median", "Slowest", "Later (3% or less)")
    usual = statistics.median(result[0] for result in results)
    for name, times in zip(WAYS, zip(*results, strict=True), strict=True):
        later = statistics.median(times) / usual - 1
        row(name, min(times), statistics.median(times), max(times), judged(f"{later:.1%}", later <= 0.03))


def boot(rounds):
    _compare(Machine, "Booting to multi-user.target, s", rounds)


def counted(rounds):
    _compare(Counted, "Booting to multi-user.target by a clock that counts instructions, s", rounds)
