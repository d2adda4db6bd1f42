import pytest

import railkernel as rk
from tests.support.gate_line import start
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


@pytest.fixture
def empty(db, clock):
    """Whatever a test does to it, its log verifies and each decision replays."""
    with rk.Gate(db, clock=clock) as gate:
        yield gate
        assert gate.verify().faults == ()
        decisions = [it for it in gate.changes() if it.body["event"] == "decision"]
        assert all(gate.replay(it.seq) for it in decisions)


@pytest.fixture
def line(empty):
    return start(empty)
