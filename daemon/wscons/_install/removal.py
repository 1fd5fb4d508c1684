"""Takes away what the receipt lists, and the links that `systemctl enable` made."""

import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from wscons._control.paths import EARLY_DIR, SERVICE_DIR, SERVICE_LOG_DIR
from wscons._install.destination import RECEIPT, Destination, destination_at
from wscons._install.manager import Manager, manager_of
from wscons._install.receipt import Receipt, read_receipt
from wscons._install.transaction import spares_of, uninterrupted

_UNIT_SETTINGS = ("/etc/systemd/system", "/run/systemd/system")


def _link_folders(dest: Destination) -> list[Path]:
    return [path for name in _UNIT_SETTINGS for path in dest.path(name).glob("*.*") if path.is_dir()]


def folders_for_enabling(dest: Destination) -> list[str]:
    """Those that exist now, of the folders that `systemctl enable` makes when it must."""
    above = [path for name in _UNIT_SETTINGS for path in (dest.path(name), *dest.path(name).parents)]
    return sorted({dest.name(path) for path in above + _link_folders(dest) if path.is_dir()})


def _disable(dest: Destination, receipt: Receipt, units: list[str]) -> list[str]:
    """Returns the folders that this may have emptied."""
    emptied = []
    for folder in _link_folders(dest):
        for link in folder.iterdir():
            if link.is_symlink() and link.readlink().name in units:
                dest.path_to_change(dest.name(link)).unlink()
                emptied += [dest.name(path) for path in link.parents if path.is_relative_to(dest.root)]
    return [name for name in emptied if name not in receipt.older_folders]


def remove_files(dest: Destination, receipt: Receipt, names: Iterable[str]) -> None:
    """The folders that were made for them go too, if nothing else is in them."""
    paths = {name: dest.path_to_change(name) for name in names}
    emptied = _disable(dest, receipt, [unit for unit in receipt.units if unit in map(os.path.basename, paths)])
    for name, path in paths.items():
        with suppress(FileNotFoundError, NotADirectoryError):
            if name == RECEIPT or receipt.covers(name, path):
                path.unlink()
            for spare in spares_of(path):
                spare.unlink(missing_ok=True)
    for folder in sorted(map(dest.path, receipt.folders + emptied), reverse=True):
        with suppress(OSError):
            if os.listdir(folder) == ["__pycache__"]:
                shutil.rmtree(folder / "__pycache__")
            folder.rmdir()


def remove(dest: Destination, receipt: Receipt, manager: Manager | None) -> list[str]:
    """Returns warnings. The receipt goes last, so a removal that fails can be run again."""
    if manager and receipt.units:
        manager.stop(receipt.units)  # first: the units run our programs as they stop
    with uninterrupted():
        remove_files(dest, receipt, [*receipt.files, RECEIPT])
        with suppress(OSError):
            dest.path(str(SERVICE_DIR)).rmdir()
        shutil.rmtree(dest.path_to_change(str(EARLY_DIR)), ignore_errors=True)
    return manager.reload() if manager else []


def unit_overrides(dest: Destination) -> list[Path]:
    """The administrator's masks, copies and folders of drop-ins."""
    folder = dest.path(_UNIT_SETTINGS[0])
    return [path for pattern in ("wsconsd.service*", "wscons-*") for path in sorted(folder.glob(pattern))]


def _kept(dest: Destination, receipt: Receipt) -> Iterator[tuple[Path, str]]:
    yield from ((dest.path(name), "your configuration") for name in ("/etc/wscons", "/etc/default/wscons"))
    yield from ((path, "your change to a unit") for path in unit_overrides(dest))
    yield dest.path(str(SERVICE_LOG_DIR)), "the recordings"
    for name in receipt.files:
        if not receipt.covers(name, dest.path(name)):
            yield dest.path(name), "changed since it was installed"


def what_stays(dest: Destination, receipt: Receipt) -> dict[Path, str]:
    return {path: reason for path, reason in _kept(dest, receipt) if os.path.lexists(path)}


if __name__ == "__main__":  # in the unit that Manager.remove_in_a_unit() starts
    machine = destination_at(None)
    sys.exit("\n".join(remove(machine, read_receipt(machine) or Receipt(), manager_of(machine))) or None)
