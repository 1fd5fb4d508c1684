"""Takes away what `wscons install` put in place, which would hide the files of the Debian package.

The package's postinst runs this module, with the names of the package's files on standard input. Nothing is stopped:
the daemon runs on until postinst restarts it, so the logins are kept.
"""

import shutil
import sys
from collections.abc import Collection, Iterator

from wscons._errors import UserError
from wscons._install.destination import COMMANDS, RECEIPT, Destination, destination_at
from wscons._install.receipt import Receipt, read_receipt
from wscons._install.removal import remove_files, unit_overrides

BACKUPS = "/var/backups/wscons"


def _overrides_that_name(dest: Destination, folder: str) -> list[str]:
    files = [file for path in unit_overrides(dest) for file in [path, *path.glob("*.conf")] if file.is_file()]
    return [dest.name(file) for file in files if f"{folder}/".encode() in file.read_bytes()]


def _set_aside_edited(dest: Destination, receipt: Receipt, names: list[str]) -> Iterator[str]:
    """An edited unit or hook cannot stay, because it names programs that are about to go."""
    for name in names:
        if dest.path(name).is_file() and not receipt.covers(name, dest.path(name)):
            backup = dest.path(BACKUPS + name)
            backup.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(dest.path(name), backup)
            yield f"You had edited {name}, which is now {BACKUPS}{name}. Change units with systemctl edit."


def migrate(dest: Destination, packaged: Collection[str]) -> Iterator[str]:
    """Yields what to tell the administrator. The receipt goes last, so a migration that fails can be run again."""
    if not (receipt := read_receipt(dest)):
        return
    environment = {name for name in receipt.files if receipt.prefix and name.startswith(f"{receipt.prefix}/")}
    others = [name for name in receipt.files if name not in environment and name not in packaged]
    yield from _set_aside_edited(dest, receipt, others)
    if receipt.prefix and (users := _overrides_that_name(dest, receipt.prefix)):
        yield f"Keeping {receipt.prefix}, because {users[0]} uses it. Change that file to use /usr/bin."
        environment = set()
    for user in _overrides_that_name(dest, COMMANDS):
        yield f"{user} names {COMMANDS}, but the commands of wscons are now in /usr/bin."
    remove_files(dest, receipt, [*others, *environment, RECEIPT])
    yield "Removed the files of wscons install, which the package replaces. In a shell that is open, run hash -r."
    if not receipt.prefix:
        yield "The copy of wscons that pip installed is no longer used; remove it the way that you installed it."


if __name__ == "__main__":
    try:
        for message in migrate(destination_at(None), set(sys.stdin.read().splitlines())):
            print(message)
    except (UserError, OSError) as error:
        sys.exit(f"wscons: {error}")
