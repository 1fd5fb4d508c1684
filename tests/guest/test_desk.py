"""Virtual consoles, keyboards and mice, on real evdev devices."""

import time

from tests.guest.guest import DAEMON, OPEN_DEVICES, PROMPT
from tests.guest.machine import HEIGHT, WIDTH
from tests.guest.test_vt import HELD

SESSIONS = """for id in $(loginctl --no-legend | awk '$3 == "tester" {print $1}'); do
    echo $(loginctl show-session $id -P VTNr -P Seat -P Remote -P State)
done | grep -v closing | sort"""
LEDS = "cat /sys/class/leds/input*::{caps,num,scroll}lock/brightness"


def test_two_logins_with_scrollback_and_logind(shell):
    tty1 = shell.vt_state(1)
    shell.press("alt-f2")
    shell.log_in()
    shell.wait(SESSIONS, lambda found: found.splitlines() == ["10 seat0 no active", "8 seat0 no online"])

    shell.type("seq -f 'row %g.' 300\n")
    shell.see_last(f"row 300.\n{PROMPT}")
    shell.press("shift-pgup")
    shell.see(lambda text: text.startswith("row 230. "), without=["row 278."])
    shell.click("wheel-up")
    shell.run("echo more >/run/wscons/ttyc1")
    shell.see("ow 227. ", "[28/")
    shell.press("ctrl-shift-f")
    shell.type("w 17.")
    shell.see("\nrow 17.\n", "Search: w 17.")
    shell.press("ret", "alt-left")
    shell.see_last(PROMPT, without=["row "])
    shell.wait(SESSIONS, lambda found: found.splitlines() == ["10 seat0 no online", "8 seat0 no active"])

    assert "\nrow 1.\n" in shell.run("wscons switch 1; wscons dump --console 1 --scrollback")
    assert shell.vt_states(1, 8, 10, 11, 12) == [tty1, *[HELD] * 4]  # two passwords have been typed
    shell.type("exit\n")
    shell.see_last("guest login:", without=["row "])
    assert "row " not in shell.run("wscons dump --console 1 --scrollback")


def test_holding_ctrl_alt_steps_through_vts_and_a_hidden_login_times_out(guest):
    quick = "sed -i.kept 's/^LOGIN_TIMEOUT.*/LOGIN_TIMEOUT 2/' /etc/login.defs"
    with guest.changed(quick, "mv /etc/login.defs.kept /etc/login.defs"):
        guest.press("alt-f3")
        guest.see_last("guest login:")
        guest.type("late\n")
        guest.see("login: late")
        guest.hold("ctrl")
        guest.hold("alt")
        try:
            for vt in (1, 10, 1, 8):
                guest.press(f"f{vt}")
                guest.wait_for_vt(vt)
                guest.wait(OPEN_DEVICES, lambda names, vt=vt: ("keyboard" in names) == (vt != 1))
        finally:
            guest.hold("alt", down=False)
            guest.hold("ctrl", down=False)
        guest.wait("wscons dump --console 2", lambda screen: screen.endswith("login:") and "late" not in screen)
    guest.type("plain")
    guest.see_last("login: plain")


def test_layouts_leds_the_bell_and_the_minix_keys(booted):
    guest = booted
    # On Debian 13 the file is a link to /etc/default/keyboard.
    with guest.changed("echo KEYMAP=de-latin1 >/etc/vconsole.conf", "rm $(realpath /etc/vconsole.conf)"):
        guest.start_service("--debug-keys --signal-keys --repeat-rate 0")
        guest.see_last("guest login:")
        guest.type("zy")
        guest.see_last("login: yz")
    guest.press("ctrl-u")
    guest.run("wscons keymap us")
    guest.log_in()
    guest.type("cat >typed\n")
    guest.wait("pgrep -u tester -x cat")
    guest.run("wscons keymap --options compose:menu,grp:ctrl_shift_toggle de,fr,ru")
    guest.press("y", "equal", "e", "alt_r-q", "compose", "o", "c")
    guest.press("ctrl-shift", "q", "2", "bracket_left", "e", "ctrl-shift", "q", "shift-w", "ret", "ctrl-d")
    guest.see_last(PROMPT)
    assert guest.run("cat /home/tester/typed; wscons keymap us") == "zé@©aéêйЦ"

    for keys, lit in [(("caps_lock", "scroll_lock"), "101"), (("num_lock", "caps_lock", "scroll_lock"), "010")]:
        guest.press(*keys)
        guest.wait(LEDS, lambda leds, lit=lit: leds.split() == list(lit))

    guest.run("python3 -S /share/programs/hear_bell.py /run/wscons/ttyc3", timeout=30)

    tables = {"f1": [" wscons-guardian"], "f2": ["System RAM"], "f5": [" lo up 127.0.0.1/8", "127.0.0.42/32"]}
    # The sandbox has a lo of its own, without this address.
    with guest.changed(*(f"busybox ip address {verb} 127.0.0.42/32 dev lo" for verb in ("add", "del"))):
        for key, words in tables.items():
            guest.press(key)
            guest.see(*words)
    guest.type("trap '' INT QUIT HUP; sleep 600\n")
    guest.wait("pgrep -u tester -x sleep")
    guest.press("ctrl-f9")
    guest.see_last("guest login:")
    assert guest.attempt("pgrep -u tester -x sleep")[1] == ""


def test_the_keys_that_are_not_the_consoles(guest):
    stand_in = "systemctl mask --runtime ctrl-alt-del.target reboot.target poweroff.target"
    with guest.changed(stand_in, stand_in.replace("mask", "unmask")):
        for count, chord in enumerate(["ctrl-alt-delete", "ctrl-alt-kp_decimal"], 1):
            guest.press(chord)
            guest.wait("journalctl -b _PID=1 | grep -c ctrl-alt-del.target", str(count).__eq__)
        guest.qmp("system_powerdown")
        guest.wait("journalctl -b -u systemd-logind -n 20", lambda log: "masked" in log.partition("Power key")[2])
    guest.press("alt-sysrq-h")
    guest.wait("dmesg | tail", lambda log: "sysrq: HELP" in log)
    guest.type("fine")
    guest.see_last("fine")


def test_no_key_sticks_when_its_keyboard_goes_or_events_are_lost(guest):
    def types_plainly(word):
        guest.press("ctrl-u")
        guest.type(word)
        time.sleep(0.2)  # for a repeat that should not come
        guest.see_last(f"login: {word}")

    with guest.plugged_in("usb-kbd", "USB Keyboard"):
        guest.hold("shift")  # QEMU sends keys to its newest keyboard
        guest.hold("u")
        guest.see("login: UUU")
    types_plainly("ps2")

    start = f"modprobe uinput; /opt/wscons/bin/python /share/programs/lose_events.py {DAEMON} & echo $! >/run/lossy"
    with guest.changed(start, "kill $(cat /run/lossy); rm -f /run/press"):
        guest.wait(OPEN_DEVICES, lambda names: "lossy" in names)
        guest.run("touch /run/press")
        guest.see("ps2AAA")
        guest.run("touch /run/release; while [ -e /run/release ]; do sleep 0.1; done")
        types_plainly("kept")


def test_mice_select_paste_report_and_give_packets(shell):
    def tablet_to(col, row):
        shell.move_mouse("abs", x=(8 * col + 4) * 32768 // WIDTH, y=(16 * row + 8) * 32768 // HEIGHT)

    shell.type("clear; echo alpha beta gamma\n")
    shell.see(f"alpha beta gamma\n{PROMPT}".__eq__)
    for _ in range(8):
        shell.move_mouse(x=-120, y=-120)
    shell.hold_button()
    shell.move_mouse(x=4 * 8)
    shell.hold_button(down=False)
    shell.click("middle")
    shell.see_last("$ alpha")

    with shell.plugged_in("usb-tablet", "USB Tablet"):
        tablet_to(12, 0)
        shell.click("left", "left", "middle")
        shell.see_last("$ alphagamma")
        shell.press("ctrl-u")
        shell.type("printf '\\e[?1000;1006h'; cat; printf '\\e[?1000l'\n")
        shell.wait("pgrep -u tester -x cat")
        tablet_to(99, 39)
        shell.click("left")
        shell.see("[<0;100;40M", "[<0;100;40m")
        shell.press("ret", "ctrl-d")

    shell.type("/opt/wscons/bin/python /share/examples/raw_input.py\n")
    shell.see("S ends this")
    shell.press("a")
    shell.move_mouse(x=5, y=-3)
    shell.see("c = 0x1e\nc = 0x9e\nm = 0xfd85")
    shell.press("s")
    shell.see_last(PROMPT)
    shell.type("echo a$((1))\n")
    shell.see_line("a1")
