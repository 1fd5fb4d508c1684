"""The Python client's methods for the keyboard and the mouse."""

from wscons._control.link import Link


class InputMethods:
    _link: Link

    def set_layout(
        self,
        layout: str | None = None,
        *,
        variant: str | None = None,
        options: str | None = None,
        model: str | None = None,
    ) -> None:
        """Loads an XKB layout, such as "de" or "us,ru". None is the system's."""
        self._link.call("keymap", layout=layout, variant=variant, options=options, model=model)

    def load_keymap(self, data: bytes, name: str = "the keymap") -> None:
        """KIOCSMAP: loads the contents of a MINIX KMAZ file, or of a whole XKB keymap."""
        import base64

        self._link.call("keymap", name=name, data=base64.b64encode(data).decode())

    def set_repeat(self, delay: int | None = None, rate: int | None = None) -> None:
        """Milliseconds before a held key repeats, and repeats a second. A rate of 0 turns repeating off."""
        self._link.call("repeat", delay=delay, rate=rate)

    def video_raw(self, console: int = 0) -> None:
        """VIDEO_RAW: until this connection closes, the console gets key codes, with the top bit set for a release."""
        self._link.call("video_raw", console=console)

    def video_ascii(self, console: int = 0) -> None:
        """VIDEO_ASCII: the console gets characters again."""
        self._link.call("video_ascii", console=console)

    def video_mouse(self, console: int = 0) -> None:
        """VIDEO_MOUSE: until this connection closes, the console gets mouse packets. EBUSY if the mouse is in use."""
        self._link.call("video_mouse", console=console)

    def video_nomouse(self, console: int = 0) -> None:
        """VIDEO_NOMOUSE: the mouse selects text again."""
        self._link.call("video_nomouse", console=console)

    def video_m_button(self, console: int = 0) -> None:
        """VIDEO_M_BUTTON: packets tell only of the button."""
        self._link.call("video_m_button", console=console)

    def video_m_all(self, console: int = 0) -> None:
        """VIDEO_M_ALL: packets tell of motion too, as they do at first."""
        self._link.call("video_m_all", console=console)

    def video_m_delta(self, console: int = 0) -> tuple[int, int]:
        """VIDEO_M_DELTA: how far the mouse has moved right and down since the last call, or since `video_mouse`."""
        right, down = self._link.call("video_m_delta", console=console)[0]
        return right, down

    def video_m_abs(self, console: int = 0) -> tuple[int, int]:
        """VIDEO_M_ABS: how far the mouse has moved right and down since the daemon started."""
        right, down = self._link.call("video_m_abs", console=console)[0]
        return right, down
