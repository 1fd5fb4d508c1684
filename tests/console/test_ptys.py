import os
import socket
import subprocess
import sys

import pytest

from wscons._console import ptys

HAND_OVER = """import socket
from wscons._console import ptys
socket.send_fds(socket.socket(fileno=0), [b"master"], [ptys.open_pty()[0]])"""


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can make a mount namespace")
def test_a_master_finds_its_slave_after_the_sandbox_that_it_was_opened_in_has_gone():
    ours, theirs = socket.socketpair()
    with ours, theirs:
        subprocess.run(["unshare", "--mount", sys.executable, "-c", HAND_OVER], stdin=theirs, check=True)
        (kept,) = socket.recv_fds(ours, 16, 1)[1]
    with open(kept, "rb", buffering=0), open(ptys.adopt_or_open(kept)[1], "wb", buffering=0) as slave:
        assert os.path.samestat(os.fstat(slave.fileno()), os.stat(ptys.slave_path(kept)))
