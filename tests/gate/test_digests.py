"""What does and does not change the digest by which the gate knows a run."""

import pytest

from railkernel.model.record import digest
from railkernel.model.timetable import Timetable
from railkernel.steering.compile.runs import run_basis
from railkernel.workflows.bookings import bookings_of, stock_by_id


def timetable(zone="UTC", revision="1", kg=80_000, change=None, **own):
    calls = [
        {"operating_point": "A", "departure": "08:00"},
        {"operating_point": "B", "change": change},
        {"operating_point": "C"},
    ]
    run = {
        "train": "RE 1",
        "rolling_stock": "unit",
        "days": {"first": "2027-01-04"},
        "calls": calls,
    }
    stock = [{"id": "unit", "dynamics": {"mass_kg": kg}}]
    return Timetable(revision=revision, zone=zone, runs=[run | own], rolling_stock=stock)


def booking(made):
    (found,) = bookings_of(made, stock_by_id(made.rolling_stock))
    return found


def with_own(**fields):
    made = timetable()
    return made.model_copy(update={"runs": (made.runs[0].model_copy(update=fields),)})


@pytest.mark.parametrize(
    "other",
    [
        timetable(zone="Europe/Berlin"),
        with_own(zone="Europe/Berlin"),
        timetable(kg=90_000),
        timetable(change={"number": "RE 2"}),
    ],
)
def test_another_zone_stock_or_change_is_another_run(other):
    assert booking(other).content != booking(timetable()).content


@pytest.mark.parametrize(
    ("made", "revision"), [(timetable(revision="2"), "2"), (with_own(revision="3"), "3")]
)
def test_a_revision_stands_beside_the_digest(made, revision):
    _, run_digest = booking(timetable()).origin.basis
    assert booking(made).origin.basis == (revision, run_digest)


def test_the_gate_and_a_file_give_one_basis():
    made = timetable(zone="Europe/Berlin", change={"number": "RE 2"})
    digests = {stock.id: digest(stock) for stock in made.rolling_stock}
    assert run_basis(made, made.runs[0], digests) == booking(made).origin.basis


def test_the_order_of_keys_does_not_count():
    assert digest({"a": 1, "b": 2}) == digest({"b": 2, "a": 1})


def test_a_top_speed_that_equals_the_default_counts_if_only_the_run_states_it():
    stated = timetable(change={"dynamics": {"max_speed_kmh": 120}})
    assert booking(stated).content != booking(timetable(change={"dynamics": {}})).content
