"""Chooses a free VT for each console, and arranges for the VTs to be restored when the daemon ends."""

import os
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from wscons._core import ioctl, ioctl_get, lib
from wscons._errors import UserError, cause
from wscons._os.loop import Loop
from wscons._os.textfiles import read_text
from wscons._seat.guardian import guarded
from wscons._seat.leases import saved_leases
from wscons._seat.recovery import SavedVts, recover
from wscons._seat.vt import VT_NUMBERS, VirtualTerminal, has_desktop, is_a_users, is_text_mode, opened_vt

# 1 to 6 belong to gettys and 7 to display managers.
_SPARE_VTS = range(8, VT_NUMBERS.stop)
_KNOWN_TO_GETSTATE = 16
_DEBUG_SHELL_VT = 9
_DEBUG_SHELL_PARAMETER = re.compile(
    r'(?<![^\s"])systemd\.(?:debug[-_]shell|default[-_]debug[-_]tty)="?(?:/dev/)?tty(\d+)'
)


def _debug_shell_vts() -> set[int]:
    """Where debug-shell.service may be started, now or later."""
    return {_DEBUG_SHELL_VT, *map(int, _DEBUG_SHELL_PARAMETER.findall(read_text(Path("/proc/cmdline"))))}


@contextmanager
def _opened(number: int) -> Iterator[int]:
    try:
        with opened_vt(number) as fd:
            yield fd
    except OSError as error:
        cure = "run as root" if isinstance(error, PermissionError) else "use a kernel with CONFIG_VT"
        raise UserError(f"cannot take /dev/tty{number}: {cause(error)}", cure) from None


def _keyboard_mode(number: int) -> int | None:
    """The mode to restore. None if another program holds the VT."""
    with _opened(number) as fd:
        if ioctl_get(fd, lib.VT_GETMODE, "struct vt_mode").mode[0] == lib.VT_PROCESS:
            return None
        mode: int = ioctl_get(fd, lib.KDGKBMODE, "int")[0]
        ioctl(fd, lib.KDSKBMODE, mode)  # learn now, with nothing to undo, whether we are allowed to
    return lib.K_UNICODE if mode == lib.K_OFF else mode


def _in_graphical_use(earlier: SavedVts, has_login: Sequence[bool], lent: Collection[int]) -> dict[int, int]:
    """The earlier daemon's VTs that are held by a program from their own console, with their keyboard modes."""
    return {
        vt: mode
        for (vt, mode), is_used in zip(earlier.keyboard_modes.items(), has_login, strict=False)
        if vt in lent or is_a_users(os.stat(f"/dev/tty{vt}")) or (is_used and has_desktop(vt))
    }


def _choose_vts(
    first: int | None, has_login: Sequence[bool], earlier: SavedVts | None, lent: Collection[int]
) -> SavedVts:
    """An earlier daemon's VTs come first: logind has tied its sessions to them."""
    with _opened(0) as fd:
        state = ioctl_get(fd, lib.VT_GETSTATE, "struct vt_stat")
    known = list(earlier.keyboard_modes) if earlier else []
    count, reserved = len(has_login), _debug_shell_vts() - {first}
    free = [vt for vt in _SPARE_VTS if vt >= _KNOWN_TO_GETSTATE or not state.v_state >> vt & 1]
    free = [vt for vt in free if vt not in {*reserved, *known, first}]
    # A debug shell's VT that an earlier daemon had is exchanged, unless somebody is using it.
    kept = [
        free.pop(0) if vt in reserved and free and not (is_used or vt == state.v_active) else vt
        for vt, is_used in zip(known, has_login, strict=False)
    ]
    modes: dict[int, int] = {}
    held = _in_graphical_use(earlier, has_login, lent) if earlier else {}
    for number in dict.fromkeys([*filter(None, [first]), *kept, *free]):
        if (mode := held[number] if number in held else _keyboard_mode(number)) is not None:
            modes[number] = mode
        elif number == first:
            raise UserError(f"another program holds /dev/tty{number}", "stop it, or choose another with --vt")
        if len(modes) == count:
            return SavedVts(modes, earlier.previous_vt if earlier and state.v_active in known else state.v_active)
    raise UserError(f"fewer than {count} VTs are free", "use fewer --consoles")


def front_is_free() -> bool:
    """False while a desktop, or anything else that draws for itself, has the screen."""
    with _opened(0) as fd:
        return is_text_mode(fd)


@contextmanager
def allocated_vts(
    loop: Loop, first: int | None, has_login: Sequence[bool], runtime_dir: Path, expects_successor: Callable[[], bool]
) -> Iterator[list[VirtualTerminal]]:
    """A VT for each console in `has_login`, not yet taken. Leaving the context gives them back."""
    saved = _choose_vts(first, has_login, recover(runtime_dir, stay=True), saved_leases(runtime_dir))
    with ExitStack() as opened:
        vts = [opened.enter_context(closing(VirtualTerminal(loop, number))) for number in saved.keyboard_modes]
        with guarded(runtime_dir, saved, expects_successor):
            yield vts
