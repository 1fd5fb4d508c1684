"""Bad input gets one line, with the cause and the cure."""

import pytest

from tests.running import complaint, run

MEMORY = "wsconsd --display memory:640x384"


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("wsconsd --display fbdev:missing", "cannot open missing: no such file or directory"),
        ("wsconsd --display fbdev:file", "cannot use file: it is not a framebuffer"),
        ("wsconsd --display hologram", "unknown display 'hologram'"),
        ("wsconsd --display memory:big", "unknown display 'memory:big'"),
        ("wsconsd --display memory:99999x99999", "cannot make a picture of 99999x99999 pixels"),
        ("wsconsd --display memory:0x0", "cannot make a picture of 0x0 pixels"),
        ("wsconsd --display memory:4x4", "has no room for a character"),
        (f"{MEMORY} --size 81x24", "81x24 cells do not fit on memory:640x384 (use --size 80x24 or less"),
        (f"{MEMORY} --size 0x24", "bad size '0x24'"),
        (f"{MEMORY} --size {'9' * 5000}x1", "bad size"),
        (f"{MEMORY} --dialect vt52", "unknown dialect 'vt52' (choose one of "),
        (f"{MEMORY} --font file", "cannot load font file"),
        (f"{MEMORY} --font missing", "cannot load font missing"),
        ("wsconsd --display serial:missing", "cannot open missing: no such file or directory"),
        (f"{MEMORY} --mirror file", "file is not a terminal"),
        ("wscons redirect --new file", "not allowed with"),
        ("wscons type --uinput é", "a US keyboard has no 'é'"),
        (f"{MEMORY} --vt 64", "bad VT '64'"),
        (f"{MEMORY} --vt 3", "a memory display takes no VT"),
        (f"{MEMORY} --consoles 13", "bad number of consoles '13' (use a number from 1 to 12)"),
        (f"{MEMORY} --console 4:dialect=sun", "there is no console 4"),
        (f"{MEMORY} --console dialect=sun", "bad console 'dialect=sun'"),
        (f"{MEMORY} --bind serch=F4", "unknown action 'serch' (did you mean search?)"),
        (f"{MEMORY} --bind kill=F4 --bind quit=F4", "F4 is bound to both"),
        (f"{MEMORY} --config missing", "missing: cannot read it: no such file or directory"),
        (f"{MEMORY} --config file", "file, line 1: not TOML"),
        (f"{MEMORY} --runtime-dir file", "cannot use file as the runtime directory: it is not a directory"),
        (f"{MEMORY} --runtime-dir .", "console is in the way"),
        (f"{MEMORY} --runtime-dir open", "other users can write to"),
        (f"{MEMORY} -- ./missing", "cannot run './missing': no such file or directory"),
        (f"{MEMORY} bash", "unrecognized arguments: bash"),
        ("wscons", "COMMAND"),
        ("wscons stat log", "there is no command 'stat' (see wscons --help)"),
        ("wscons render missing", "cannot read missing: no such file or directory"),
        ("wscons render .", "cannot read .: is a directory"),
        ("wscons render --size 100000x100000 file", "bad size"),
        ("wscons render --size 1024x1024 -o big.png file", "cannot make a picture of 8192x16384 pixels"),
        ("wscons render --encoding ebcdic file", "unknown encoding 'ebcdic' (choose one of utf-8, latin-1, cp437)"),
        ("wscons render --trace --format png file", "give text, not png"),
        ("wscons render --scrollback -o file file", "file is both the input and the output"),
        ("wscons render --trace -o file missing", "cannot read missing"),
        ("wscons render -o missing/out file", "cannot write missing/out: no such file or directory"),
        ("wscons render -o /dev/full file", "cannot write /dev/full: no space left on device"),
        *((f"wscons {name}", "no daemon is running in ") for name in ("dump", "status", "attach", "redirect")),
        *((f"wscons {name} x", "no daemon is running in ") for name in ("type", "screenshot", "release")),
    ],
    ids=lambda value: value[:60],
)
def test_without_a_daemon(tmp_path, command, cause):
    for name in ("file", "console"):
        (tmp_path / name).write_text("mine")
    (tmp_path / "open").mkdir()
    (tmp_path / "open").chmod(0o777)
    assert cause in complaint(run(*command.split(), cwd=tmp_path)).replace(f"{tmp_path}/", "")
    assert (tmp_path / "file").read_text() == (tmp_path / "console").read_text() == "mine"


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (MEMORY, "a daemon is already running in "),
        ("wscons dump --console 4", "there is no console 4"),
        ("wscons attach", "attach needs a terminal"),
        ("wscons redirect", "cannot redirect to this terminal: there is none"),
        ("wscons redirect missing", "cannot open missing: no such file or directory"),
        ("wscons redirect /dev/null", "cannot redirect to /dev/null: not a terminal"),
        ("wscons redirect run/console", "that terminal is the console itself"),
        ("wscons screenshot missing/out.png", "cannot write missing/out.png"),
        ("wscons type 日", "latin-1 has no '日'"),
    ],
)
def test_with_a_daemon_which_goes_on(start_daemon, tmp_path, command, cause):
    daemon = start_daemon("--dialect", "sun")
    assert cause in complaint(run(*command.split(), cwd=tmp_path))
    daemon.program.write("fine")
    assert run("wscons", "dump").stdout.strip() == b"fine"
