"""One boot of Debian 13 serves most tests. A guest that cannot start fails them: nothing here skips."""

import re
import shutil
import time
from contextlib import closing, contextmanager, suppress

import pytest

from tests.guest.guest import Guest
from tests.guest.image import CHECKOUT, DEBIAN_13, HERE, build_disk
from wscons._input.guard import PAUSE

EVIDENCE = CHECKOUT / "build" / "guest-failures"
FRESH_PROMPT = """set -e
if [ -e /etc/default/wscons ]; then systemctl stop wsconsd; rm /etc/default/wscons; fi
if [ ! -L /run/systemd/units/invocation:wsconsd.service ]; then
    systemctl reset-failed
    systemctl start wsconsd wscons-getty@console # the daemon first shows what was written while none ran
fi
systemctl restart wscons-getty@console
grep -qx tty8 /sys/class/tty/tty0/active || { chvt 8; echo switched; }
"""


def keep_evidence(machine, name):
    folder = EVIDENCE / re.sub(r"[^\w.-]+", "_", name)
    folder.mkdir(parents=True, exist_ok=True)
    # Each part may be what broke.
    with suppress(Exception):
        shutil.copy(machine.serial_log, folder)
    with suppress(Exception):
        machine.screenshot().save(folder / "screen.png")
    with suppress(Exception):
        (folder / "journal.txt").write_text(machine.run("journalctl -b -n 300 --no-pager", timeout=20))
    return f"The screenshot, serial log and journal are in {folder}"


def pytest_collection_modifyitems(items):
    # The later boots leave the main guest switched off, and each other guest then has the processors to itself.
    names = ["test_next_boot.py", "test_endings.py", "test_whole_boot.py", "test_package.py", "test_debian_12.py"]
    last = {HERE / name: place for place, name in enumerate(names, 1)}
    items.sort(key=lambda item: last.get(item.path, 0))
    for item in items:
        if item.path.is_relative_to(HERE):
            item.add_marker(pytest.mark.guest)
            item.add_marker(pytest.mark.timeout(400, func_only=True))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.failed and (machine := item.funcargs.get("booted")):
        report.sections.append(("guest", keep_evidence(machine, item.name)))
    return report


@pytest.fixture(scope="session")
def new_guest(tmp_path_factory):
    """A context manager that installs and enables wscons on the given Debian, and boots it."""
    shutil.rmtree(EVIDENCE, ignore_errors=True)
    EVIDENCE.mkdir(parents=True)

    @contextmanager
    def boot(debian):
        folder = tmp_path_factory.mktemp(debian.suite)
        build_disk(folder, debian)
        with closing(Guest(folder)) as machine:
            try:
                machine.boot()
                machine.learn_fonts()
                machine.see("Debian GNU/Linux", "guest pts/", "guest login:")
                machine.run("dmesg --console-level 1")  # or the kernel would write into the tests' screens
            except Exception as error:
                error.add_note(keep_evidence(machine, f"boot-{debian.suite}"))
                raise
            yield machine

    return boot


@pytest.fixture(scope="session")
def booted(new_guest):
    with new_guest(DEBIAN_13) as machine:
        yield machine


@pytest.fixture
def guest(booted):
    """The service runs without options, and shows a new login prompt."""
    began = time.monotonic()
    if booted.run(FRESH_PROMPT).endswith("switched"):  # far quicker than restarting the daemon
        booted.await_pause()
    booted.see(lambda text: text.startswith("\nDebian") and text.endswith("guest login:"))
    # After the last test's half-typed line, or its `chvt`, the daemon drops keys until there has been a pause.
    time.sleep(max(0, began + PAUSE + 1 - time.monotonic()))
    booted.mid_line = False
    return booted


@pytest.fixture
def shell(guest):
    guest.log_in()
    return guest


@pytest.fixture
def stopped(booted):
    """No daemon runs. One that the test starts by hand, with its pid in /run/by-hand, is ended afterwards."""
    booted.stop_service()
    yield booted
    booted.run("pid=$(cat /run/by-hand) || exit 0; rm /run/by-hand; kill $pid; while kill -0 $pid; do sleep 0.1; done")
