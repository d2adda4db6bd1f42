import pytest

import railkernel as rk
from tests.gates import Clock


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def register(db, clock):
    with rk.Register(db, clock=clock) as register:
        yield register
