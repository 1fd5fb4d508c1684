"""Gives the VTs back to the kernel, however the daemon ends: a VT left in K_OFF ignores even Ctrl-Alt-Fn.

The original modes are saved in a state file before anything is changed. The daemon restores them as it exits. If the
daemon is killed, the guardian or `wscons rescue` does. When another daemon is expected, recovery does not switch
back (`stay`), because a getty on the previous VT would show the rest of a half-typed password. Nor does it then
touch a VT that a graphical program is using.
"""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from wscons._core import ioctl, lib
from wscons._errors import UserError, cause
from wscons._os.textfiles import replace_text
from wscons._seat.leases import forget_leases, saved_leases
from wscons._seat.vt import active_vt, has_desktop, is_text_mode, opened_vt, restore_vt

RESTART_NOTICE = "\x1b[H\x1b[J[wscons: restarting; if this stays, Ctrl-Alt-F1 is the kernel's console]\n"


class SavedVts(NamedTuple):
    keyboard_modes: dict[int, int]  # by VT, in the order of the consoles
    previous_vt: int
    restored: bool = False  # only switching back is left to do


def state_path(runtime_dir: Path) -> Path:
    return runtime_dir / "vt.json"


def save(runtime_dir: Path, saved: SavedVts) -> None:
    replace_text(state_path(runtime_dir), json.dumps(saved))


def restore(runtime_dir: Path, saved: SavedVts, *, stay: bool) -> None:
    """cext/guardian/main.c does the same."""
    leases = saved_leases(runtime_dir)
    spared = [number for number in saved.keyboard_modes if stay and (number in leases or has_desktop(number))]
    for number, keyboard_mode in saved.keyboard_modes.items():
        if number not in spared and (number in leases or not saved.restored):
            restore_vt(number, keyboard_mode)
    with opened_vt(0) as fd:
        # Since an earlier call, another program may have taken the VT.
        in_front = active_vt(fd) in saved.keyboard_modes and is_text_mode(fd)
        if in_front and not stay:
            ioctl(fd, lib.VT_ACTIVATE, saved.previous_vt)
        elif in_front and not (saved.restored or active_vt(fd) in spared):
            with suppress(OSError), opened_vt(active_vt(fd)) as own:  # /dev/tty0 may still be captured
                os.write(own, RESTART_NOTICE.encode())
    if stay:
        with suppress(OSError):
            save(runtime_dir, saved._replace(restored=True))
    else:
        forget_leases(runtime_dir)
        state_path(runtime_dir).unlink(missing_ok=True)


def recover(runtime_dir: Path, *, stay: bool) -> SavedVts | None:
    """Restores the VTs that the runtime directory has a state file for, if any."""
    path = state_path(runtime_dir)
    try:
        modes, previous_vt, restored = json.loads(path.read_text())
        saved = SavedVts({int(vt): int(mode) for vt, mode in modes.items()}, int(previous_vt), bool(restored))
    except FileNotFoundError:
        return None
    except (ValueError, TypeError, AttributeError):
        raise UserError(f"{path} is damaged", "remove it, and run wscons rescue --vt N") from None
    try:
        restore(runtime_dir, saved, stay=stay)
    except OSError as error:
        raise UserError(f"cannot restore the VTs: {cause(error)}", "run wscons rescue as root") from None
    return saved
