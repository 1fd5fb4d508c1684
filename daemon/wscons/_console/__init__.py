"""A console: its pty, the other sources of its output, and the stack that decides where output goes."""
