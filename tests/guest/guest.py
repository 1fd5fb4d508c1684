"""The guest as its user sees it: wscons installed, a screen to read and a keyboard to type on."""

import base64
import json
import shutil

from tests.guest.image import HERE
from tests.guest.machine import Machine
from tests.guest.reading import Reader
from tests.waiting import eventually
from wscons._fonts import load_typeface

USER, PASSWORD = "tester", "Sesame-42"
PROMPT = "tester@guest:~$"

# The steps of docs/service.md, from the wheels.
INSTALL = """set -e
/opt/wscons/bin/pip install --no-index --find-links /share/wheels 'wscons[uinput]'
ln -s /opt/wscons/bin/wscons /opt/wscons/bin/wsconsd /usr/local/bin/
cp /opt/wscons/share/wscons/systemd/* /etc/systemd/system/
cp /opt/wscons/share/wscons/udev/* /etc/udev/rules.d/
systemctl enable wsconsd
"""

# The boot that docs/debug-a-boot.md is about.
SPOIL_THE_BOOT = "cp /share/programs/*.service /etc/systemd/system/ && systemctl enable broken stuck"


class Guest(Machine):
    def install(self):
        shutil.copytree(HERE / "programs", self.share / "programs")
        self.run(INSTALL, timeout=600)
        self.run(SPOIL_THE_BOOT)
        self.run("setfont -C /dev/tty1 -O /root/kernel.psf")
        (self.share / "kernel.psf").write_bytes(self.fetch("/root/kernel.psf"))
        self.kernel_reader = Reader(load_typeface(str(self.share / "kernel.psf")))
        self.reader = Reader(load_typeface("builtin"))  # the guest has no font installed

    def fetch(self, path):
        return base64.b64decode(self.run(f"base64 {path}"))

    def status(self):
        return json.loads(self.run("wscons status --json"))

    def text(self, reader=None, size=None):
        return (reader or self.reader).read(self.screenshot(), size)

    def see(self, wanted, reader=None, size=None):
        """Waits until QEMU's screenshot shows a string, or satisfies a function. Returns all its text."""
        accept = wanted if callable(wanted) else lambda text: wanted in text
        return eventually(lambda: self.text(reader, size), accept, timeout=90, pause=0.2)

    def see_line(self, line, **how):
        return self.see(lambda text: line in text.splitlines(), **how)

    def see_last(self, ending, **how):
        """The kernel's blinking cursor reads as an underscore or as no glyph at all."""
        return self.see(lambda text: text.rstrip(" _¿").endswith(ending), **how)

    def log_in(self, **how):
        self.see_last("guest login:", **how)
        self.type(f"{USER}\n")
        self.see_last("Password:", **how)
        self.type(f"{PASSWORD}\n")
        self.see_last(PROMPT, **how)

    def stop_service(self):
        self.run("chvt 8; systemctl stop wsconsd; chvt 1; rm -f /etc/default/wscons; systemctl reset-failed")

    def start_service(self, options=""):
        self.stop_service()
        self.run(f"echo 'WSCONSD_OPTIONS={options}' >/etc/default/wscons && systemctl start wsconsd")

    def vt_state(self, number=8):
        return json.loads(self.run(f"python3 -S /share/programs/vt_state.py {number}"))

    def use_kernel_console(self):
        """Fails unless tty1 is in front, drawn by the kernel, and hears the keyboard."""
        self.wait("cat /sys/class/tty/tty0/active", "tty1".__eq__)
        self.run("systemctl restart getty@tty1")
        self.see(lambda text: "tty1" in text and "nobody-here" not in text, self.kernel_reader)
        self.see_last("guest login:", reader=self.kernel_reader)
        self.type("nobody-here")
        self.see("guest login: nobody-here", self.kernel_reader)
