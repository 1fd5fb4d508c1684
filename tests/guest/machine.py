"""A QEMU guest with a framebuffer and a PS/2 keyboard, under software emulation."""

import json
import shlex
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager, suppress

from PIL import Image
from qemu.qmp.legacy import QEMUMonitorProtocol

from tests.running import Line
from tests.waiting import eventually

BOOT_TIMEOUT = 300
WIDTH, HEIGHT = 1024, 768
_QUEUED_CHANGES = 16  # of keys. evdev keeps 64 events for a reader, and a change is three.

# QEMU's names for the keys of a US keyboard, with the characters on each.
_KEYCAPS = {
    **{letter: letter + letter.upper() for letter in "abcdefghijklmnopqrstuvwxyz"},
    **{digit: digit + symbol for digit, symbol in zip("1234567890", "!@#$%^&*()", strict=True)},
    "grave_accent": "`~",
    "minus": "-_",
    "equal": "=+",
    "bracket_left": "[{",
    "bracket_right": "]}",
    "backslash": "\\|",
    "semicolon": ";:",
    "apostrophe": "'\"",
    "comma": ",<",
    "dot": ".>",
    "slash": "/?",
    "spc": " ",
    "ret": "\n",
    "tab": "\t",
}
_CHORDS = {cap: "shift-" * shifted + key for key, caps in _KEYCAPS.items() for shifted, cap in enumerate(caps)}


class Machine:
    ADAPTER = f"VGA,xres={WIDTH},yres={HEIGHT}"
    PROCESSORS = "-accel tcg,thread=multi -smp 2"
    AWAIT_BOOT = "systemctl is-system-running --wait"

    def __init__(self, folder):
        """The folder has what build_disk() leaves. The guest sees its share/ as /share."""
        self.share, self.serial_log, self._folder = folder / "share", folder / "serial.log", folder
        self._powered = ExitStack()
        self.mid_line = self._has_agent = False
        self._unread_changes = 0

    def boot(self, options="console=ttyS0 console=tty0 plymouth.enable=0", without=(), initrd="initrd.img"):
        self.power_on(options, without, initrd)
        self.await_agent()

    def power_on(self, options, without=(), initrd="initrd.img"):
        """Cuts the power first, if it is on. ttyS0 goes to the serial log, and ttyS1 to `self.line`.

        `without` names drivers that are not to be loaded unasked. Those of the further displays never are.
        """
        options += " sysctl.kernel.yama.ptrace_scope=3"  # as on a hardened machine: not even root may use ptrace
        options += " modprobe.blacklist=" + ",".join(["cirrus", "virtio_gpu", *without])
        self.cut_power()
        pairs = [socket.socketpair() for _ in range(3)]
        qmp, self._agent, line = (self._powered.enter_context(ours) for ours, _ in pairs)
        fds = [theirs.fileno() for _, theirs in pairs]
        # With norandmaps, QEMU need not translate the C library anew for every process.
        command = f"""qemu-system-x86_64 {self.PROCESSORS} -cpu Nehalem -m 1024 -nic none -display none
            -append 'root=/dev/vda ro mitigations=off norandmaps printk.devkmsg=on {options}'
            -kernel vmlinuz -initrd {initrd} -machine vmport=off -nodefaults
            -drive file=disk.img,format=raw,if=virtio,cache=unsafe
            -vga none -device {self.ADAPTER} -device qemu-xhci,id=usb
            -device cirrus-vga,id=cirrus,romfile= -device virtio-gpu-pci,id=virtio,max_outputs=2,xres=1366,yres=768
            -chardev socket,id=qmp,fd={fds[0]} -mon chardev=qmp,mode=control
            -chardev socket,id=agent,fd={fds[1]} -device virtio-serial -device virtserialport,chardev=agent,name=agent
            -chardev socket,id=line,fd={fds[2]} -serial file:serial.log -serial chardev:line
            -virtfs local,path=share,mount_tag=share,security_model=none,readonly=on"""
        self._qemu = qemu = subprocess.Popen(
            shlex.split(command), cwd=self._folder, stdin=subprocess.DEVNULL, pass_fds=fds
        )
        for _, theirs in pairs:
            theirs.close()
        self._powered.callback(self._disconnect)
        self._powered.enter_context(qemu)
        self._powered.callback(qemu.kill)
        self.line, self._replies = Line(line.fileno()), self._powered.enter_context(self._agent.makefile("rb"))
        self._qmp = QEMUMonitorProtocol(qmp)
        self._qmp.connect()

    def power_off(self, verb="poweroff"):
        """Returns what came down ttyS1 meanwhile. After `reboot` too, the machine stays off."""
        self.qmp("set-action", reboot="shutdown")
        self.run(f"systemd-run --on-active=1 --timer-property=AccuracySec=100ms systemctl {verb}")
        last_words = self.line.until_closed()
        assert self._qemu.wait(BOOT_TIMEOUT) == 0
        return last_words

    def reboot_by(self, command):
        """The command must never return. The next boot has the same options, and finds the memory as it was left."""
        self._send("execute", command, timeout=BOOT_TIMEOUT)
        self.await_agent()

    def cut_power(self):
        self._has_agent = False
        self._powered.close()

    def close(self):
        self.cut_power()
        (self._folder / "disk.img").unlink()

    def _disconnect(self):
        with suppress(Exception):  # it reports that QEMU has gone
            self._qmp.close()

    def _reply(self, timeout):
        self._agent.settimeout(timeout)
        line = self._replies.readline()
        assert line, "QEMU has stopped"
        return json.loads(line)

    def _send(self, *request, timeout):
        self._agent.sendall(json.dumps([*request, timeout]).encode() + b"\n")

    def _ask(self, *request, timeout):
        self._send(*request, timeout=timeout)
        return self._reply(timeout + 60)

    def await_agent(self):
        assert self._reply(BOOT_TIMEOUT) == {"booted": True}
        self._has_agent = True
        self.attempt(self.AWAIT_BOOT, BOOT_TIMEOUT)

    def attempt(self, command, timeout=90):
        """The exit status and output of a shell command, run as root."""
        reply = self._ask("execute", command, timeout=timeout)
        return reply["status"], reply["output"].strip()

    def run(self, command, timeout=90):
        status, output = self.attempt(command, timeout)
        assert status == 0, f"{command!r} ended with {status}:\n{output}"
        return output

    def wait(self, command, accept=bool):
        """Runs a command until its output is accepted."""
        return eventually(lambda: self.attempt(command)[1], accept, timeout=60, pause=0.1)

    def qmp(self, command, **arguments):
        return self._qmp.cmd(command, **arguments)

    @contextmanager
    def disk_stalled(self):
        """The root disk takes a byte a second. The agent may be waiting for it too, and so is left alone."""
        others = dict.fromkeys(["bps_rd", "bps_wr", "iops", "iops_rd", "iops_wr"], 0)
        self.qmp("block_set_io_throttle", device="virtio0", bps=1, **others)
        self._has_agent = False
        try:
            yield
        finally:
            self.qmp("block_set_io_throttle", device="virtio0", bps=0, **others)
            self._has_agent = True

    def _change_keys(self, changes):
        """In one message, or a key would repeat whenever this process is held up between its press and its release."""
        if self._has_agent and self._unread_changes + len(changes) > _QUEUED_CHANGES:
            self._ask("await_idle", timeout=5)  # emulation can keep the daemon busy for longer than the queue lasts
            self._unread_changes = 0
        self._unread_changes += len(changes)
        keys = [{"down": down, "key": {"type": "qcode", "data": key}} for key, down in changes]
        self.qmp("input-send-event", events=[{"type": "key", "data": key} for key in keys])
        time.sleep(0.015 * len(changes))  # the PS/2 controller's queue holds only 16 bytes

    def hold(self, key, down=True):
        self._change_keys([(key, down)])

    def press(self, *chords):
        """Chords such as "ret" or "ctrl-alt-f2"."""
        for chord in chords:
            keys = chord.split("-")
            self._change_keys([(key, True) for key in keys] + [(key, False) for key in reversed(keys)])
            self.mid_line = chord != "ret"

    def type(self, text):
        self.press(*(_CHORDS[character] for character in text))

    def move_mouse(self, kind="rel", **axes):
        """By counts, or with "abs" to a place from 0 to 32767."""
        self.qmp("input-send-event", events=[{"type": kind, "data": {"axis": a, "value": v}} for a, v in axes.items()])
        time.sleep(0.015)

    def hold_button(self, button="left", down=True):
        self.qmp("input-send-event", events=[{"type": "btn", "data": {"down": down, "button": button}}])
        time.sleep(0.015)

    def click(self, *buttons):
        """Such as "left", "middle" or "wheel-up"."""
        for button in buttons:
            self.hold_button(button)
            self.hold_button(button, down=False)

    def vga_text(self):
        """The kernel's console while no display driver is loaded: all of the text memory, through which it scrolls."""
        path = self._folder / "vga.bin"
        self.qmp("pmemsave", val=0xB8000, size=0x8000, filename=str(path))
        return path.read_bytes()[::2].decode("cp437")

    def screenshot(self, **where):
        """What a display adapter shows: the first, or the one that `device` and `head` name."""
        path = self._folder / "screen.ppm"
        self.qmp("screendump", filename=str(path), **where)
        with Image.open(path) as image:
            return image.convert("RGB")
