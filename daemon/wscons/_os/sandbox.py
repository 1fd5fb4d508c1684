"""The two things for which the service reaches past its sandbox: its log directory, and the list of interfaces."""

import os
from contextlib import suppress
from pathlib import Path


def _has_own(namespace: str) -> bool:
    with suppress(OSError):
        is_ours = os.environ.get("SYSTEMD_EXEC_PID") == str(os.getpid())
        return is_ours and not os.path.samefile(f"/proc/self/ns/{namespace}", f"/proc/1/ns/{namespace}")
    return False


def path_outside(path: Path) -> Path:
    """In the sandbox, a mount that was read-only at the start stays so, even once it is writable for everyone else."""
    return Path("/proc/1/root", path.relative_to("/")) if _has_own("mnt") else path


def with_the_network(command: list[str]) -> list[str]:
    """The sandbox's own network is empty."""
    return ["systemd-run", "--quiet", "--pipe", "--collect", "--uid=nobody", *command] if _has_own("net") else command
