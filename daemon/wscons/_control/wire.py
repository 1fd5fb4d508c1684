"""The messages on the control socket: one JSON object a line. They are private to this package.

A request is {"version", "call", and the call's arguments}, with a descriptor attached where the call takes one.
The answer is {"result"} or {"errno", "message"}. If it has a "length", that many raw bytes follow the line.
After "attach", the daemon also sends {"paint"} whenever the screen changes.
"""

import json
from typing import Any

VERSION = 1
MAX_REQUEST = 1024 * 1024

Message = dict[str, Any]


def encode(message: Message) -> bytes:
    return json.dumps(message).encode() + b"\n"


def encode_error(error: OSError) -> bytes:
    return encode({"errno": error.errno, "message": error.strerror})
