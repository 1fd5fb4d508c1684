"""Takes new settings into a running daemon."""

from wscons._config.reloading import needs_restart, reloaded
from wscons._config.settings import LiveSettings
from wscons._console.consoles import Consoles
from wscons._errors import UserError
from wscons._input.keyboard import Keyboard
from wscons._input.keymap_choice import KeymapChoice
from wscons._log import log
from wscons._os import disk
from wscons._screen.screen import Screen


class Reloader:
    def __init__(
        self, settings: LiveSettings, consoles: Consoles, screen: Screen, keyboard: Keyboard, keymaps: KeymapChoice
    ) -> None:
        self._keymaps = keymaps
        self._settings, self._consoles, self._screen, self._keyboard = settings, consoles, screen, keyboard

    def reload(self) -> list[str]:
        """Returns the settings that need a restart. A UserError leaves everything as it was."""
        disk.require()
        old, screen, keyboard = self._settings.current, self._screen, self._keyboard
        read = old.reload() if old.reload else old
        new = reloaded(old, read)
        adopt_keymap = self._keymaps.prepare(new.layout_names, new.keymap)
        changed = [each for each in self._consoles if new.profiles[each.number] != old.profiles[each.number]]
        screen.fonts.reconfigure(new)
        try:
            for console in changed:
                screen.require_room(new.profiles[console.number])
        except UserError:
            screen.fonts.reconfigure(old)
            raise

        self._settings.current, self._consoles.system.bindings = new, new.bindings
        for console in changed:
            console.trusted_profile = new.profiles[console.number]
            console.adopt(console.trusted_profile)
        screen.adopt(new)
        keyboard.repeat_delay, keyboard.repeat_rate = new.repeat_delay, new.repeat_rate
        adopt_keymap()
        return needs_restart(old, read)

    def reload_and_log(self) -> None:
        """For SIGHUP, whose sender gets no answer."""
        try:
            if left := self.reload():
                log.info("these take effect at the next restart: %s", ", ".join(left))
        except UserError as error:
            log.warning("nothing was reloaded: %s", error)
