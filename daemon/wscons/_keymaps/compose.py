"""Combines dead keys and Compose sequences into characters, using the locale's Compose table."""

from contextlib import suppress
from functools import cache
from typing import Any

from wscons._keymaps import keysyms
from wscons._keymaps.libxkb import in_new_context, library
from wscons._keymaps.system import system_language
from wscons._keymaps.xkb_abi import ffi
from wscons._log import log
from wscons._os import disk

_COMPOSING, _COMPOSED = 1, 2
# Arabic and Khmer layouts have keys for two letters at once, which the table spells out.
_LIGATURES = (0x100FEF5, 0x100FEF7, 0x100FEF9, 0x100FEFB, *range(0x10017FB, 0x1001800))


def starts_sequence(keysym: int) -> bool:
    return keysym in keysyms.DEAD or keysym == keysyms.COMPOSE or keysym in _LIGATURES


def _read_table() -> Any:
    lib = library()

    def load(context: Any) -> Any:
        locales = (f"{language}.UTF-8".encode() for language in (system_language(), "en_US") if language)
        return next(filter(None, (lib.xkb_compose_table_new_from_locale(context, name, 0) for name in locales)), None)

    return in_new_context(load).made


@cache
def _table() -> Any:
    """Slow to parse, so it waits for the first dead key."""
    if table := disk.read(_read_table, patience=disk.PATIENTLY):
        return ffi.gc(table, library().xkb_compose_table_unref)
    log.warning("dead keys and Compose combine nothing: there is no Compose table (install libx11-data)")
    return None


class Composer:
    def __init__(self) -> None:
        self._state: Any = None
        self._pending: list[int] = []

    @property
    def active(self) -> bool:
        return bool(self._pending)

    def feed(self, keysym: int) -> str:
        """The text that is ready. Keys that make no sequence are typed as they are, so that none is lost."""
        lib = library()
        with suppress(disk.Stalled):
            if not self._state and _table():
                self._state = ffi.gc(lib.xkb_compose_state_new(_table(), 0), lib.xkb_compose_state_unref)
        if not self._state:
            return _alone(keysym)
        lib.xkb_compose_state_feed(self._state, keysym)
        status = lib.xkb_compose_state_get_status(self._state)
        if status == _COMPOSING:
            self._pending.append(keysym)
            return ""
        if status == _COMPOSED:
            text = ffi.new("char[256]")
            lib.xkb_compose_state_get_utf8(self._state, text, len(text))
            self.abandon()
            return str(ffi.string(text).decode(errors="ignore"))
        again = self.active and starts_sequence(keysym)
        return self.abandon() + (self.feed(keysym) if again else _alone(keysym))

    def abandon(self) -> str:
        """Returns what the keys so far type by themselves."""
        text = "".join(map(_alone, self._pending))
        self._pending.clear()
        if self._state:
            library().xkb_compose_state_reset(self._state)
        return text


def _alone(keysym: int) -> str:
    return keysyms.accent_of(keysym) or keysyms.key_of(keysym) or ""
