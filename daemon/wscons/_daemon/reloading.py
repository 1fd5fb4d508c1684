"""Takes new settings into a running daemon."""

from __future__ import annotations

from typing import TYPE_CHECKING

from wscons._config.reloading import needs_restart, reloaded
from wscons._config.settings import Settings
from wscons._errors import UserError

if TYPE_CHECKING:
    from wscons._daemon.daemon import Daemon
    from wscons._keymaps import Keymap


def _keymap_of(settings: Settings) -> Keymap:
    from wscons._keymaps import LayoutNames, keymap_from_file, keymap_from_names

    return (
        keymap_from_file(settings.keymap) if settings.keymap else keymap_from_names(LayoutNames(*settings.layout_names))
    )


def reload(daemon: Daemon) -> list[str]:
    """Returns the settings that need a restart. A UserError leaves everything as it was."""
    old, controls = daemon.settings, daemon.controls
    read = old.reload() if old.reload else old
    new = reloaded(old, read)
    has_new_keymap = (new.layout_names, new.keymap) != (old.layout_names, old.keymap)
    keymap = _keymap_of(new) if has_new_keymap else None
    changed = [each for each in daemon.consoles if new.profiles[each.number] != old.profiles[each.number]]
    daemon.fonts.reconfigure(new)
    try:
        for console in changed:
            daemon.screen.require_room(new.profiles[console.number])
    except UserError:
        daemon.fonts.reconfigure(old)
        raise

    daemon.settings, daemon.bell.kind, daemon.consoles.system.bindings = new, new.bell, new.bindings
    for console in changed:
        console.trusted_profile = new.profiles[console.number]
        console.adopt(console.trusted_profile)
    daemon.screen.adopt(new)
    if controls.has_keyboard:
        controls.keyboard.repeat_delay, controls.keyboard.repeat_rate = new.repeat_delay, new.repeat_rate
        if keymap:
            controls.keyboard.state.use(keymap)
    return needs_restart(old, read)
