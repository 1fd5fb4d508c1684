"""The one kind of error that users are meant to read."""

import os


class UserError(Exception):
    """A failure worded as one line: the thing, the cause and, in brackets, the cure."""

    def __init__(self, problem: str, cure: str) -> None:
        super().__init__(f"{problem} ({cure})")


def cause(error: OSError) -> str:
    """The system's words for `error`, fit to follow a colon."""
    words = os.strerror(error.errno) if error.errno else str(error)
    return words[:1].lower() + words[1:]
