"""Builds the daemon's parts and joins them. No other module sees all of them.

Each part is given the parts below it, and subscribes to their hooks. The parts are closed in reverse order.
"""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path

from wscons import _dialects
from wscons._calls.attach import AttachCalls
from wscons._calls.consoles import ConsoleCalls
from wscons._calls.fonts import FontCalls
from wscons._calls.input import InputCalls
from wscons._calls.lock import LockCalls
from wscons._calls.redirection import LogCalls, RedirectionCalls
from wscons._calls.server import Server
from wscons._calls.status import DaemonCalls, Status
from wscons._calls.table import Dispatcher, call_table
from wscons._calls.video import VideoCalls
from wscons._calls.wait import WaitCalls
from wscons._capture.capture import Capture, is_first_of_boot
from wscons._config.settings import LiveSettings, Settings
from wscons._console.consoles import Consoles
from wscons._console.logins import Logins
from wscons._console.mirrors import Mirrors
from wscons._console.source import ECHO, KERNEL, SYSTEM, VT
from wscons._console.system import SystemConsole
from wscons._console.ttys import is_system_console
from wscons._control.paths import SPOOL
from wscons._daemon.command import start_command
from wscons._daemon.compaction import Compaction
from wscons._daemon.lifecycle import Lifecycle
from wscons._daemon.reloading import Reloader
from wscons._display.memory import stand_in
from wscons._emulator import charsets
from wscons._emulator.terminal import Terminal
from wscons._errors import UserError
from wscons._input.key_state import KeyState
from wscons._input.keyboard import Keyboard
from wscons._input.keymap_choice import KeymapChoice
from wscons._log import log, warnings_to
from wscons._os import disk
from wscons._prompts.prompts import Prompts
from wscons._recording.recorder import Recorder
from wscons._recording.shutdown import ShutdownWatch
from wscons._screen.displays import Displays
from wscons._screen.fonts import Fonts
from wscons._screen.hotplug import Hotplug
from wscons._screen.outputs import Outputs
from wscons._screen.screen import Screen
from wscons._screen.view import View
from wscons._seat.seat import Seat
from wscons._service import runtime_dir
from wscons._service.choices import Choices
from wscons._service.handover import Handover, Store
from wscons._service.publishing import published
from wscons._ui.bell import Bell
from wscons._ui.controls import Controls


class Daemon:
    """Once constructed, the daemon is ready, and `resources` holds all that it must give back."""

    def __init__(self, settings: Settings, lifecycle: Lifecycle, resources: ExitStack) -> None:
        self._lifecycle, self.loop = lifecycle, lifecycle.loop
        loop, own, live = lifecycle.loop, resources.enter_context, LiveSettings(settings)
        expects_successor, manager, watchdog = lifecycle.expects_successor, lifecycle.manager, lifecycle.watchdog
        is_shown = settings.display.kind != "none"

        # What can be refused comes before what must be given back.
        fonts, displays = Fonts(settings), own(closing(Displays(loop, settings)))
        outputs = _outputs(settings, displays, fonts)
        usual_dir = runtime_dir.default_dir(real_display=settings.display.kind != "memory")
        folder = (settings.runtime_dir or usual_dir).absolute()
        own(runtime_dir.locked(folder))
        runtime_dir.clear_leftovers(folder)

        # The consoles, and what shows and records them.
        store = own(closing(Store(manager))) if expects_successor() else None
        keymaps = own(closing(KeymapChoice(loop, settings.layout_names, settings.keymap)))
        self._choices = choices = Choices(loop, store) if store else None
        if store and choices:
            choices.keep("keymap", keymaps)
            fonts.on_change.append(partial(_outputs, settings, displays, fonts))  # refuses a font that has no room
            choices.keep("font", fonts)
            fonts.on_change.clear()
            outputs = _outputs(settings, displays, fonts)
            store.record("lock")  # or the handover would drop it
        terminals, masters = list(_terminals(settings, outputs, store)), store.master if store else lambda _: None
        self.consoles = consoles = own(closing(Consoles(loop, terminals, settings.bindings, masters)))
        system = consoles.system
        self.screen = screen = Screen(loop, consoles, View(consoles), displays.current, fonts, settings)
        # A line written to the captured /dev/console could wait for ever for its only reader: this process.
        own(warnings_to(system.show_notice, only=settings.capture and is_system_console(2)))
        recorder = own(_recording(system, settings.log_dir, folder, settings.capture)) if settings.log_dir else None
        if recorder:
            recorder.watch(loop)
        logins = own(closing(Logins(loop, consoles)))
        self._handover = Handover(loop, store, consoles, logins, live) if store else None
        Compaction(loop, consoles, fonts)
        mirrors = own(closing(Mirrors(loop, system, capturing=settings.capture)))
        mirrors.open(settings, displays.serial_line)
        if displays.is_absent and is_shown:
            mirrors.keep_text_console()

        # Input, and the machine's own console, VTs and display.
        self.keyboard = Keyboard(loop, partial(_key_state, live, keymaps), settings.repeat_delay, settings.repeat_rate)
        keymaps.on_change.append(self.keyboard.use)
        self.seat = seat = Seat(loop, consoles, logins, self.keyboard, settings.vt, folder, expects_successor)
        self.controls = controls = Controls(loop, live, consoles, screen, seat, self.keyboard)
        logins.on_logout.append(controls.logged_out)
        if self._handover:
            controls.guard.resume(self._handover.half_typed_at)
            controls.guard.on_key.append(self._handover.save_half_typed)
        own(closing(controls.lock))
        if choices:
            choices.keep("lock", controls.lock, may_crash=False)
        Bell(loop, consoles, screen.view, seat, live)
        watchdog.feed()
        capture = Capture(loop, resources, system, recorder, folder, showing=is_shown) if settings.capture else None
        prompts = own(closing(Prompts(loop, system, seat, folder))) if settings.capture and is_shown else None
        if capture and recorder:
            own(closing(ShutdownWatch(loop, recorder, folder, system.drain)))
        watchdog.feed()
        own(closing(Hotplug(loop, displays, screen, seat, mirrors))).start()
        watchdog.feed()
        for problem in [
            *settings.problems,
            *fonts.problems,
            *(choices.problems if choices else ()),
            *_faulty_dialects(),
        ]:
            log.warning("%s", problem)

        # Logins and clients.
        own(published(folder, consoles, expects_successor, for_logins=is_shown))
        reloader = Reloader(live, consoles, screen, self.keyboard, keymaps)
        status = Status(consoles, logins, screen, seat, self.keyboard, controls, capture, prompts, recorder)
        self._attach = AttachCalls(loop, consoles, screen)
        table = call_table(
            daemon=DaemonCalls(status, live, reloader.reload),
            attach=self._attach,
            wait=WaitCalls(logins),
            stack=RedirectionCalls(system, logins),
            consoles=ConsoleCalls(consoles, logins, screen, seat),
            log=LogCalls(recorder, logins),
            devices=InputCalls(self.keyboard, keymaps, controls.raw_keys, controls.raw_mouse, controls.lock),
            video=VideoCalls(consoles, logins, screen),
            fonts=FontCalls(fonts),
            lock=LockCalls(controls.lock, logins, screen),
        )
        own(closing(Server(loop, folder, logins, Dispatcher(table, consoles, logins).handle)))
        logins.start(self._handover.earlier_logins if self._handover else {})
        if settings.command:
            start_command(loop, settings.command, system, runtime_dir=folder, on_exit=lifecycle.exit)
        self._has_user = settings.display.kind != "memory"
        charsets.load_codecs()
        if self._has_user:
            seat.on_taken.append(disk.lock_code)  # libinput is loaded then
            disk.lock_code()
        lifecycle.on_reload.append(reloader.reload_and_log)
        seat.on_taken.append(lambda: manager.tell(f"STATUS={status.summary()}"))
        manager.tell("READY=1", f"STATUS={status.summary()}")

    def run(self) -> int:
        """Returns the exit status."""
        # A display in memory is for scripts, which want the right picture more than a prompt one.
        with disk.off_the_loop(self.loop, self.screen.fonts.draw_anew, gives_up=self._has_user):
            status = self._lifecycle.run()
        for console in self.consoles:
            console.drain()
        self._attach.send_last_frames()
        if self._handover and self._lifecycle.expects_successor():
            self._handover.save_everything()
        if self._choices:
            self._choices.survived()
        return status


def _outputs(settings: Settings, displays: Displays, fonts: Fonts) -> Outputs:
    outputs = Outputs(displays.current.name, displays.current.monitors or [stand_in()], fonts, settings.rotate)
    for profile in settings.profiles:
        outputs.require_room(profile)
    return outputs


def _terminals(settings: Settings, outputs: Outputs, store: Store | None) -> Iterator[Terminal]:
    for number, profile in enumerate(settings.profiles):
        if store and (terminal := store.terminal(number, profile, settings.scrollback)):
            terminal.resize(outputs.size_for(terminal.profile))
            yield terminal
        else:
            yield Terminal(profile, outputs.size_for(profile), settings.scrollback)


def _key_state(settings: LiveSettings, keymaps: KeymapChoice) -> KeyState:
    return KeyState(keymaps.first(), num_lock=settings.current.num_lock)


def _faulty_dialects() -> Iterator[str]:
    """Loads every dialect now. Later, its file may be another version's, or on a disk that has failed."""
    for name in _dialects.names():
        try:
            _dialects.find(name)
        except UserError as error:
            yield str(error)


@contextmanager
def _recording(console: SystemConsole, log_dir: Path, folder: Path, capturing: bool) -> Iterator[Recorder]:
    def record(source: str, data: bytes) -> None:
        if source not in (SYSTEM, KERNEL, VT, ECHO):  # Capture records the first three, with their own times
            recorder.record(source, data)

    def record_terminal() -> None:
        recorder.record_terminal(console.terminal.profile, console.terminal.size)

    from_boot = capturing and is_first_of_boot(folder)
    with closing(Recorder(log_dir, folder / SPOOL, on_problem=log.warning, from_boot=from_boot)) as recorder:
        console.on_output.append(record)
        console.on_reconfigure.append(record_terminal)
        console.on_reset.append(recorder.record_reset)
        record_terminal()
        yield recorder
