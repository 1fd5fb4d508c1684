"""The tools that build an initramfs: where each wants its hooks, and how an image is rebuilt and listed."""

from typing import NamedTuple

EARLY_RECORDER = "wscons-early"


class Tool(NamedTuple):
    name: str  # also that of our folder of hooks for the tool
    program: str
    home: str  # the tool's own folder, in which it looks for hooks
    hooks: str
    packaged_hooks: str
    main_hook: str
    rebuild: str
    lister: str


# dracut comes second, because Debian installs parts of it beside initramfs-tools.
TOOLS = [
    Tool(
        "initramfs-tools",
        "/usr/sbin/mkinitramfs",
        "/etc/initramfs-tools",
        "/etc/initramfs-tools",
        "/usr/share/initramfs-tools",
        "hooks/wscons",
        "update-initramfs -u",
        "/usr/bin/lsinitramfs",
    ),
    Tool(
        "dracut",
        "/usr/bin/dracut",
        "/usr/lib/dracut/modules.d",
        "/usr/lib/dracut/modules.d/90wscons",
        "/usr/lib/dracut/modules.d/90wscons",
        "module-setup.sh",
        "dracut --force",
        "/usr/bin/lsinitrd",
    ),
]
