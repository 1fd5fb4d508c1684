"""The command line of wsconsd."""

import gc
import sys
from contextlib import ExitStack
from itertools import takewhile

from wscons._cli import common
from wscons._config import flags
from wscons._config.loading import Machine, with_problems
from wscons._config.settings import Settings
from wscons._core import lib
from wscons._daemon.daemon import Daemon
from wscons._daemon.flushing import flush
from wscons._daemon.lifecycle import Lifecycle
from wscons._errors import UserError
from wscons._log import log
from wscons._os.stderr import Stderr
from wscons._service.manager import Manager

_FLUSH = "--flush"


def parse_settings(arguments: list[str], machine: Machine | None = None) -> Settings:
    parser = common.Parser(
        prog="wsconsd",
        usage="%(prog)s [OPTION...] [-- COMMAND...]",
        description="A Linux console in user space.",
        epilog="COMMAND runs on the console, and the daemon exits with its status. "
        "Flags override the file, and wscons.NAME=VALUE on the kernel's command line overrides both.",
    )
    common.add_version(parser)
    summary = "add the kernel's and the early recorder's latest output to the recording, and exit"
    parser.add_argument(_FLUSH, action="store_true", help=summary)
    flags.add_flags(parser)
    return flags.sources_of(parser, arguments).heeding(machine or Machine()).load()


def _start(settings: Settings, manager: Manager, resources: ExitStack) -> Daemon:
    lifecycle = Lifecycle(settings, manager)
    lifecycle.watch_signals()
    return Daemon(settings, lifecycle, resources)


def serve(settings: Settings) -> int:
    """The machine's configuration never keeps the console from coming up."""
    gc.freeze()  # modules last for ever, so no collection need look at them again
    lib.ws_use_one_heap()
    if not settings.command:  # which would inherit the refusal
        lib.ws_refuse_huge_pages()
    manager = Manager()
    with ExitStack() as resources:
        try:
            daemon = _start(settings, manager, resources)
        except UserError as error:
            if not settings.fallback:
                raise
            resources.close()
            reason = f"started without the configuration file and kernel parameters: {error}"
            plain = with_problems(settings.fallback(), reason)
            if settings.display.kind == "none":  # the screen is someone else's, whatever else was wrong
                plain = plain._replace(display=settings.display, vt=None)
            more = plain.profiles[-1:] * (len(settings.profiles) - len(plain.profiles))  # there may be logins on those
            daemon = _start(plain._replace(profiles=plain.profiles + more), manager, resources)
        return daemon.run()


def _run(arguments: list[str]) -> int:
    log.addHandler(stderr := Stderr("wsconsd"))
    log.setLevel("INFO")
    try:
        settings = parse_settings(arguments)
        if _FLUSH not in takewhile("--".__ne__, arguments):
            return serve(settings)
        flush(settings)
        return 0
    except MemoryError:
        raise UserError("out of memory", "end a large program, or use a smaller size or scrollback") from None
    finally:
        stderr.flush()


def main() -> int:
    return common.run("wsconsd", lambda: _run(sys.argv[1:]))


if __name__ == "__main__":
    sys.exit(main())
