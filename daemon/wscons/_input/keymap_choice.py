"""Decides which keymap is in force: one that was loaded while running, else the settings', else the system's."""

import base64
import json
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from wscons._core import lib
from wscons._errors import UserError
from wscons._keymaps import (
    Keymap,
    LayoutNames,
    initial_keymap,
    keymap_from_bytes,
    keymap_from_file,
    keymap_from_names,
    system_layout,
)
from wscons._keymaps.system import watched_folders
from wscons._log import log
from wscons._os import disk
from wscons._os.loop import Hook, Loop, Timer
from wscons._os.watches import FileWatch

_SETTLE = 0.2  # seconds for localectl to write its second file
_AFTER_STALL = 5.0


class KeymapFile(NamedTuple):
    name: str
    data: bytes


def _compile(source: LayoutNames | KeymapFile) -> Keymap:
    return keymap_from_bytes(*source) if isinstance(source, KeymapFile) else keymap_from_names(source)


class KeymapChoice:
    """The latest change wins: a keymap that was loaded while running lasts until the configured one changes."""

    def __init__(self, loop: Loop, names: LayoutNames, path: str | None) -> None:
        self._loop, self._names, self._path = loop, names, path
        self._loaded: LayoutNames | KeymapFile | None = None
        self._basis = self._configuration(names, path)
        self._watch: FileWatch | None = None
        self._settle = Timer(loop, self._follow_system)
        self._is_in_use = False  # a daemon that reads no keyboard compiles nothing
        self.on_change, self.on_save = Hook[[Keymap]](), Hook[[]]()

    def close(self) -> None:
        self._settle.cancel()
        if self._watch:
            self._watch.close()

    def first(self) -> Keymap:
        """Never fails. From now on, a change of the system's layout takes effect at once."""
        self._is_in_use, events = True, lib.IN_CLOSE_WRITE | lib.IN_MOVE | lib.IN_DELETE | lib.IN_CREATE
        with suppress(OSError):  # no inotify instance is left, and a reload still works
            self._watch = FileWatch(self._loop, watched_folders(), events, self._look_soon)
        try:
            if self._loaded is not None:
                return _compile(self._loaded)
        except UserError as error:
            log.warning("the keymap from before the restart is lost: %s", error)
            self._loaded = None
        return initial_keymap(self._names, self._path)

    def load(self, source: LayoutNames | KeymapFile) -> Keymap:
        """Returns the keymap to use. A refusal leaves everything as it was."""
        disk.require()
        keymap = _compile(source)
        self._loaded, self._basis = source, self._configuration(self._names, self._path)
        self.on_save()
        return keymap

    def prepare(self, names: LayoutNames, path: str | None) -> Callable[[], None]:
        """Refuses new settings that are faulty. Otherwise returns a function that reads all files again."""
        keymap = None
        if (names, path) != (self._names, self._path) and (path or any(names)):
            keymap = keymap_from_file(path) if path else keymap_from_names(names)

        def adopt() -> None:
            before, self._basis = self._basis, self._configuration(names, path)
            self._names, self._path = names, path
            if self._loaded is None or self._basis != before:
                self._loaded = None
                self.on_save()
                if self._is_in_use:
                    self.on_change(keymap or initial_keymap(names, path))

        return adopt

    def saved(self) -> bytes:
        """For the next daemon."""
        if self._loaded is None:
            return b""
        if isinstance(self._loaded, KeymapFile):
            source: dict[str, object] = {
                "name": self._loaded.name,
                "data": base64.b64encode(self._loaded.data).decode(),
            }
        else:
            source = {"names": self._loaded}
        return json.dumps({"configured": self._basis, **source}).encode()

    def restore(self, saved: bytes) -> None:
        """Unless the configuration has changed since."""
        facts = json.loads(saved)
        if facts["configured"] == self._basis:
            names = facts.get("names")
            self._loaded = LayoutNames(*names) if names else KeymapFile(facts["name"], base64.b64decode(facts["data"]))

    @staticmethod
    def _configuration(names: LayoutNames, path: str | None) -> str:
        return json.dumps([names, path, None if names.layout or path else system_layout()])

    def _look_soon(self) -> None:
        if not self._settle.running:
            self._settle.start(_SETTLE)

    def _follow_system(self) -> None:
        try:
            disk.require()
        except UserError:
            self._settle.start(_AFTER_STALL)
            return
        if self._configuration(self._names, self._path) != self._basis:
            self.prepare(self._names, self._path)()
