"""Keeps the ptys, the screens and the stack with systemd, so that the next daemon finds the same logins."""

import json
import os
import termios
from contextlib import suppress
from functools import partial
from typing import Any

from wscons import _dialects
from wscons._config.settings import LiveSettings
from wscons._console import ptys
from wscons._console.consoles import Consoles
from wscons._console.entry import Entry
from wscons._console.logins import Logins
from wscons._console.virtual import VirtualConsole
from wscons._control.paths import console_name
from wscons._emulator.saving import describe_profile, facts_of, load_terminal, save_screen
from wscons._emulator.terminal import Profile, Terminal
from wscons._os.loop import Loop, Timer
from wscons._service.manager import Manager
from wscons._service.record import Record, Unusable
from wscons._service.scrollback import ScrollbackCopy, position, read_pieces

_SAVE_AFTER = 0.1  # seconds of output that a kill can take off the screen


def _scrollback_record(name: str, second: bool) -> str:
    return f"{name}-scrollback" + "-2" * second


class Store:
    """The ptys and the records that systemd keeps, and what an earlier daemon left in them."""

    def __init__(self, manager: Manager) -> None:
        self.manager = manager
        self._records: dict[str, Record] = {}
        self._masters: dict[str, int] = {}
        self.lost: dict[int, str] = {}  # by console, why its screen could not be read
        self.rows_lost: dict[int, int] = {}  # by console, the newest rows of the scrollback that a crash took
        self.owners_changes: set[int] = set()  # consoles whose profile must not outlast the login
        # By console, which of its two records this daemon fills. The earlier daemon's must last until then.
        self.uses_second: dict[str, bool] = {}

    def close(self) -> None:
        for record in self._records.values():
            os.close(record.fd)

    @property
    def names_in_use(self) -> set[str]:
        return {*self._records, *self._masters}

    def master(self, name: str) -> int:
        """The pty that an earlier daemon had under this name, or a new one."""
        if name not in self._masters:
            fd = self.manager.kept(name)
            if fd is None or not ptys.is_master(fd):
                fd, slave = ptys.open_pty()
                os.close(slave)
                self.manager.keep(name, fd)
            self._masters[name] = fd
        return self._masters[name]

    def record(self, name: str) -> Record:
        if name not in self._records:
            if (fd := self.manager.kept(name)) is None:
                fd = os.memfd_create(f"wscons-{name}")
                self.manager.keep(name, fd)
            self._records[name] = Record(fd)
        return self._records[name]

    def scrollback_record(self, name: str) -> Record:
        return self.record(_scrollback_record(name, self.uses_second.setdefault(name, False)))

    def forget_earlier_scrollbacks(self) -> None:
        for name, second in self.uses_second.items():
            if earlier := self._records.pop(_scrollback_record(name, not second), None):
                earlier.erase()
                os.close(earlier.fd)

    def terminal(self, number: int, configured: Profile, scrollback: int) -> Terminal | None:
        """As an earlier daemon left it, unless that cannot be read or its login has ended since."""
        name = console_name(number)
        try:
            if not (screen := self.record(f"{name}-screen").read()):
                return None
            rows, lacking = self._scrollback(name, screen)
            load = partial(load_terminal, screen, scrollback_limit=scrollback, find_dialect=_dialects.find)
            try:
                terminal, facts = load(rows)
            except ValueError:  # a damaged scrollback need not cost the screen
                terminal, facts = load(None)
        except (Unusable, ValueError) as error:
            self.lost[number] = str(error)
            self.record(f"{name}-screen").erase()
            return None
        if facts.get("session") not in (None, ptys.session_of(self.master(name))):
            termios.tcflush(self.master(name), termios.TCIFLUSH)  # the last that it wrote
            return None
        if facts.get("configured") != describe_profile(configured):
            terminal.adopt(configured)
        elif facts.get("changed_by_owner"):
            self.owners_changes.add(number)
        if lacking:
            self.rows_lost[number] = lacking
        return terminal

    def _scrollback(self, name: str, screen: bytes) -> tuple[list[bytes], int]:
        """The pieces, and how many rows they lack. A screen that gives no position is from an earlier version."""
        with suppress(Unusable, OSError, TypeError):
            facts = facts_of(screen)
            self.uses_second[name] = not facts.get("second_scrollback")
            record = self.record(_scrollback_record(name, not self.uses_second[name]))
            if saved_at := facts.get("scrollback"):
                return read_pieces(record.fd, *saved_at)
            return list(filter(None, [record.read()])), 0
        return [], 0


class Handover:
    """Puts the earlier daemon's stack back, and from then on saves every change for the next daemon."""

    def __init__(self, loop: Loop, store: Store, consoles: Consoles, logins: Logins, settings: LiveSettings) -> None:
        self._store, self._consoles, self._logins, self._settings = store, consoles, logins, settings
        self.earlier_logins: dict[str, Any] = {}
        self.half_typed_at: float | None = None
        with suppress(Unusable, ValueError):
            self.half_typed_at = float(store.record("half-typed").read() or b"")
        self._targets: dict[Entry, str] = {}
        self._changed: set[VirtualConsole] = set()
        self._timer = Timer(loop, self._save_screens)
        self._scrollbacks = {each: ScrollbackCopy(store.scrollback_record(each.name).fd) for each in consoles}
        for console in consoles:
            console.on_forget.append(self._scrollbacks[console].erase)
            console.on_change.append(partial(self._save_soon, console))
            console.on_forget.append(store.record(f"{console.name}-screen").erase)
            self._save_soon(console)
        for number in store.owners_changes:
            consoles.numbered(number).trusted_profile = settings.current.profiles[number]
        self._save_screens(everything=True)
        store.forget_earlier_scrollbacks()
        for number, count in store.rows_lost.items():
            consoles.numbered(number).show_notice(f"the crash took the newest {count} rows of the scrollback")
        for number, why in store.lost.items():
            consoles.numbered(number).show_notice(f"the screen from before the restart is lost: {why}")
        try:
            self._restore_stack(json.loads(store.record("stack").read() or "null"))
        except (Unusable, ValueError, LookupError, TypeError) as error:
            consoles.system.show_notice(f"the redirections from before the restart are lost: {error}")
            store.record("stack").erase()
        store.manager.drop_all_but({*store.names_in_use, *self._targets.values()})
        consoles.system.redirection.on_change.append(self._save_stack)
        logins.on_change.append(self._save_stack)
        self._save_stack()

    def save_everything(self) -> None:
        self._save_screens(everything=True)
        self._consoles.system.redirection.leave_terminals_raw()

    def save_half_typed(self, last_key: float | None) -> None:
        self._write("half-typed", b"" if last_key is None else b"%f" % last_key)

    def _write(self, name: str, payload: bytes) -> None:
        with suppress(OSError):  # short of memory: the console matters more than its copy
            self._store.record(name).write(payload)

    def _save_soon(self, console: VirtualConsole) -> None:
        self._changed.add(console)
        if not self._timer.running:
            self._timer.start(_SAVE_AFTER)

    def _save_screens(self, *, everything: bool = False) -> None:
        changed, self._changed = self._changed, set()
        for console in changed:
            scrollback = self._scrollbacks[console]
            scrollback.erase_if_stale(console.terminal)
            facts = {
                "session": console.endpoint.session(),
                "configured": describe_profile(self._settings.current.profiles[console.number]),
                "changed_by_owner": console.terminal.profile != console.trusted_profile,
                "scrollback": position(console.terminal),
                "second_scrollback": self._store.uses_second[console.name],
            }
            if everything:  # first, since this screen may be the first to name the record
                with suppress(OSError, MemoryError):
                    scrollback.save(console.terminal, everything=True)
            with suppress(OSError, MemoryError):
                self._write(f"{console.name}-screen", save_screen(console.terminal, facts))
                if scrollback.save(console.terminal, everything=everything):
                    self._save_soon(console)

    def _save_stack(self) -> None:
        system = self._consoles.system
        entries = list(system.redirection.stack)[::-1]
        for entry in entries:
            if entry not in self._targets:
                self._targets[entry] = f"target-{os.urandom(8).hex()}"
                self._store.manager.keep(self._targets[entry], entry.fd, until_hung_up=not ptys.is_master(entry.fd))
        described = [{"kept_as": self._targets[entry], **entry.describe()} for entry in entries]
        logins = self._logins.describe() or self.earlier_logins
        self._write(
            "stack", json.dumps({"session": system.endpoint.session(), "entries": described, "logins": logins}).encode()
        )
        for entry in self._targets.keys() - entries:
            self._store.manager.drop(self._targets.pop(entry))

    def _restore_stack(self, saved: dict[str, Any] | None) -> None:
        system = self._consoles.system
        self.earlier_logins = saved.get("logins", {}) if saved else {}
        owner = os.stat(system.endpoint.path).st_uid
        for facts in saved["entries"] if saved else []:
            same_login = saved and saved["session"] == system.endpoint.session() and facts["user"] == owner
            if (fd := self._store.manager.kept(facts["kept_as"])) is not None:
                ended = facts["user"] is not None and not same_login
                self._targets[system.redirection.restore(fd, facts, ended=ended)] = facts["kept_as"]
