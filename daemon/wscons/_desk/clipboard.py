"""The selected text, which all consoles share until the login that it came from ends."""

from functools import partial

from wscons._console.consoles import Consoles
from wscons._console.virtual import VirtualConsole


class Clipboard:
    def __init__(self, consoles: Consoles) -> None:
        self._consoles = consoles
        self.text = ""
        self._source: VirtualConsole | None = None
        for console in consoles:
            console.on_forget.append(partial(self._forget, console))

    def copy(self, text: str) -> None:
        self.text, self._source = text, self._consoles.visible

    def paste(self) -> None:
        """Cells hold no controls, so the text cannot end its own brackets."""
        console = self._consoles.visible
        if not self.text:
            return
        data = self.text.replace("\n", "\r").encode(console.terminal.encoding, "replace")
        if console.terminal.bracketed_paste and not console.is_prompting():
            data = b"\x1b[200~" + data + b"\x1b[201~"
        try:
            console.send(data)
        except OSError as error:
            console.show_notice(f"nothing was pasted: {error.strerror}")

    def _forget(self, console: VirtualConsole) -> None:
        if console is self._source:
            self.text = ""
