#!/usr/bin/env python3
"""Prints raw key codes and mouse packets until the S key is pressed. Run it on a wscons console."""

import os
import termios
import tty

import wscons

KEY_S = 31  # from linux/input-event-codes.h


def read_byte() -> int:
    byte = os.read(0, 1)
    if not byte:
        raise SystemExit("the console has closed")
    return byte[0]


def main() -> None:
    console = int(os.environ.get("WSCONS_CONSOLE", "0"))
    saved = termios.tcgetattr(0)
    try:
        # Both modes end with the connection, however this program ends.
        with wscons.connect() as daemon:
            daemon.video_raw(console)
            daemon.video_mouse(console)
            tty.setraw(0, termios.TCSAFLUSH)
            print("S ends this", end="\r\n")
            while (code := read_byte()) != KEY_S:
                if code == wscons.MOUSE_ESCAPE:
                    print(f"m = 0x{read_byte():02x}{read_byte():02x}", end="\r\n")
                else:
                    print(f"c = 0x{code:02x}", end="\r\n")
            daemon.video_nomouse(console)
            daemon.video_ascii(console)
    finally:
        termios.tcsetattr(0, termios.TCSAFLUSH, saved)


if __name__ == "__main__":
    main()
