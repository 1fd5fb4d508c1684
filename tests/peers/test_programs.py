"""neovim, tmux and fish run on a console, are typed at through the keymap, and use what the xterm dialect offers."""

import os
import subprocess
from contextlib import ExitStack

import pytest

from tests.ui.conftest import start_ui  # noqa: F401
from wscons._emulator.keyboard import encode_key
from wscons._emulator.snapshot import snapshot
from wscons._emulator.terminal import CursorShape
from wscons._events import KeyPress, Modifiers
from wscons._service.publishing import login_environment


class Session:
    def __init__(self, ui):
        self.ui, self.console = ui, ui.daemon.consoles.visible
        self.terminal, self.clipboard = self.console.terminal, ui.daemon.controls.clipboard

    def see(self, wanted):
        self.ui.until(lambda: "\n".join(self.ui.shown), lambda text: wanted in text)

    def style_of(self, text):
        """The dump's run that starts where this text first does."""
        dump = snapshot(self.terminal)
        places = [(row, line.find(text) + 1) for row, line in enumerate(dump["lines"], 1) if text in line]
        return next((run for run in dump["styles"] if [(run["row"], run["col"])] == places[:1]), {})


@pytest.fixture
def start(start_ui, tmp_path):  # noqa: F811
    session = Session(start_ui("--display", "memory:640x192"))
    environment = {"LC_ALL": "C.UTF-8", "HOME": str(tmp_path), "PATH": os.environ["PATH"], "SHELL": "/bin/sh"}
    tty = session.ui.ttys[0].fd
    subprocess.run(["stty", "sane"], stdin=tty, check=True)
    with ExitStack() as running:

        def start(*command):
            options = {"env": environment | login_environment(session.console), "cwd": tmp_path}
            process = subprocess.Popen(["setsid", "--ctty", *command], stdin=tty, stdout=tty, stderr=tty, **options)
            running.enter_context(process)
            running.callback(process.kill)
            return session

        yield start


NEOVIM = ["nvim", "--clean", "-n"]


def test_neovim_tells_chords_apart_and_leaves_plain_keys(start):
    chords = {"<C-i>": "ctrl-i", "<Tab>": "tab", "<S-CR>": "shift-enter", "<C-1>": "ctrl-1"}
    mappings = " | ".join(f"exe 'inoremap {chord} [{name}]'" for chord, name in chords.items())
    neovim = start(*NEOVIM, "-c", mappings, "-c", "startinsert")
    neovim.see("INSERT")
    neovim.ui.until(lambda: any(neovim.terminal.kitty_flags) or neovim.terminal.modify_other_keys)
    neovim.ui.press("NumLock", "Ctrl-i", "Tab", "Shift-Enter", "Ctrl-1")
    neovim.see("[ctrl-i][tab][shift-enter][ctrl-1]")
    assert neovim.terminal.cursor_shape == CursorShape.BAR
    neovim.ui.press("Esc")
    neovim.ui.type(":q!\n")
    neovim.ui.until(lambda: not neovim.terminal.alternate_screen)
    neovim.ui.until(lambda: encode_key(neovim.terminal, KeyPress("i", Modifiers.CTRL)) == b"\t")


def test_neovim_learns_the_background_and_draws_in_24_bits(start):
    script = "set termguicolors | hi Word guifg=#123456 | match Word /word/ | call setline(1, 'a word')"
    neovim = start("sh", "-c", 'printf "\\033]11;ivory\\a"; exec "$@"', "sh", *NEOVIM, "-c", script)
    neovim.ui.until(lambda: neovim.style_of("word").get("fg") == "#123456")
    neovim.ui.type(":set statusline=is-%{&background}\n")
    neovim.see("is-light")


TMUX_SETTINGS = """
set -g set-clipboard on
set -s extended-keys on
set -as terminal-features 'xterm*:extkeys:usstyle:RGB:margins:rectfill'
set -g destroy-unattached on
bind -n C-Enter display-message 'ctrl-enter at #{client_cell_width}x#{client_cell_height} in #{client_termtype}'
"""


@pytest.fixture
def tmux(start, tmp_path):
    (tmp_path / "tmux.conf").write_text(TMUX_SETTINGS)
    session = start("tmux", "-S", tmp_path / "tmux", "-f", "tmux.conf", "new", "PS1='ready> ' sh")
    session.see("ready>")
    yield session
    subprocess.run(["tmux", "-S", tmp_path / "tmux", "kill-server"], check=True)


def test_tmux_gets_extended_keys_and_the_size_in_pixels(tmux):
    tmux.ui.until(lambda: tmux.terminal.modify_other_keys)
    tmux.ui.press("Ctrl-Enter")
    tmux.see("ctrl-enter at 8x16 in wscons")


def test_tmux_copies_to_the_clipboard(tmux):
    tmux.ui.type("tmux set-buffer -w from-tmux\n")
    tmux.ui.until(lambda: tmux.clipboard.text == "from-tmux")


def test_tmux_scrolls_and_clears_one_of_two_panes(tmux):
    tmux.ui.type("clear; printf '\\033[4:3;58;5;1mcurly\\033[m\\n'; tmux split-window -h \"PS1='right> ' sh\"\n")
    tmux.see("│right>")  # the command that was typed has the word too
    tmux.ui.type("seq 100\n")
    tmux.see("│100")
    assert [line.partition("│")[2] for line in tmux.ui.shown[:10]] == [str(number) for number in range(91, 101)]
    tmux.ui.type("printf '\\033[44m\\033[3H\\033[Jend'; cat\n")
    tmux.ui.until(lambda: [line.partition("│")[2] for line in tmux.ui.shown[2:11]] == ["end", *[""] * 8])
    assert tmux.ui.shown[0].startswith("curly")
    assert tmux.style_of("curly")["underline"]["shape"] == "curly"


FISH_SETTINGS = r"""
function fish_greeting; end
function fish_prompt; set_color 123456; printf 'fish> '; set_color normal; end
function mark_prompt --on-event fish_prompt; printf '\e]133;A\a'; end
"""


@pytest.fixture
def fish(start):
    session = start("fish", "--no-config", "--private", "-C", FISH_SETTINGS)
    session.see("fish>")
    return session


def test_fish_finds_24_bit_colour_and_copies_its_command_line(fish):
    assert fish.style_of("fish>")["fg"] == "#123456"
    fish.ui.type("echo copied")
    fish.ui.press("Ctrl-x")
    fish.ui.until(lambda: fish.clipboard.text == "echo copied")


def test_fish_marks_its_prompts(fish):
    for last in (30, 60):
        fish.ui.type(f"seq {last}\n")
        fish.see(f"\n{last}\nfish>")
    for command in ("seq 60", "seq 30"):
        fish.ui.press("Ctrl-Shift-z")
        assert fish.ui.shown[0].startswith(f"fish> {command}")


def test_a_link_from_ls_is_copied(fish, tmp_path):
    (tmp_path / "a file").touch()
    fish.ui.type("ls --hyperlink -d a*; echo (math 6 x 7)\n")
    fish.see("\n42\n")
    fish.ui.press("Ctrl-Shift-o")
    assert fish.clipboard.text == f"file://{os.uname().nodename}{tmp_path}/a%20file"
