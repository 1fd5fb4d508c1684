"""Parses the bytes of a single source, such as a pty, and applies them to a terminal."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import cast

from wscons._core import lib, new_scanner, scanned_string
from wscons._emulator.dialect import Op, Receiver, Rule
from wscons._emulator.operations import designate_charset, invoke_charset
from wscons._emulator.terminal import Terminal

_LONGEST_STREAMED = 64 * 1024 * 1024
# What comes before the text of a string, by its introducer. The letters of OSC are the Linux VT's palette strings.
_HEADERS = {
    ord("]"): re.compile(rb"(?P<params>)(?P<selector>[0-9]+(?![^;])|[A-Z]);?"),
    ord("P"): re.compile(rb"(?P<params>[0-9;]{0,64})(?P<selector>[ -/]?[@-~])"),
}
# Running one of these again changes nothing, whatever the scanner has done in between.
_IDEMPOTENT = (designate_charset, invoke_charset)


class Stream:
    """Has parser state of its own, so that another source's output cannot land inside its escape sequences."""

    def __init__(self, terminal: Terminal) -> None:
        self.terminal = terminal
        self.scanner = new_scanner()
        self._receiving: tuple[Rule, Receiver] | None = None

    def feed(self, data: bytes) -> bytes:
        """Returns what the terminal answers. `data` may end anywhere."""
        replies = bytearray()
        self.feed_all([data], replies.extend)
        return bytes(replies)

    def feed_all(self, pieces: Iterable[bytes], answer: Callable[[bytes], None]) -> None:
        """Nothing else may use the terminal between two pieces."""
        terminal, scanner, scan, size = self.terminal, self.scanner, lib.ws_scan, 0
        grid, replies = terminal.grid, terminal.replies
        scanner.settled = 0  # another source may have written since
        for data in pieces:
            at, end = 0, len(data)
            while at < end:
                at = scan(scanner, terminal.compiled.table, grid, data, at, end)  # a rule may choose another table
                if scanner.wants_python:
                    self._run_rule()
            size += end
            if replies:
                answer(bytes(replies))
                replies.clear()
        self._switch_quiet_modes()
        terminal.bytes_fed += size
        if scanner.state == lib.WS_GROUND:
            self._receiving = None

    def catch_up(self, size: int) -> None:
        """Between two pieces, someone else has run the scanner over `size` bytes."""
        self.terminal.bytes_fed += size
        if self.scanner.wants_python:
            self._run_rule()

    @property
    def in_string(self) -> bool:
        return self.scanner.state == lib.WS_STRING

    def give_up(self) -> None:
        """Stops waiting for the rest of a sequence or character."""
        if self.scanner.state == lib.WS_UTF8:
            self.terminal.apply(Op.PRINT, 0xFFFD)
        self.scanner.state, self._receiving = lib.WS_GROUND, None

    def _run_rule(self) -> None:
        """The one that the scanner stopped for."""
        self._switch_quiet_modes()
        scanner, compiled = self.scanner, self.terminal.compiled
        rule, arity = compiled.rules[scanner.rule], compiled.arities[scanner.rule]
        scanner.settled = scanner.rule if rule.operation in _IDEMPOTENT else 0
        if not rule.sequence:
            self._take_string()
        elif not arity:
            self._call(rule, rule.args)
        elif arity == lib.WS_ALL_PARAMS:
            self._call(rule, [*scanner.params[0 : scanner.count]])
        else:
            self._call(rule, [*scanner.params[0:arity], *rule.args[arity:]])

    def _take_string(self) -> None:
        """The scanner stops at a string's end, and earlier whenever its buffer is full."""
        scanner, text = self.scanner, scanned_string(self.scanner)
        if not scanner.string_taken:
            self._receiving = None
            header = _HEADERS[scanner.introducer].match(text)
            rule = header and self.terminal.compiled.string_rules.get((scanner.introducer, header["selector"]))
            if not (header and rule and callable(rule.operation)):
                self._call(None, ())
                return
            text = text[header.end() :]
            if rule.is_streamed:
                numbers = header["params"].split(b";") if header["params"] else []
                params = [min(int(digits or 0), lib.WS_MAX_VALUE) for digits in numbers]
                self._receiving = rule, cast(Receiver, rule.operation(self.terminal, *params))
            elif not self.in_string:
                self.terminal.string_terminator = "\a" if scanner.ended_by_bell else "\x1b\\"
                self._call(rule, [text, *rule.args])
                return
        self._pass_on(text)

    def _pass_on(self, text: bytes) -> None:
        scanner, receiving, self._receiving = self.scanner, self._receiving, None
        if not receiving or scanner.string_taken >= _LONGEST_STREAMED or receiving[1].write(text) is False:
            self._call(None, ())
        elif self.in_string:
            self._receiving = receiving
            scanner.string_taken += scanner.string_length
            scanner.string_length = 0
        else:
            rule, receiver = receiving
            self._call(rule._replace(operation=lambda _: receiver.close()), ())

    def _switch_quiet_modes(self) -> None:
        scanner, compiled = self.scanner, self.terminal.compiled
        if not scanner.has_postponed:
            return
        scanner.has_postponed = False
        for slot, index in enumerate(scanner.postponed[0 : len(compiled.quiet_modes)]):
            if index:
                scanner.postponed[slot] = 0
                self._call(compiled.rules[index], [compiled.quiet_modes[slot]])

    def _call(self, rule: Rule | None, args: Sequence[int | bytes]) -> bool:
        """False if the dialect ignores it."""
        if rule is None or isinstance(rule.operation, Op):
            return False
        return rule.operation(self.terminal, *args) is not False
