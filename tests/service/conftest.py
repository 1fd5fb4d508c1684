from contextlib import closing

import pytest

from tests.service.manager import Manager


@pytest.fixture
def manager(runtime_dir):
    with closing(Manager(runtime_dir)) as manager:
        yield manager
