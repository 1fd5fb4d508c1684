"""The log endpoint, mirrors and a serial base, with ptys for lines."""

import os
import subprocess
import sys
import termios


def write_log(daemon, data):
    with open(os.open(daemon.folder / "log", os.O_WRONLY | os.O_NOCTTY), "wb") as log:
        log.write(data)


def test_the_log_endpoint_cannot_land_inside_the_logins_sequence(daemon):
    daemon.program.write("⟦3")
    daemon.client.status()
    write_log(daemon, b"one\ntwo\n")
    daemon.client.status()
    daemon.program.write("1mred")
    assert daemon.text() == "one\ntwo\nred"


def test_the_log_endpoint_is_write_only_and_controls_no_session(daemon):
    assert os.stat(daemon.folder / "log").st_mode & 0o777 == 0o200
    (daemon.folder / "log").chmod(0o600)  # as root could open it anyway
    try_it = (
        "import os, sys; fd = os.open(sys.argv[1], os.O_RDWR);"
        "print(os.read(fd, 1), open('/proc/self/stat').read().split()[6])"
    )
    done = subprocess.run(
        [sys.executable, "-c", try_it, daemon.folder / "log"], start_new_session=True, capture_output=True
    )
    assert done.stdout == b"b'' 0\n"


def test_the_log_endpoint_follows_the_redirection(daemon, new_pty):
    target = new_pty()
    daemon.client.redirect(target.slave)
    write_log(daemon, b"message\n")
    assert target.expect("\n") == b"message\r\n"


def test_mirrors_get_everything_wherever_it_goes_and_may_close(start_daemon, new_pty):
    first, second, target = (new_pty().raw() for _ in range(3))
    daemon = start_daemon("--mirror", first.path, "--mirror", second.path, "--mirror", first.path)
    daemon.program.write("shown ")
    daemon.client.redirect(target.slave)
    daemon.program.write("redirected")
    assert first.expect("ed") == second.expect("ed") == b"shown redirected"
    first.close()
    daemon.program.write("again")
    assert second.expect("again") == b"again"


def test_a_mirror_that_nobody_reads_stalls_nothing(start_daemon, new_pty):
    daemon = start_daemon("--mirror", new_pty().path)
    daemon.program.write(b"." * 6_000_000 + b"end")
    assert daemon.text().endswith("end")


def test_a_serial_line_is_the_base_of_the_stack(start_daemon, new_pty):
    line, target = new_pty(), new_pty().raw()
    settings = termios.tcgetattr(line.slave)
    daemon = start_daemon("--display", f"serial:{line.path}")
    daemon.program.write("ask⟦6n")
    assert line.expect("n") == b"ask\x1b[6n"
    line.write("\x03its own answer")
    assert daemon.program.expect("answer") == b"\x03its own answer"
    write_log(daemon, b"\nlogged\n")
    assert line.expect("logged\r\n") == b"\r\nlogged\r\n"
    assert daemon.text() == "ask\nlogged"

    daemon.client.redirect(target.slave)
    daemon.program.write("away")
    target.expect("away")
    target.close()
    assert b"away" not in line.expect("the console is back]\r\n")
    daemon.process.terminate()
    daemon.process.wait()
    assert termios.tcgetattr(line.slave) == settings
