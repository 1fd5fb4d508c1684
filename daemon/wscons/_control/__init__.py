"""The control socket: its wire format, the server and the client."""
