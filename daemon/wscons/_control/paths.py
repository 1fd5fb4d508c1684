"""Where a daemon keeps its socket and its recording."""

from pathlib import Path

from wscons._control import finding
from wscons._control.finding import CONSOLE_VARIABLE as CONSOLE_VARIABLE
from wscons._control.finding import NOT_ALLOWED as NOT_ALLOWED
from wscons._control.finding import SOCKET as SOCKET
from wscons._control.finding import VARIABLE as VARIABLE
from wscons._control.finding import is_trusted as is_trusted
from wscons._control.finding import socket_address as socket_address

SERVICE_DIR = Path(finding.SERVICE_FOLDER)
SERVICE_LOG_DIR = Path("/var/log/wscons")
SPOOL = "spool"


def named_dir() -> Path | None:
    return Path(folder) if (folder := finding.named_folder()) else None


def own_dir() -> Path:
    return Path(finding.own_folder())
