import io
import json
import os
import subprocess

from PIL import Image

from tests.running import COMMANDS, run
from tests.screens import as_bytes
from tests.waiting import eventually


def output_of(*arguments, **options):
    done = run("wscons", *arguments, **options)
    assert (done.returncode, done.stderr) == (0, b"")
    return done.stdout


def test_render_gives_the_documented_json():
    screen = output_of("render", "--size", "10x2", "--format", "json", "-", stdin=as_bytes("⟦1;31mh日⟦m⟦6n"))
    assert json.loads(screen) == {
        "size": {"cols": 10, "rows": 2},
        "cursor": {"row": 1, "col": 4},
        "lines": ["h日", ""],
        "light": False,
        "styles": [{"row": 1, "col": 1, "length": 3, "fg": 1, "bg": None, "attrs": ["bold"]}],
        "replies": "\x1b[1;4R",
    }


def test_render_takes_bytes_as_they_are_in_any_locale():
    ascii_locale = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    text = output_of("render", "--size", "9x3", "-", stdin=b"a\nb\xc3\xa9\xe6", env=ascii_locale)
    assert text.decode() == "a\n bé\ufffd\n\n"


def test_render_uses_the_dialects_size_and_the_outputs_name(tmp_path):
    output_of("render", "--dialect", "sun", "--font", "builtin", "-o", tmp_path / "out.png", "-")
    with Image.open(tmp_path / "out.png") as picture:
        assert (picture.size, picture.getpixel((100, 100))) == ((640, 544), (255, 255, 255))


def test_render_with_scrollback_prints_a_whole_log():
    log = "".join(f"[ ⟦32mOK⟦m ] line {number}\r\n" for number in range(5000)) + "⟦?1049h" + "pager\n" * 50 + "⟦?1049l"
    text = output_of("render", "--scrollback", "-", stdin=as_bytes(log)).decode()
    assert text == "".join(f"[ OK ] line {number}\n" for number in range(5000))


def test_render_trace():
    lines = output_of("render", "--dialect", "sun", "--trace", "-", stdin=as_bytes("hi⟦p⟦?25l")).decode().splitlines()
    assert [line.split() for line in lines] == [
        ["2", "CSI", "p", "SUNBOW", "Black", "on", "white"],
        ["5", "CSI", "?25l", "-", "ignored"],
    ]


def test_render_streams_in_bounded_memory():
    endless_string, queries = r"printf '\033]0;'; head -c 300M /dev/zero", r"yes $'\033[6n' | head -c 1500K"
    render = f"ulimit -v 200000; {COMMANDS}/wscons render --format json -"
    command = f"({endless_string}; {queries}; printf end) | ({render})"
    screen = json.loads(subprocess.run(["bash", "-c", command], capture_output=True, check=True).stdout)
    assert (screen["lines"][-1], len(screen["replies"])) == ("end", 2**20)


def test_dump_and_screenshot_agree_with_render(daemon, tmp_path):
    scene = as_bytes("plain ⟦1;33;44mbright⟦m ┌─┐\r\n")
    daemon.program.write(scene)
    assert output_of("dump") == output_of("render", "-", stdin=scene)
    rendered = json.loads(output_of("render", "--format", "json", "-", stdin=scene))
    assert json.loads(output_of("dump", "--console", "0", "--format", "json")) | {"replies": ""} == rendered
    output_of("screenshot", tmp_path / "shot.png")
    drawn = Image.open(io.BytesIO(output_of("render", "--font", "builtin", "--format", "png", "-", stdin=scene)))
    with Image.open(tmp_path / "shot.png") as shot:
        assert shot.tobytes() == drawn.tobytes()
    assert len(drawn.getcolors()) == 4


def test_type(daemon):
    program = daemon.program
    output_of("type", "é\\n\n")
    output_of("type", "--enter", "--", "-x")
    assert program.expect("x\r") == "é\\n\r-x\r".encode()


def test_redirect_status_and_release(daemon, new_pty):
    first, second = new_pty(), new_pty()
    output_of("redirect", first.path)
    output_of("redirect", "--input", second.path)
    assert f"stack    {second.path} (with input) > {first.path} > screen\n" in output_of("status").decode()
    output_of("release", second.path)
    assert json.loads(output_of("status", "--json"))["stack"] == [{"tty": first.path, "input": False, "backlog": 0}]


def test_redirect_and_release_default_to_this_terminal(daemon, new_pty):
    here = new_pty()
    with here.start("sh", env={"PATH": f"{COMMANDS}:/usr/bin", "WSCONS_RUNTIME_DIR": daemon.folder}) as shell:
        try:
            for command in ("redirect", "release /dev/tty", "redirect /dev/tty", "release"):
                here.write(f"wscons {command}\r")
                eventually(lambda: daemon.client.is_redirected(here.slave), command.startswith("redirect").__eq__)
        finally:
            shell.kill()


def test_rescue_with_nothing_to_do():
    assert output_of("rescue") == b"no VT was left behind\n"
