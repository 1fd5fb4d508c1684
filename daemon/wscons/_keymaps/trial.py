"""Tries something in a child first: a wrong number in a keymap can make libxkbcommon abort, or fill the memory."""

import os
import resource
from collections.abc import Callable
from pathlib import Path

_CPU_SECONDS = 1
_EXTRA_BYTES = 128 << 20


def objection_to(attempt: Callable[[], str]) -> str:
    """What `attempt` returns, which is "" for success, or else why it did not return."""
    reader, writer = os.pipe()
    with open(reader, "rb") as answer:
        try:
            if not (child := os.fork()):
                _run_and_exit(attempt, writer)
        finally:
            os.close(writer)
        objection = answer.read().decode(errors="replace")
    return "libxkbcommon crashes on it, or needs too much time or memory" if os.waitpid(child, 0)[1] else objection


def _run_and_exit(attempt: Callable[[], str], writer: int) -> None:
    try:
        os.dup2(writer, 0)
        os.closerange(1, os.sysconf("SC_OPEN_MAX"))  # standard error, and whatever only the daemon may hold
        in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        limits = {resource.RLIMIT_CORE: 0, resource.RLIMIT_CPU: _CPU_SECONDS, resource.RLIMIT_AS: in_use + _EXTRA_BYTES}
        for kind, limit in limits.items():
            ceiling = resource.getrlimit(kind)[1]
            resource.setrlimit(kind, (limit if ceiling == resource.RLIM_INFINITY else min(limit, ceiling),) * 2)
        os.write(0, attempt().encode())
        os._exit(0)
    finally:
        os._exit(1)
