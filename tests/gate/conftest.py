import pytest

import railkernel as rk
from tests.support.gates import Clock, fill


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def gate(db, clock, example):
    """With a generated plan in service for each train of the example."""
    with rk.Gate(db, clock=clock, engine="both") as gate:
        yield fill(gate, example)
        assert gate.verify().faults == ()
