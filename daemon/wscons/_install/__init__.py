"""Puts the service in place, and takes it away. Removal needs only the standard library: no build."""
