"""`wscons config`, and a daemon whose configuration cannot be had."""

import io
import json
import os
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from PIL import Image

from tests.running import complaint, run
from tests.waiting import eventually
from wscons._cli import config
from wscons._control.link import Link

STORED = Path(__file__).with_name("version-1.toml")
AS_THE_MACHINES_OWN = """
import sys
from pathlib import Path
from wscons._cli import common, wsconsd
from wscons._config.loading import Machine
machine = Machine(Path(sys.argv[1]), Path(sys.argv[2]), is_root=True)
sys.exit(common.run("wsconsd", lambda: wsconsd.serve(wsconsd.parse_settings(sys.argv[3:], machine))))
"""


def values(report):
    return {key: entry["value"] for key, entry in report["settings"].items()}


def test_config_prints_each_origin(machine, capfd):
    machine.file.write_text('\nfont = "x"')
    machine.command_line.write_text("wscons.vt=9")
    assert config.show(None, machine) == 0
    lines = [" ".join(line.split()) for line in capfd.readouterr().out.splitlines()]
    assert f'font = "x" # {machine.file}, line 2' in lines
    assert "vt = 9 # kernel parameter wscons.vt" in lines
    assert "consoles = 4 # default" in lines
    assert "# layout: the system's # default" in lines


def test_configs_output_is_a_file_that_says_the_same(machine, configured, capfd):
    config.show(STORED, machine)
    copy = configured(file=capfd.readouterr().out)
    assert copy.problems == ()
    assert values(copy.origins) == values(configured(file=STORED.read_text()).origins)


def test_config_fails_for_a_bad_file(tmp_path):
    (tmp_path / "bad").write_text("vt = 9\nmose = false")
    done = run("wscons", "config", "bad", cwd=tmp_path)
    assert (complaint(done), done.stdout) == ("wscons: bad, line 2: unknown setting 'mose' (did you mean mouse?)", b"")
    done = run("wscons", "config", "--json", "bad", cwd=tmp_path)
    report = json.loads(done.stdout)
    assert (done.returncode, report["running"], len(report["problems"])) == (1, False, 1)
    assert report["settings"]["vt"] == {"value": 9, "origin": "file", "place": "bad", "line": 1}


def test_config_shows_a_running_daemons_settings(start_daemon, machine, capfd):
    def report(file=None):
        status = config.show(file, machine, as_json=True)
        return json.loads(capfd.readouterr().out) | {"status": status}

    machine.file.write_text('[console.1]\ndialect = "sun"')
    daemon = start_daemon("--config", machine.file, "--consoles", "2")
    assert [console["dialect"] for console in daemon.client.status()["consoles"]] == ["xterm", "sun"]
    assert report() == report(machine.file)
    assert (report()["running"], report()["stale"], report()["settings"]["consoles"]["origin"]) == (True, False, "flag")
    assert (report(STORED)["running"], values(report(STORED))["consoles"]) == (False, 6)
    machine.file.write_text("nonsense")
    os.utime(machine.file, (1, 1))
    assert (report()["stale"], report()["status"], values(report())["console.1.dialect"]) == (True, 1, "sun")


@pytest.fixture
def own_console(machine, new_pty):
    """The command for a daemon that heeds the test's file and kernel parameters, on the test's pty."""
    display = f"serial:{new_pty().path}"
    return [sys.executable, "-c", AS_THE_MACHINES_OWN, machine.file, machine.command_line, "--display", display]


def test_a_missing_font_does_not_keep_the_console_from_coming_up(own_console, machine, runtime_dir):
    machine.file.write_text('font = "/missing.psf"\nmose = false')
    with subprocess.Popen([*own_console, "--consoles", "2"]) as daemon:
        try:
            eventually((runtime_dir / "control").exists)
            with closing(Link()) as link:
                report = link.call("settings")[0]
        finally:
            daemon.terminate()
    assert (values(report)["font"], values(report)["consoles"]) == (None, 2)
    assert "unknown setting 'mose'" in report["problems"][0]
    assert "/missing.psf" in report["problems"][1]


def test_a_bad_flag_is_refused_in_spite_of_the_fallback(own_console, machine):
    machine.file.write_text("consoles = 2")
    done = subprocess.run([*own_console, "--font", "/missing.psf"], capture_output=True, timeout=60)
    assert "/missing.psf" in complaint(done)


def test_render_takes_a_font_size():
    done = run("wscons", "render", "--font=builtin", "--font-size=32", "--size=3x2", "--format=png", "-")
    assert Image.open(io.BytesIO(done.stdout)).size == (48, 64)
