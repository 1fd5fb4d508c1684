"""The terminfo entries that ncurses lacks, and the environment that lets programs find them."""

import os
from pathlib import Path

_SHIPPED = Path(__file__).parent
_SYSTEM = ("/etc/terminfo", "/lib/terminfo", "/usr/share/terminfo")


def _has(folder: str | Path, term: str) -> bool:
    return os.path.exists(os.path.join(folder, term[0], term))


def environment(term: str) -> dict[str, str]:
    """TERMINFO_DIRS is there for every dialect, so that a shell can follow a change by setting TERM alone."""
    inherited = os.environ.get("TERMINFO_DIRS", "")  # an empty element stands for the system's folders
    return {"TERM": term, "TERMINFO_DIRS": f"{_SHIPPED}:{inherited}"}


def has_entry(term: str) -> bool:
    return any(_has(folder, term) for folder in (_SHIPPED, *_SYSTEM))
