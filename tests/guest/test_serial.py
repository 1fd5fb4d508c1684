"""A real UART, ttyS1, whose other end the test has."""

from tests.waiting import eventually


def test_a_shell_on_a_serial_display_which_outlasts_a_hang_up(stopped):
    line = stopped.line
    stopped.run("wsconsd --capture --display serial:/dev/ttyS1 -- env PS1='sh> ' sh & echo $! >/run/by-hand")
    stopped.wait("wscons dump", lambda screen: screen.endswith("sh>"))
    line.write("echo $((6 * 7))\r")
    line.expect("42\r\nsh> ")
    stopped.run("systemd-run --wait -p TTYPath=/dev/ttyS1 -p TTYVHangup=yes true; echo later >/dev/console")
    line.expect("later\r\n")


def test_a_mirror_and_a_target_on_a_serial_line(stopped):
    stopped.run("wsconsd --capture --mirror /dev/ttyS1 & echo $! >/run/by-hand")
    stopped.wait("wscons status", lambda status: "mirror   /dev/ttyS1" in status)
    stopped.run("echo on both >/dev/console")
    stopped.line.expect("on both\r\n")
    stopped.see("on both")
    stopped.run("wscons redirect /dev/ttyS0; echo down the line >/dev/console")
    stopped.line.expect("down the line\r\n")
    eventually(stopped.serial_log.read_bytes, lambda log: b"down the line\r\n" in log)
