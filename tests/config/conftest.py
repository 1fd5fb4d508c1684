import pytest

from wscons._cli.wsconsd import parse_settings
from wscons._config.loading import Machine


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path / "wscons.toml", tmp_path / "cmdline", is_root=True)


@pytest.fixture
def configured(machine):
    """The settings from these three sources. No daemon is started."""

    def parse(flags="", file=None, kernel=""):
        if file is not None:
            machine.file.write_bytes(file if isinstance(file, bytes) else file.encode())
        machine.command_line.write_text(f"root=/dev/sda1 {kernel}\n")
        return parse_settings(flags.split(), machine)

    return parse
