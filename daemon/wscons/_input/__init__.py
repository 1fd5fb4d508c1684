"""From evdev devices to key presses."""
