"""The real screen and keyboard, shared with the kernel through a virtual terminal."""
