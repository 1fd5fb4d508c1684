import errno
import json
import subprocess
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def test_the_example_redirects_and_reports_a_refusal(daemon, new_pty, tmp_path):
    subprocess.run(["cc", DOCS / "examples/redirect.c", "-o", tmp_path / "redirect"], check=True)
    command, window = [tmp_path / "redirect", "control"], new_pty()
    subprocess.run(command, cwd=daemon.folder, stdout=window.slave, check=True)
    daemon.program.write("through C")
    assert window.expect("C") == b"through C"

    refused = subprocess.run(command, cwd=daemon.folder, capture_output=True)
    assert (refused.returncode, json.loads(refused.stderr)["errno"]) == (1, errno.ENOSTR)
