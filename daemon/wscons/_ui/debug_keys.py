"""Makes the tables of processes, memory and network statistics that MINIX's debug keys show."""

import json
import os
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from wscons._os import sandbox
from wscons._os.processes import pids

_LARGEST_SHOWN = 10
_SECONDS_FOR_INTERFACES = 30


def _table(rows: Iterable[Sequence[object]]) -> str:
    """The last column is text; the others are set to the right."""
    cells = [["".join(c if c.isprintable() else "?" for c in str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(" ".join([*map(str.rjust, row[:-1], widths), row[-1]]) for row in cells)


def _processes() -> Iterator[tuple[int, int, int, str, int, int, str]]:
    """Names without arguments, which may hold secrets."""
    page, ticks = os.sysconf("SC_PAGESIZE"), os.sysconf("SC_CLK_TCK")
    for pid in sorted(pids()):
        with suppress(OSError):
            head, _, rest = Path(f"/proc/{pid}/stat").read_text(errors="replace").rpartition(")")
            fields, uid = rest.split(), os.stat(f"/proc/{pid}").st_uid
            seconds, resident = (int(fields[11]) + int(fields[12])) // ticks, int(fields[21]) * page // 1024
            yield pid, int(fields[1]), uid, fields[0], seconds, resident, head.partition("(")[2]


def process_table() -> str:
    return _table([("PID", "PARENT", "UID", "STATE", "CPU-S", "RSS-KB", "NAME"), *_processes()])


def memory_map() -> str:
    ranges = [line for line in Path("/proc/iomem").read_text().splitlines() if not line.startswith(" ")]
    totals = ("MemTotal", "MemAvailable", "Cached", "Slab", "SwapTotal", "SwapFree")
    usage = [line for line in Path("/proc/meminfo").read_text().splitlines() if line.partition(":")[0] in totals]
    largest = sorted(((resident, pid, name) for pid, *_, resident, name in _processes()), reverse=True)
    return "\n".join([*ranges, *usage, _table([("RSS-KB", "PID", "NAME"), *largest[:_LARGEST_SHOWN]])])


def network_statistics() -> str:
    command = sandbox.with_the_network([sys.executable, "-P", "-m", "wscons._ui.interfaces"])
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_SECONDS_FOR_INTERFACES)
    if done.returncode:
        last_words = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise ChildProcessError(last_words or f"status {done.returncode}")
    heading = ("RX-BYTES", "PKTS", "ERR", "DROP", "TX-BYTES", "PKTS", "ERR", "DROP", "INTERFACE")
    return _table([heading, *map(json.loads, done.stdout.splitlines())])
