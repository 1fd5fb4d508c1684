"""Where pixels go, and the painter that puts a terminal there."""
