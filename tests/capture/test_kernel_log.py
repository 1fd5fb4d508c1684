import errno

import pytest

from wscons._capture.kernel_log import KernelLog, Message
from wscons._errors import UserError
from wscons._os.loop import Loop


def test_a_record_becomes_a_line_as_the_kernels_console_prints_it():
    message = Message.parse(b"30,417,5140900,-,caller=T1;caf\\xc3\\xa9\\x0asecond \\x5cx41 \\x1b[2J\n SUBSYSTEM=pci\n")
    assert message[:3] == (417, 6, 5140900)
    assert message.line == "[    5.140900] café\nsecond \\x41 \\x1b[2J\n".encode()


@pytest.mark.parametrize(("setting", "cure"), [("on", "run as root"), ("off", "boot without printk.devkmsg=off")])
def test_a_refusal_names_its_cure(simulated, setting, cure):
    simulated.kernel.write_file("/proc/sys/kernel/printk_devkmsg", f"{setting}\n")
    simulated.kernel.refusal = errno.EPERM
    with pytest.raises(UserError, match=cure):
        KernelLog(Loop(), print)
