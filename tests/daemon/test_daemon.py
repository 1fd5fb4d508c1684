import io
import os
import signal
import time
from pathlib import Path

from PIL import Image

from tests.running import complaint, run
from tests.waiting import eventually

MEMORY = ("--display", "memory:640x384")


def corner(daemon):
    return Image.open(io.BytesIO(daemon.client.screenshot())).getpixel((639, 383))


def frames(daemon):
    return daemon.client.status()["counters"]["frames"]


def test_the_command_controls_the_console(start_daemon, runtime_dir):
    script = "echo $TERM $(stty size) $(tty) >/dev/tty; echo $WSCONS_RUNTIME_DIR | tail -c 4; ls /proc/$$/fd; exec cat"
    daemon = start_daemon("--dialect", "sun", "--size", "40x10", "--", "sh", "-c", script)
    daemon.see(f"sun 10 40 {os.readlink(runtime_dir / 'console')}\nrun\n0  1  2".__eq__)
    daemon.client.type("\x03")
    assert daemon.process.wait(20) == 128 + signal.SIGINT


def test_the_daemon_exits_with_the_commands_status_and_tidies_up(runtime_dir):
    assert run("wsconsd", *MEMORY, "--", "sh", "-c", "exit 7").returncode == 7
    assert list(runtime_dir.iterdir()) == []


def test_the_command_inherits_no_ignored_signal(start_daemon):
    daemon = start_daemon("--", "sh", "-c", "grep SigIgn /proc/self/status; exec cat")
    assert int(daemon.see("SigIgn").split()[1], 16) & 0x7FFFFFFF == 0


def test_a_memory_display_opens_no_device_but_its_pty(daemon):
    files = {os.readlink(fd) for fd in Path(f"/proc/{daemon.process.pid}/fd").iterdir()}
    assert {file for file in files if file.startswith("/dev/") and "/pt" not in file} == {"/dev/null"}


def test_an_idle_daemon_sleeps(daemon):
    def wakeups():
        before = Path(f"/proc/{daemon.process.pid}/schedstat").read_text()
        time.sleep(1.2)
        return before != Path(f"/proc/{daemon.process.pid}/schedstat").read_text()

    daemon.program.write("something")
    eventually(wakeups, lambda woke: not woke)


def test_it_starts_over_what_a_killed_daemon_left(start_daemon):
    first = start_daemon()
    first.process.kill()
    first.process.wait()
    assert complaint(run("wscons", "dump")).startswith("wscons: no daemon is running in ")
    assert start_daemon().text() == ""


def test_output_is_drawn_without_being_asked_for(daemon):
    before = frames(daemon)
    daemon.program.write("x")
    eventually(lambda: frames(daemon), lambda count: count > before)


def test_an_unfinished_synchronized_update_is_drawn_in_the_end(daemon):
    before = frames(daemon)
    daemon.program.write("⟦?2026hx")
    eventually(lambda: frames(daemon), lambda count: count > before)
    daemon.program.write("⟦?2026$p")
    assert daemon.program.expect("y") == b"\x1b[?2026;2$y"


def test_the_sun_bell_flashes_the_screen(start_daemon):
    daemon = start_daemon("--dialect", "sun")
    eventually(lambda: daemon.program.write("\a") or corner(daemon), (0, 0, 0).__eq__)
    eventually(lambda: corner(daemon), (255, 255, 255).__eq__)


def test_bash_less_and_nano(start_daemon, tmp_path, monkeypatch):
    for name, value in {"PS1": "$ ", "HOME": str(tmp_path), "LC_ALL": "C.UTF-8", "LESS": ""}.items():
        monkeypatch.setenv(name, value)
    monkeypatch.chdir(tmp_path)
    daemon = start_daemon("--", "bash", "--norc")
    daemon.see("$".__eq__)
    daemon.client.type("cho 日本\x01e\n")
    shell = daemon.see("$ echo 日本\n日本\n$".__eq__)

    daemon.client.type("seq 100 | less\n")
    daemon.see(("".join(f"{n}\n" for n in range(1, 24)) + ":").__eq__)
    daemon.client.type(" k")
    daemon.see(("".join(f"{n}\n" for n in range(23, 46)) + ":").__eq__)
    daemon.client.type("q")
    daemon.see(f"{shell} seq 100 | less\n$".__eq__)

    daemon.client.type("nano note\n")
    daemon.see("^X Exit")
    daemon.client.type("one\ntwo\x1bOA!")
    daemon.see("\none!\ntwo\n")
    eventually(lambda: daemon.client.dump()["cursor"], {"row": 2, "col": 5}.__eq__)
    daemon.client.type("\x18y\n")
    daemon.see(lambda text: text.endswith("$ nano note\n$"))
    assert (tmp_path / "note").read_text() == "one!\ntwo\n"
