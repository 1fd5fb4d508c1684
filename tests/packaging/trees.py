import os
from pathlib import Path


def snapshot(root):
    """Every name under `root`, with its mode and its content or target."""
    paths = [Path(folder, name) for folder, folders, files in os.walk(root) for name in folders + files]
    return {
        str(path.relative_to(root)): (
            path.lstat().st_mode,
            os.readlink(path) if path.is_symlink() else path.is_file() and path.read_bytes(),
        )
        for path in paths
    }


def write(root, name, text=""):
    path = root / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.symlink_to(text[3:]) if text.startswith("-> ") else path.write_text(text)
    return path
