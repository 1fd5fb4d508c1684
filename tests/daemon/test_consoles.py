import json
import os
import termios

import pytest

from tests.running import COMMANDS, Line, complaint, run


@pytest.fixture
def second(daemon):
    line = Line(os.open(daemon.folder / "ttyc1", os.O_RDWR | os.O_NOCTTY))
    yield line
    os.close(line.fd)


def test_there_are_four_each_with_its_endpoint_and_environment(daemon):
    consoles = daemon.client.status()["consoles"]
    assert [console["name"] for console in consoles] == ["console", "ttyc1", "ttyc2", "ttyc3"]
    assert len({console["tty"] for console in consoles}) == 4
    for console in consoles:
        assert os.readlink(daemon.folder / console["name"]) == console["tty"]
        assert f"WSCONS_CONSOLE={console['number']}\n" in (daemon.folder / f"{console['name']}.env").read_text()


def test_a_hidden_console_has_its_own_dialect_and_answers_queries(daemon, second):
    daemon.client.configure(1, dialect="aux", size=(20, 5))
    assert termios.tcgetwinsize(second.fd) == (5, 20)
    assert [console["dialect"] for console in daemon.client.status()["consoles"][:2]] == ["xterm", "aux"]
    second.write("hidden⟦6n")
    assert daemon.client.dump(1)["lines"][0].startswith("hidden")
    daemon.client.switch(1)
    daemon.client.type("\n")
    assert second.expect("\n") == b"\x1b[1;7R\n"
    assert daemon.text() == ""


def test_switch_changes_the_picture(daemon, second):
    second.write("over here")
    before = daemon.client.screenshot()
    assert run("wscons", "switch", "1").returncode == 0
    assert daemon.client.screenshot() != before
    assert "consoles 0 to 3" in complaint(run("wscons", "switch", "4"))
    daemon.client.switch(0)
    assert daemon.client.screenshot() == before


def test_dump_with_scrollback_keeps_ten_thousand_rows_until_a_reset(daemon, second):
    second.write("".join(f"{number}\n" for number in range(12_000)))
    here = os.environ | {"WSCONS_CONSOLE": "1"}
    assert run("wscons", "dump", "--scrollback", env=here).stdout.split() == [b"%d" % n for n in range(1977, 12_000)]
    assert "scrollback" not in daemon.client.dump(1)
    run("wscons", "reset", env=here)
    assert json.loads(run("wscons", "dump", "--console=1", "--scrollback", "--format=json").stdout)["scrollback"] == []


def test_a_console_cannot_be_attached_to_itself(daemon, second):
    attach = f"{COMMANDS}/wscons attach --console 1 <{daemon.folder}/ttyc1 >{daemon.folder}/ttyc1"
    assert "the console itself" in complaint(run("/bin/sh", "-c", attach))
