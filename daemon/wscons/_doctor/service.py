"""Checks the systemd units, the daemon, and which program has taken /dev/console."""

import errno
import re
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from wscons._config import kernel
from wscons._control.paths import DEVICE, SERVICE_DIR
from wscons._device import libfuse
from wscons._doctor.findings import Finding, from_message, ok, problem, warning
from wscons._doctor.host import Host
from wscons._doctor.state import DaemonState
from wscons._errors import UserError
from wscons._install.destination import PACKAGED_UNIT
from wscons._install.initramfs import EARLY_RECORDER, TOOLS
from wscons._seat.recovery import state_path

_SERVICE, _RULES = "wsconsd.service", "70-wscons.rules"
# Each unit, and what is lost without it.
_DEVICE_UNIT = "wscons-device.service"
_UNITS = {
    _SERVICE: "the daemon does not start",
    "wscons-early.service": "what is written to /dev/console is lost while no daemon runs",
    "wscons-flush.service": "the shutdown is not recorded unless the daemon is running",
    "wscons-logins.service": "nobody can log in",
    "wscons-getty@.service": "nobody can log in",
    "wscons-fallback.service": "nothing takes over from a daemon that fails",
    "wscons-no-login.service": "nothing takes over from a getty that keeps failing",
    "wscons-sleep.service": "the watchdog may restart the daemon after hibernation",
    "wscons-splash.service": "plymouth cannot show its splash at shutdown",
    "wscons-ending.service": "a shutdown may be listed as an unknown ending",
    "wscons-pstore.service": "a panic is not added to the recording",
    _DEVICE_UNIT: f"there is no {DEVICE}",
}
_PREFIXES = ("/etc", "/run", "/usr/local/lib", "/usr/lib", "/lib")
_CONSOLE_TAKERS = ("plymouthd", "bootlogd", "xconsole", "blogd")
_IMAGES = ("/boot/initrd.img-{}", "/boot/initramfs-{}.img", "/boot/initrd-{}")
_INSTALL = "run sudo wscons install, or sudo make install in a checkout"


def _installed(host: Host, name: str) -> str | None:
    return next(filter(host.exists, (f"{prefix}/{name}" for prefix in _PREFIXES)), None)


def _how_to_install(host: Host) -> str:
    return "install the package again, with apt reinstall" if host.exists(PACKAGED_UNIT) else _INSTALL


def _is_enabled(host: Host, unit: str = _SERVICE) -> bool:
    folders = [f"{prefix}/systemd/system" for prefix in _PREFIXES]
    wants = [f"{folder}/{name}" for folder in folders for name in host.names(folder, r".*\.wants")]
    return any(host.link(f"{folder}/{unit}") for folder in wants)


def units(state: DaemonState) -> Iterator[Finding]:
    host = state.host
    if any(word.partition("=")[0] == kernel.DISABLE for word in kernel.parameters(host.path("/proc/cmdline"))):
        yield warning("wscons.disable keeps the service from starting", "boot without it")
    if host.read("/sys/fs/selinux/enforce") == "1":
        yield warning(
            "SELinux is enforcing, and its policy may keep getty and login from using the consoles' ptys",
            "if logins fail, press Ctrl-Alt-F1, and look for denials with ausearch -m avc",
        )
    if not host.exists("/run/systemd/system"):
        yield warning("systemd is not running", "have your init run wsconsd --capture, and a getty on each console")
        return
    if not _installed(host, f"systemd/system/{_SERVICE}"):
        yield warning("the service is not installed", _INSTALL)
        return
    for unit, loss in _UNITS.items():
        if not (path := _installed(host, f"systemd/system/{unit}")):
            yield problem(f"{unit} is not installed, so {loss}", _how_to_install(host))
        elif host.link(path) == "/dev/null":
            yield problem(f"{unit} is masked", f"run systemctl unmask {unit}")
        elif unit == _SERVICE and not _is_enabled(host):
            yield warning(f"{unit} does not start at boot", "run systemctl enable wsconsd")
        else:
            yield ok(path + " is enabled" * (unit == _SERVICE))
    if not _installed(host, f"udev/rules.d/{_RULES}"):
        yield warning(f"{_RULES} is not installed", _how_to_install(host))


def _lists_early_recorder(lister: Path, image: Path) -> bool | None:
    """None if the image cannot be listed."""
    with suppress(OSError, subprocess.SubprocessError):
        listing = subprocess.run([lister, image], stdin=subprocess.DEVNULL, capture_output=True, timeout=60, check=True)
        return f"bin/{EARLY_RECORDER}".encode() in listing.stdout
    return None


def initramfs(state: DaemonState) -> Iterator[Finding]:
    host = state.host
    if not _is_enabled(host):
        return
    recorders = [process for process in host.processes if process.name == EARLY_RECORDER]
    if any(host.read(f"/proc/{process.pid}/cmdline").startswith("@") for process in recorders):
        yield ok("the early recorder has run since the initramfs")
        return
    release = host.read("/proc/sys/kernel/osrelease")
    image = next(filter(host.exists, (pattern.format(release) for pattern in _IMAGES)), None)
    tool = next((tool for tool in TOOLS if host.exists(tool.program)), None)
    if not image or not tool:
        yield ok("none that wscons can add to, so the recording begins when systemd does")
    elif not any(host.exists(f"{folder}/{tool.main_hook}") for folder in (tool.hooks, tool.packaged_hooks)):
        cure = f"{_how_to_install(host)}, and then {tool.rebuild}"
        yield warning(f"{tool.name} has no hook for the early recorder", cure)
    elif (has_recorder := _lists_early_recorder(host.path(tool.lister), host.path(image))) is None:
        yield warning(f"cannot tell whether {image} has the early recorder", "run sudo wscons doctor")
    elif has_recorder:
        yield ok(f"{image} has the early recorder")
    else:
        yield warning(f"{image} lacks the early recorder, so its output is not recorded", f"run sudo {tool.rebuild}")


def daemon(state: DaemonState) -> Iterator[Finding]:
    host, status, silence = state.host, state.status, state.connection_error
    daemons = [process for process in host.processes if process.name == "wsconsd"]
    if status:
        yield ok(f"pid {status['pid']} answers, with {len(status['consoles'])} consoles")
        if (recording := status["recording"]) and recording["problem"]:
            yield from_message(recording["problem"], "problem" if recording.get("failing") else "warning")
    elif stopped := [process for process in daemons if process.state in "Tt"]:
        yield from (problem(f"{process} is stopped", f"run kill -CONT {process.pid}") for process in stopped)
    elif silence and silence.errno not in (errno.ENOENT, errno.ECONNREFUSED):
        yield from_message(str(silence.strerror), "warning" if silence.errno == errno.EPERM else "problem")
    elif daemons:
        yield warning(f"{daemons[0]} runs, but not where wscons looks", "wait for it, or set WSCONS_RUNTIME_DIR")
    elif host.exists(state_path(SERVICE_DIR)):
        yield problem("a daemon died and left its VT without a keyboard", "run sudo wscons rescue")
    elif _is_enabled(host):
        yield problem("none is running, though the service is enabled", "see why with systemctl status wsconsd")
    else:
        yield warning("none is running", "start wsconsd")


def console(state: DaemonState) -> Iterator[Finding]:
    host, status = state.host, state.status or {}
    if terminals := host.read("/sys/class/tty/console/active").split():
        yield ok(f"the kernel writes to {', '.join(terminals)}")
    takers = ", ".join(str(process) for process in host.processes if process.name in _CONSOLE_TAKERS)
    if status.get("capture") == "held":
        yield ok("the daemon has /dev/console")
    elif status.get("capture") == "waiting":
        yield warning(f"{takers or 'another program'} has /dev/console", "end it; the daemon is waiting")
    elif takers:
        yield warning(f"{takers} may have /dev/console", "end it, if the boot is over")
    if targets := [target["tty"] for target in status.get("stack", [])]:
        yield warning(f"the console is redirected to {', '.join(targets)}", "run wscons release --all to get it back")
    if prompt := status.get("prompt"):
        yield ok("{name} (pid {pid}) waits for input on the system console".format(**prompt))

    front, vt = host.read("/sys/class/tty/tty0/active"), status.get("vt")
    if vt and not vt["in_front"]:
        yield ok(f"{front} is in front; chvt {vt['number']} shows the daemon's VT")
    elif front:
        yield ok(f"{front} is in front" + ", and is the daemon's" * bool(vt))
    for process in host.processes:
        if process.name not in ("wsconsd", "systemd", "systemd-logind"):  # the last two only keep descriptors
            nodes = [name for name in host.open_files(process) if re.fullmatch("/dev/(fb|dri/card)[0-9]+", name)]
            if nodes:
                yield ok(f"{process} has {', '.join(sorted(nodes))} open")


def device(state: DaemonState) -> Iterator[Finding]:
    host, without = state.host, f"there is no {DEVICE} for the historical ioctls"
    if host.exists(DEVICE):
        yield ok(f"{DEVICE} takes the historical ioctls")
        return
    if not _is_enabled(host, _DEVICE_UNIT):
        yield ok(f"{without}, since {_DEVICE_UNIT} is not enabled")
        return
    missing = []
    try:
        libfuse.library()
    except UserError as error:
        missing.append(from_message(f"{without}: {error}", "warning"))
    if not host.exists("/dev/cuse"):
        missing.append(warning(f"{without}: the kernel's cuse module is missing", "use a kernel with CONFIG_CUSE"))
    yield from missing or [warning(f"{without}: its server is not running", f"run systemctl start {_DEVICE_UNIT}")]
