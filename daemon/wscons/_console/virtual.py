"""A virtual console joins a terminal emulator to the pty of the programs that run on it."""

import time
from contextlib import suppress

from wscons._console.endpoint import Endpoint
from wscons._console.input_gate import InputGate
from wscons._console.recent import RecentOutput
from wscons._console.source import CONSOLE, Source
from wscons._console.turns import Pieces, expect_echo
from wscons._control.paths import console_name
from wscons._core import row_characters
from wscons._emulator import tektronix
from wscons._emulator.dialect import Size
from wscons._emulator.keyboard import NO_DETAILS, encode_key, encode_plain_key
from wscons._emulator.operations import hard_reset
from wscons._emulator.reports import size_notification
from wscons._emulator.terminal import Profile, Terminal
from wscons._events import KeyDetails, KeyPress
from wscons._os.loop import Hook, Loop

_REPORT_BACKLOG = 4096  # a program that asks without reading gets no more answers than this


def _cursors_line(terminal: Terminal) -> str:
    grid = terminal.grid
    return row_characters(grid, grid.y)[0].rstrip(" ").ljust(grid.x)


class VirtualConsole:
    """`user` is None for the keyboard, root and the daemon's user; otherwise the uid of the console's owner."""

    def __init__(self, loop: Loop, number: int, terminal: Terminal, master: int | None = None) -> None:
        self.number, self.name, self.terminal = number, console_name(number), terminal
        self.on_change = Hook[[]]()  # the screen may have changed
        self.on_new_environment = Hook[[]]()  # a new login would get another TERM or VT
        self.on_reconfigure = Hook[[]]()  # the size or the profile has changed
        self.on_reset = Hook[[]]()
        self.on_forget = Hook[[]]()  # whatever keeps a part of this console's text must drop it
        self.on_public_output = Hook[[str, bytes]]()  # given a source's name and its output, but no echo at a prompt
        self.recent = RecentOutput()
        self.on_public_output.append(self.recent.add)
        self.on_forget.append(self.recent.clear)
        if prompt := _cursors_line(terminal):  # an earlier daemon's
            self.recent.add(CONSOLE, prompt.encode(terminal.encoding, "replace"))
        self.output_bytes = 0
        self.vt: int | None = None
        self.trusted_profile = terminal.profile  # what it goes back to when an owner has changed it
        self._source = Source(terminal, CONSOLE)
        self._source.answer = self.report
        self.endpoint = Endpoint(loop, self._take_output, master)
        self.input_gate = InputGate(self.endpoint)
        self.endpoint.on_hang_up.append(self._end_key_protocols)
        self._window = terminal.dialect.window or terminal.size, terminal.cell_pixels
        self.endpoint.set_size(*self._window)
        self._match_erase()

    def close(self) -> None:
        self.endpoint.close()

    def drain(self) -> None:
        """Takes in all that has been written so far, so that a request acts after it."""
        self.endpoint.drain()

    def adopt(self, profile: Profile) -> None:
        """A new size alone leaves the modes of a running program as they are."""
        terminal, term = self.terminal, self.terminal.dialect.term
        if profile._replace(size=None) == terminal.profile._replace(size=None):
            terminal.profile = profile
            return
        terminal.adopt(profile)
        self._follow_window()
        self._match_erase()
        self.on_reconfigure()
        if terminal.dialect.term != term:
            self.on_new_environment()

    def reset(self) -> None:
        self._source.stream.give_up()
        hard_reset(self.terminal)
        self.on_reset()
        self.forget()

    def forget(self) -> None:
        """What one login left is not for the next."""
        self.terminal.clear_scrollback()
        self._end_key_protocols()
        tektronix.leave(self.terminal)
        self.on_forget()
        self.on_change()

    def use_vt(self, number: int) -> None:
        self.vt = number
        self.on_new_environment()

    def resize(self, size: Size, cell_pixels: tuple[int, int] | None = None) -> None:
        terminal = self.terminal
        before = terminal.size, terminal.cell_pixels
        terminal.resize(size)
        terminal.cell_pixels = cell_pixels or terminal.cell_pixels
        if (size, terminal.cell_pixels) != before:
            self._follow_window()
            self.report(size_notification(terminal))
        if size != before[0]:
            self.on_reconfigure()
        self.on_change()

    def show_text(self, text: str) -> None:
        """From the start of a row on the screen, wherever the console's output goes."""
        fresh_line = "\n" if self.terminal.grid.x else ""
        self._show(Source(self.terminal), [f"{fresh_line}{text}\n".encode(self.terminal.encoding, "replace")])

    def show_notice(self, notice: str) -> None:
        self.show_text(f"[wscons: {notice}]")

    def press(self, press: KeyPress, user: int | None = None, details: KeyDetails = NO_DETAILS) -> None:
        if press.key == "Backspace":
            self._match_erase()  # agetty and login put DEL back, whatever the terminal
        with suppress(OSError):
            self.send(encode_key(self.terminal, press, details), user, encode_plain_key(self.terminal, press))

    def send(self, keys: bytes, user: int | None = None, plain: bytes | None = None) -> None:
        """Raises OSError when too much is waiting. An owner's keys must have passed the `input_gate`.

        A prompt knows nothing of the keyboard protocol that the login has chosen, and takes `plain` if that is given.
        """
        if user is None:
            self.input_gate.admit(keys, None)
        self.endpoint.send(keys)
        if keys:
            self.recent.clear()
            expect_echo()

    def report(self, data: bytes) -> None:
        """Input that the program asked for and that nobody typed. It is dropped if the program does not read."""
        if self.endpoint.unread < _REPORT_BACKLOG:
            with suppress(OSError):
                self.endpoint.send(data)

    def is_prompting(self) -> bool:
        """Whether keys would go to a prompt, and not to the pty."""
        return False

    def _take_output(self, pieces: Pieces) -> None:
        self._show(self._source, pieces)
        data = b"".join(pieces)
        self.output_bytes += len(data)
        self.on_public_output(CONSOLE, data)

    def _show(self, source: Source, pieces: Pieces) -> None:
        source.show(pieces, time.monotonic())
        self.on_change()

    def _wanted_window(self) -> Size:
        return self.terminal.dialect.window or self.terminal.size

    def _follow_window(self) -> None:
        if (window := (self._wanted_window(), self.terminal.cell_pixels)) != self._window:
            self._window = window
            self.endpoint.set_size(*window)

    def _end_key_protocols(self) -> None:
        """The next reader must get plain keys, and no report that it has not asked for."""
        self.terminal.use_plain_keys()
        self.terminal.reports_size = False

    def _match_erase(self) -> None:
        terminal = self.terminal
        self.endpoint.set_erase(encode_plain_key(terminal, KeyPress("Backspace")), utf8=terminal.encoding == "utf-8")
