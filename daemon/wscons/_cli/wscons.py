"""The entry point of `wscons`: the table of its commands, and the parser that picks a command."""

import argparse
import importlib
import sys

from wscons._cli import common
from wscons._control import paths

# The function that adds a command's options, and its summary. Only the chosen command's module is imported.
_COMMANDS = {
    "status": ("status.configure", "show displays, keyboards, consoles, redirections and the recording"),
    "dump": ("screen.configure_dump", "print a live screen"),
    "screenshot": ("screen.configure_screenshot", "save the display's pixels"),
    "type": ("input.configure_type", "type on the visible console"),
    "wait": ("wait.configure", "wait until a console or a recording shows some text"),
    "attach": ("attach.configure", "use a console from this terminal; Ctrl-] detaches"),
    "redirect": ("redirect.configure_redirect", "send the console's output to a terminal"),
    "release": ("redirect.configure_release", "end a redirection"),
    "set": ("setting.configure", "change a running console; a new dialect brings its own encoding and size"),
    "reset": ("screen.configure_reset", "clear a console and reset its modes"),
    "switch": ("screen.configure_switch", "make a console the visible one"),
    "run": ("run.configure", "lend the display, the keyboard and the mouse to a graphical program"),
    "lock": ("lock.configure_lock", "hide every console until your password is typed"),
    "unlock": ("lock.configure_unlock", "lift the lock from another login, without a password"),
    "blank": ("lock.configure_blank", "blank the screen until the next key, or set when it blanks"),
    "keymap": ("input.configure_keymap", "load a keyboard layout or a keymap file"),
    "keyboard": ("input.configure_keyboard", "set the lock keys or how keys repeat, or run a program on raw key codes"),
    "mouse": ("input.configure_mouse", "put the mouse into a console's input, as A/UX did"),
    "font": ("font.configure", "load a font, or change its size"),
    "video": ("video.configure", "print a console's size, change the depth or the palette, or show a bitmap"),
    "config": ("config.configure", "check a configuration file, and print the settings in force"),
    "reload": ("config.configure_reload", "make the daemon read its configuration again"),
    "doctor": ("doctor.configure", "look at displays, input devices, fonts and permissions, and say what to do"),
    "record": ("record.configure", "record another machine's console, through a serial port or a command"),
    "log": ("logs.log.configure", "read what the console printed in any boot, or a captured log"),
    "report": ("report.command.configure", "explain a boot: how it ended, what failed and what was slow"),
    "replay": ("logs.replay.configure", "play a recording, show one moment of it, or export it"),
    "render": ("render.configure", "emulate a file and print its last screen; needs no daemon"),
    "device": ("device.configure", "serve /dev/wscons, for programs that use the historical ioctls"),
    "rescue": ("rescue.configure", "give the kernel back the VT of a daemon that was killed"),
    "install": ("install.configure_install", "put the service in place, or upgrade it; enables nothing"),
    "uninstall": ("install.configure_uninstall", "stop the service, and remove what install put in place"),
}


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = common.Parser(
        prog="wscons",
        description="Controls the console that wsconsd runs, and records, reads and explains console logs.",
        epilog=f"The daemon is the one in ${paths.VARIABLE}, else your own, else the service.",
    )
    common.add_version(parser)
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, (configurer, summary) in _COMMANDS.items():
        if name != chosen and sys.argv[1:2] == [chosen]:  # nothing can make it list the others
            continue
        subparser = commands.add_parser(name, help=summary, description=summary)
        if name == chosen:
            module, function = configurer.rsplit(".", 1)
            getattr(importlib.import_module(f"wscons._cli.{module}"), function)(subparser)
    return parser


def main() -> int:
    parser = _parser(next(filter(_COMMANDS.__contains__, sys.argv[1:]), None))
    if sys.argv[1:] and (word := sys.argv[1]) not in _COMMANDS and not word.startswith("-"):
        parser.error(f"there is no command {word!r}")  # argparse would list them all on one line
    options = parser.parse_args()
    return common.run("wscons", lambda: options.run(options))


if __name__ == "__main__":
    sys.exit(main())
