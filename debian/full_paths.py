"""Gives the commands in units and udev rules their full paths, because systemd would look in /usr/local first."""

import sys
from pathlib import Path

from wscons._install.contents import with_full_paths

for path in map(Path, sys.argv[1:]):
    path.write_text(with_full_paths(path.read_text(), "/usr/bin"))
