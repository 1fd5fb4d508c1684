"""Our declarations against those of libfuse's fuse_common.h, which the other tests try in only one version."""

import pytest

from wscons._device.fuse_abi import ffi
from wscons._device.libfuse import file_info_type


@pytest.mark.parametrize(("version", "before", "after"), [(314, 12, 12), (316, 12, 12), (317, 16, 40), (318, 16, 40)])
def test_the_files_handle_is_found_however_a_machine_aligns_it(version, before, after):
    """The bytes of the fields on each side of `fh`. On x86-64, padding would hide a missing word."""
    fields = {name: ffi.sizeof(field.type) for name, field in ffi.typeof(file_info_type(version)).item.fields}
    assert fields["flags"] + fields["bit_fields"] == before
    assert fields["rest"] >= after
