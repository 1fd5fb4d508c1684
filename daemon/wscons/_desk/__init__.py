"""What the person at the keyboard and mouse does: hotkeys, scrolling back, searching, selecting."""
