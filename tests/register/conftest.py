import pytest

import railkernel as rk
from tests.support.gates import Clock


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def register(db, clock):
    with rk.Register(db, clock=clock) as register:
        yield register
