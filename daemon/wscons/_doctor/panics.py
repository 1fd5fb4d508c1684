"""Checks whether a kernel panic would be seen on the screen, and whether it would be kept for the next boot."""

import re
from collections.abc import Iterator

from wscons._doctor.findings import Finding, ok, warning
from wscons._doctor.host import Host
from wscons._doctor.state import DaemonState

_RESERVE_MEM_SINCE = (6, 11)
_BY_NAME = "reserve_mem=1M:4096:oops ramoops.mem_name=oops"
# It turns RAM (1) into reserved memory (2). GRUB would expand the $ of the usual form, and Linux would not boot.
_BY_ADDRESS = "memmap=1M%0x30000000-1+2 ramoops.mem_address=0x30000000 ramoops.mem_size=0x100000"
_REBOOT = "panic=10"


def panics(state: DaemonState) -> Iterator[Finding]:
    yield _drawing(state)
    yield from _keeping(state.host)


def _drawing(state: DaemonState) -> Finding:
    host = state.host
    if state.setting("display") == "none":
        return ok("wscons leaves the screen alone, so a panic looks as it would without wscons")
    config = host.read(f"/boot/config-{host.read('/proc/sys/kernel/osrelease')}").splitlines()
    if host.exists("/sys/module/drm/parameters/panic_screen") or "CONFIG_DRM_PANIC=y" in config:
        return ok("this kernel has drm_panic, and draws a panic over wscons if the display's driver supports that")
    return ok("this kernel lacks drm_panic, so a panic freezes the screen with no message (display none avoids that)")


def _keeping(host: Host) -> Iterator[Finding]:
    backend = host.read("/sys/module/pstore/parameters/backend")
    if backend in ("", "(null)"):
        yield warning("pstore has no backend, so a panic would not be kept", _way_to_keep(host))
    elif host.read("/sys/module/printk/parameters/time") == "N":
        yield warning(f"{backend} would keep a panic, but wscons cannot use undated lines", "boot with printk.time=1")
    elif backend == "ramoops" and host.read("/proc/sys/kernel/panic") == "0":
        yield warning("ramoops would keep a panic only until the power is cut", f"boot with {_REBOOT}, to reboot")
    else:
        yield ok(f"{backend} would keep a panic, for wscons log -b -1 to show after the next boot")


def _way_to_keep(host: Host) -> str:
    if host.exists("/sys/firmware/efi"):
        return "boot with modules_load=efi_pstore efi_pstore.pstore_disable=0"
    version = tuple(map(int, re.findall("[0-9]+", host.read("/proc/sys/kernel/osrelease"))[:2]))
    ramoops = f"ramoops.record_size=0x20000 modules_load=ramoops {_REBOOT}"
    if version >= _RESERVE_MEM_SINCE:
        return f"boot with {_BY_NAME} {ramoops}"
    if host.exists("/sys/firmware/memmap"):  # a PC
        return f"if /proc/iomem has System RAM at 30000000, boot with {_BY_ADDRESS} {ramoops}"
    return f"reserve memory for ramoops in the device tree, and boot with {_REBOOT}"
