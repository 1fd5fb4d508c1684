"""The control socket itself."""

import _socket  # `socket` adds nothing that is needed here, and is slow to import
from pathlib import Path

from wscons._control import paths

MAX_CLIENTS = 64


class Listener:
    """Clients can connect and send at once. The kernel keeps them waiting until a `Server` takes them."""

    def __init__(self, runtime_dir: Path) -> None:
        self.path = runtime_dir / paths.SOCKET
        self._socket = _socket.socket(_socket.AF_UNIX, _socket.SOCK_STREAM)
        # Under another name until it listens: whoever sees it can connect.
        draft = self.path.with_suffix(".new")
        draft.unlink(missing_ok=True)
        with paths.socket_address(runtime_dir, draft.name) as address:
            self._socket.bind(address)
        draft.chmod(0o600)
        self._socket.listen(MAX_CLIENTS)
        draft.replace(self.path)

    def detach(self) -> int:
        """The descriptor, which is then the caller's to close."""
        return self._socket.detach()

    def close(self) -> None:
        self.path.unlink(missing_ok=True)
        self._socket.close()
