#!/usr/bin/python3
"""Runs inside the guest: takes shell commands from the host over a virtio port, one JSON line each."""

import json
import subprocess
import tempfile
import time
from pathlib import Path

PORT = "/dev/virtio-ports/agent"


def execute(command, timeout):
    # A file, not a pipe: a command may leave a child behind that holds its output open.
    with tempfile.TemporaryFile() as output:
        shell = ["timeout", "--signal=KILL", str(timeout), "bash", "-c", command]
        status = subprocess.call(shell, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
        output.seek(0)
        return {"status": status, "output": output.read().decode(errors="replace")}


def main():
    while not Path(PORT).exists():
        time.sleep(0.1)
    with open(PORT, "r+b", buffering=0) as port:
        port.write(b'{"booted": true}\n')
        for line in port:
            reply = json.dumps(execute(**json.loads(line))).encode() + b"\n"
            while reply:
                reply = reply[port.write(reply) :]


if __name__ == "__main__":
    main()
