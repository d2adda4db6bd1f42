import random

import pytest
import sqlalchemy as sa

from railkernel.reference import register as reference
from railkernel.register.versions import STATUSES, period_of
from railkernel.storage.tables import records
from tests.support.gates import START, closure, deliver
from tests.support.railways import refused


def line(length_mm, name="T"):
    return {"tracks": [{"id": name, "length_mm": length_mm}]}


def day(number):
    return f"2027-01-{number:02}T00:00Z"


def vector(register, at, **options):
    return [it.number for it in register.snapshot(at, **options).versions]


def test_the_covering_version_that_starts_latest_applies(register):
    deliver(register, line(3), start=day(20))
    deliver(register, line(1), start=day(1))
    deliver(register, line(2), start=day(10), until=day(12))
    deliver(register, line(9, "U"), owner="other", start=day(5), until=day(11))
    assert vector(register, START) == []
    assert vector(register, "2027-01-09T23:59:59.999Z") == [2, 4]
    assert vector(register, "2027-01-10T01:00+01:00") == [3, 4]
    assert vector(register, day(12)) == [2]
    assert register.snapshot(day(12)).network.tracks[0].length_mm == 1
    assert vector(register, "2400-01-01T00:00Z") == [1]
    periods = register.periods(day(2))
    assert [(a.day, b and b.day, [it.number for it in c]) for a, b, c in periods] == [
        (2, 5, [2]),
        (5, 10, [2, 4]),
        (10, 11, [3, 4]),
        (11, 12, [3]),
        (12, 20, [2]),
        (20, None, [1]),
    ]
    assert [it.number for it in register.versions(day(12), day(20))] == [2]
    assert [it.number for it in register.versions(owner="other")] == [4]


def test_a_status_moves_forward_and_is_recorded(register, clock):
    deliver(register, line(1))
    deliver(register, line(2), start=day(1), status="provisional")
    assert vector(register, day(2)) == [1]
    assert vector(register, day(2), statuses=["released", "provisional"]) == [2]
    clock.set("2026-12-02T00:00Z")
    register.set_status(2, "released")
    assert vector(register, day(2)) == [2]
    clock.set("2026-12-03T00:00Z")
    moves = register.set_status(2, "withdrawn").transitions
    assert [(it.status, it.at.day) for it in moves] == list(zip(STATUSES, (1, 2, 3), strict=True))
    assert vector(register, day(2)) == [1]
    with refused("contradiction", "cannot become released"):
        register.set_status(2, "released")
    with refused("unknown-name"):
        register.set_status(3, "released")
    known = ["2026-11-30T00:00Z", "2026-12-01T12:00Z", "2026-12-02T00:00Z", "2026-12-04T00:00Z"]
    assert [vector(register, day(2), known_at=it) for it in known] == [[], [1], [2], [1]]


def test_repeating_a_delivery_changes_nothing_but_going_back_does(register):
    numbers = [deliver(register, line(it)).number for it in (1, 1, 2, 1)]
    assert numbers == [1, 1, 2, 3]


def test_a_renamed_and_moved_signal_keeps_its_history(register, example):
    deliver(register, example.network)
    example.item("signals", "Bk7")["name"] = "Sbk 7"
    example.network["signals"].append(
        {"id": "V", "track": "MS1", "offset_mm": 5, "direction": "up", "kind": "distant"}
    )
    deliver(register, example.network, start=day(1))
    example.item("signals", "V").update(offset_mm=7, name="Va")
    deliver(register, example.network, start=day(5), until=day(7))
    states = register.history("signal", "V")
    assert [(it.valid_from.day, it.object.content["offset_mm"]) for it in states] == [
        (1, 5),
        (5, 7),
        (7, 5),
    ]
    assert len(register.history("signal", "Bk7")) == 2
    assert len(register.history("signal", "Bk8")) == 1
    differences = register.diff(START, day(5))
    assert [(it.key, it.fields, it.before is None) for it in differences] == [
        ("Bk7", ("name",), False),
        ("V", (), True),
    ]
    assert register.diff(START, day(5), classes=["track"]) == []


def test_only_what_changes_is_stored(register):
    tracks = [{"id": f"T{n}", "length_mm": 1} for n in range(300)]
    deliver(register, {"tracks": tracks})
    for track in tracks[:3]:
        track["length_mm"] = 2
    deliver(register, {"tracks": tracks[::-1]}, start=day(1))
    with register._database.reading() as connection:
        assert connection.scalar(sa.select(sa.func.count()).select_from(records)) == 303


def test_random_deliveries_read_back_whole_as_the_reference_chooses(register):
    chance, given = random.Random(4), {}
    for _ in range(40):
        owner, start = chance.choice("abc"), chance.randint(1, 12)
        tracks = {f"{owner}{n}": chance.randint(1, 2) for n in chance.sample(range(5), 3)}
        document = {"tracks": [{"id": key, "length_mm": mm} for key, mm in tracks.items()]}
        until = chance.choice([None, day(start + chance.randint(1, 5))])
        version = deliver(register, document, owner, day(start), until, chance.choice(STATUSES))
        given[version.number] = tracks
    periods = list(map(period_of, register.versions()))
    for statuses in (["released"], ["released", "provisional"]):
        for at in register.versions():
            now = period_of(at).from_ms
            wanted = [
                it.number for it in periods if reference.is_in_force(it, periods, now, statuses)
            ]
            snapshot = register.snapshot(at.valid_from, statuses=statuses)
            assert [it.number for it in snapshot.versions] == wanted
            found = {it.id: it.length_mm for it in snapshot.network.tracks}
            assert found == {key: mm for number in wanted for key, mm in given[number].items()}


@pytest.mark.parametrize(
    ("code", "change"),
    [
        ("ambiguous", {"start": "2027-01-01T00:00"}),
        ("bad-value", {"start": "soon"}),
        ("contradiction", {"until": START}),
        ("unknown-name", {"status": "final"}),
        ("bad-value", {"owner": "a\0b"}),
        ("duplicate", {"data": {"tracks": line(1)["tracks"] * 2}}),
        ("unknown-name", {"data": {"objects": {"balise": [{"id": "B"}]}}}),
        ("unknown-name", {"data": closure("nowhere")}),
        ("bad-value", {"data": closure("*")}),
        (
            "unknown-name",
            {"data": {"tracks": [{"id": "T", "length_mm": 1, "attributes": {"clossed": True}}]}},
        ),
    ],
)
def test_a_bad_delivery_leaves_nothing(register, code, change):
    with refused(code):
        deliver(register, **{"data": line(1)} | change)
    assert register.versions() == []


def test_deliveries_in_bulk_are_all_added_or_none(register, example):
    good = {"data": example.railway().network, "owner": "net", "status": "released"}
    good["valid_from"] = START
    with refused("unknown-name"):
        register.add_many([good, good | {"data": closure("nowhere")}])
    assert register.versions() == []
    assert len(register.add_many([good, good | {"data": closure("MS1")}])) == 2
