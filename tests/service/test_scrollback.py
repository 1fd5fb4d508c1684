"""The copy of the scrollback that outlives a crash."""

import os
from contextlib import closing
from types import SimpleNamespace

import pytest

from wscons._dialects import find
from wscons._emulator.saving import load_terminal, save_screen
from wscons._emulator.snapshot import scrollback_lines
from wscons._emulator.stream import Stream
from wscons._emulator.terminal import Profile, Size, Terminal
from wscons._service.handover import Store
from wscons._service.scrollback import ScrollbackCopy, position, read_pieces

LIMIT = 1200


class Console:
    def __init__(self, fd):
        self.terminal = Terminal(Profile(find("xterm")), Size(20, 2), LIMIT)
        self.fd, self.copy, self.stream, self.rows = fd, ScrollbackCopy(fd), Stream(self.terminal), 0

    def turn(self, rows=0, text=""):
        """Output, and then what the daemon does a tenth of a second later."""
        self.stream.feed((text + "".join(f"{self.rows + n}\r\n" for n in range(rows))).encode())
        self.rows += rows
        self.copy.erase_if_stale(self.terminal)
        return self.copy.save(self.terminal, everything=False)

    def after_a_crash(self):
        pieces, lacking = read_pieces(self.fd, *position(self.terminal))
        loaded, _ = load_terminal(save_screen(self.terminal, {}), pieces, scrollback_limit=LIMIT, find_dialect=find)
        return loaded, lacking

    def is_whole(self):
        loaded, lacking = self.after_a_crash()
        return (scrollback_lines(loaded), lacking) == (scrollback_lines(self.terminal), 0)


@pytest.fixture
def console():
    with open(os.memfd_create("scrollback"), "rb") as file:
        yield Console(file.fileno())


def test_steady_output_is_saved_at_every_turn_in_bounded_room(console):
    sizes = []
    for turn in range(60):
        assert not console.turn(150 + turn)
        assert turn % 7 or console.is_whole()
        sizes.append(os.fstat(console.fd).st_blocks)
    assert sizes[-1] <= 1.5 * sizes[20]


def test_a_flood_is_saved_only_once_it_has_ended(console):
    console.turn(10)
    assert [console.turn(400), console.turn(400)] == [True, True]
    loaded, lacking = console.after_a_crash()
    assert (scrollback_lines(loaded), lacking) == (list(map(str, range(9))), 800)
    assert [console.turn(), console.turn()] == [True, False]
    assert console.is_whole()


def test_cleared_rows_leave_the_file(console):
    console.turn(100)
    console.turn(text="\x1b[3J")
    assert os.fstat(console.fd).st_size == 0
    console.turn(5)
    assert console.is_whole()


def test_rows_are_saved_again_when_their_links_get_new_numbers(console):
    def link(name):
        return f"\x1b]8;;http://{name}\a{name}\x1b]8;;\a\r\n"

    console.turn(2, link("a") + link("b"))
    console.terminal.links._drop_oldest(1)
    console.turn(2, link("c"))
    loaded, _ = console.after_a_crash()
    assert [loaded.links.at(y, 0) for y in (-6, -5, -2)] == [None, "http://b", "http://c"]


def test_a_piece_that_was_cut_short_is_left_out(console):
    console.turn(11)
    console.turn(5)
    os.ftruncate(console.fd, os.fstat(console.fd).st_size - 1)
    loaded, lacking = console.after_a_crash()
    assert (len(scrollback_lines(loaded)), lacking) == (10, 5)


def test_a_daemon_that_is_killed_as_it_starts_leaves_the_earlier_copy_whole(console):
    def start_and_die():
        with closing(Store(manager)) as store:
            terminal = store.terminal(1, console.terminal.profile, LIMIT)
            ScrollbackCopy(store.scrollback_record("ttyc1").fd)
        return scrollback_lines(terminal), store.rows_lost

    console.turn(100)
    kept = {"ttyc1-scrollback": os.dup(console.fd)}
    manager = SimpleNamespace(
        kept=lambda name: os.dup(kept[name]) if name in kept else None,
        keep=lambda name, fd: kept.update({name: os.dup(fd)}),
    )
    with closing(Store(manager)) as store:
        store.record("ttyc1-screen").write(save_screen(console.terminal, {"scrollback": position(console.terminal)}))
    assert [start_and_die(), start_and_die()] == [(list(map(str, range(99))), {})] * 2
    for fd in kept.values():
        os.close(fd)
