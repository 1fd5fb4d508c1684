"""`wscons install` and `wscons uninstall`. Uninstalling must work with nothing built and no dependency installed."""

import argparse
import os
import shlex
import sys
import sysconfig
from contextlib import suppress
from pathlib import Path

from wscons._errors import UserError
from wscons._install import contents, removal
from wscons._install.destination import COMMANDS, RECEIPT, UNITS, Destination, destination_at
from wscons._install.initramfs import EARLY_RECORDER, TOOLS
from wscons._install.installation import install_files
from wscons._install.manager import Manager, manager_of
from wscons._install.receipt import Receipt, read_receipt
from wscons._install.risks import find_risks

_ENABLING = """\
Nothing was enabled or started.
  To use it now and at every boot:  systemctl enable --now wsconsd
  To check the machine first:       wscons doctor"""
_RESTARTING = "A running daemon stays the old one until you run systemctl restart wsconsd, which keeps the logins."
_GETTING_BACK = """\
To get back to the kernel's console:
  For a moment:  Ctrl-Alt-F1
  For one boot:  add wscons.disable to the kernel's command line
  For good:      systemctl disable --now wsconsd, or wscons uninstall"""


def _add_destdir(parser: argparse.ArgumentParser) -> None:
    summary = "work under DIR, and leave the running system alone (default: $DESTDIR)"
    parser.add_argument("--destdir", metavar="DIR", default=os.environ.get("DESTDIR"), help=summary)


def configure_install(parser: argparse.ArgumentParser) -> None:
    _add_destdir(parser)
    parser.add_argument("--copy-to", metavar="DIR", help="copy this virtual environment there, and run from the copy")
    parser.add_argument("--force", action="store_true", help="accept a place that is unsafe, or is mounted late")

    def run(options: argparse.Namespace) -> None:
        dest = destination_at(options.destdir)
        install(dest, manager_of(dest), prefix=options.copy_to, lenient=options.force or dest.is_staged)

    parser.set_defaults(run=run)


def configure_uninstall(parser: argparse.ArgumentParser) -> None:
    _add_destdir(parser)

    def run(options: argparse.Namespace) -> None:
        dest = destination_at(options.destdir)
        uninstall(dest, manager_of(dest))

    parser.set_defaults(run=run)


def _warn(warnings: list[str]) -> None:
    for warning in warnings:
        print(f"wscons: warning: {warning}", file=sys.stderr)


def _risks(dest: Destination, copy: contents.Copy, prefix: str | None) -> list[str]:
    places = [Path(sys.executable).resolve(), Path(sysconfig.get_path("stdlib"))]
    if not dest.is_staged:
        places += [Path(UNITS), Path(RECEIPT), *([Path(prefix)] if prefix else [])]
    if prefix:
        return find_risks([], places)
    libraries = Path(sys.prefix if sys.prefix != sys.base_prefix else contents.PACKAGE.parent)
    return find_risks([contents.PACKAGE, libraries], [*(copy.programs / name for name in contents.PROGRAMS), *places])


def _overrides(dest: Destination, receipt: Receipt) -> list[str]:
    paths = [dest.path(f"/etc/systemd/system/{unit}") for unit in receipt.units]
    return [f"{path} overrides the unit that was installed (remove it)" for path in paths if path.exists()]


def _rebuild_command(dest: Destination) -> str | None:
    return next((tool.rebuild for tool in TOOLS if dest.path(tool.program).exists()), None)


def install(dest: Destination, manager: Manager | None, *, prefix: str | None = None, lenient: bool = False) -> None:
    if dest.has_package:
        raise UserError(
            "wscons is installed as a package, whose files these would hide",
            "upgrade the package, or first run apt remove wscons",
        )
    copy, old = contents.this_copy(), read_receipt(dest)
    if prefix is not None:
        if not os.path.isabs(prefix) or not (prefix := os.path.normpath(prefix).strip("/")):
            raise UserError("PREFIX must be the full path of a folder for wscons alone", "use one like /opt/wscons")
        prefix = f"/{prefix}"
        programs = f"{prefix}/bin"
    else:  # a package's build may have put this copy under DESTDIR too
        programs = dest.name(copy.programs) if copy.programs.is_relative_to(dest.root) else str(copy.programs)
    entries = contents.early_entries(copy.shared, contents.tools_at(dest))
    entries |= contents.service_entries(copy.shared, programs)
    if prefix:
        entries = contents.environment_entries(prefix) | entries  # the units last, once what they run is there
    risks = _risks(dest, copy, prefix)
    if risks and not lenient:
        raise UserError(risks[0], "run make install with a PREFIX on the root filesystem, or wscons install --force")

    receipt = install_files(dest, old, entries, prefix)
    _warn(risks + _overrides(dest, receipt) + (manager.reload() if manager else []))
    where = f" under {dest.root}" * dest.is_staged
    print(f"{'Upgraded' if old else 'Installed'} wscons{where}. The service runs {programs}/wsconsd.")
    is_running = manager.is_running(["wsconsd.service"]) if manager else bool(old)
    print(_RESTARTING if is_running else _ENABLING)
    if rebuild := _rebuild_command(dest):
        print(f"To record the boot from the initramfs on, run this once the service is enabled: {rebuild}")
    print(_GETTING_BACK)


def uninstall(dest: Destination, manager: Manager | None) -> None:
    if not (receipt := read_receipt(dest)):
        if dest.has_package:
            raise UserError("wscons is installed as a package", "run apt remove wscons, or apt purge wscons")
        print(f"Nothing to remove: there is no {dest.path(RECEIPT)}.")
        return
    # All is said first, since the terminal may be one of those that go.
    if kept := removal.what_stays(dest, receipt):
        print(*(f"Keeping {path}: {reason}." for path, reason in kept.items()), sep="\n")
        print(f"To remove that too: rm -r {shlex.join(map(str, kept))}")
    if not receipt.prefix:
        print("The Python package stays; remove it the way that you installed it.")
    if f"{COMMANDS}/{EARLY_RECORDER}" in receipt.files and (rebuild := _rebuild_command(dest)):
        print(f"To take the early recorder out of the initramfs, run this afterwards: {rebuild}")
    if manager and manager.is_running(receipt.units):
        print("Stopping the service ends the logins on it. The removal goes on even if this is one of them.")
        with suppress(OSError):
            sys.stdout.flush()
        manager.remove_in_a_unit()
    else:
        _warn(removal.remove(dest, receipt, manager))
    if receipt.prefix and dest.path(receipt.prefix).is_dir() and os.listdir(dest.path(receipt.prefix)):
        print(f"Keeping {dest.path(receipt.prefix)}: it holds files that wscons did not install.")
    print("Removed wscons.")
