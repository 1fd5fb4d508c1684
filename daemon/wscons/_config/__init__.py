"""From flags, a file and kernel parameters to the daemon's settings."""
