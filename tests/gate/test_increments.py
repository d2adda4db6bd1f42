"""A gate that follows changes one by one is in the state of one that starts from nothing."""

from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railkernel as rk
from railkernel.gate import serving
from railkernel.gate.gate import parts_of
from railkernel.gate.layered import Layered
from railkernel.model import Fact, Settings
from railkernel.steering.compile import routes
from railkernel.storage import agenda
from railkernel.storage.arrivals import Arrival, read_with_arrivals
from railkernel.storage.cache import Cache
from railkernel.storage.journal import document
from tests.simulation.simulator import Simulator, instant
from tests.support.gate_line import (
    DAY,
    RULES,
    close,
    manual_routes,
    network,
    other,
    run,
    start,
    timetable,
)
from tests.support.gates import causes, deliver
from tests.support.railways import edited


def all_manual(gate, day=None):
    """What `manual` would list if it went through every train."""
    parts = parts_of(gate)
    with parts.database.reading() as connection:
        return list(serving.Standings(connection, parts).manual(day and (lambda _: [day])))


def words(gate):
    """All that the gate holds of its timetable."""
    trains = parts_of(gate).current().trains

    def said(booking):
        origin = booking.origin.basis, booking.content, booking.inherited
        return *origin, booking.days, booking.is_day_run, booking.sequence

    by_name = {
        name: train._replace(bookings=list(map(said, train.bookings)))
        for name, train in trains.by_name.items()
    }
    return by_name, dict(trains.stock), sorted(trains.names()), trains.sequence, trains.depth


def assert_nothing_is_left_to_do(fresh):
    """If the generator looks at every train, it finds no plan that it had missed."""
    unplanned = {it.train for it in fresh.generate().unplanned}
    parts = parts_of(fresh)
    with parts.transaction() as writing:
        agenda.put_lacking(writing.connection, parts.current().trains.by_name)
    outcome = fresh.generate()
    assert outcome.receipts == []
    assert {it.train for it in outcome.unplanned} == unplanned


def compare_with_fresh_gates(seed, folder, steps):
    simulator = Simulator(seed, folder)
    step, clock = simulator.step, lambda: instant(simulator.now)

    def compared(name):
        step(name)
        gate = simulator.gate
        with rk.Gate(simulator.db, create=False, clock=clock) as fresh:
            assert words(gate) == words(fresh)
            assert list(gate.manual()) == all_manual(fresh)
            day = instant(simulator.now).date()
            assert list(gate.manual(day)) == all_manual(fresh, day)
            if name == "generate":
                assert_nothing_is_left_to_do(fresh)
                loaded = parts_of(fresh).current()
                timeline, plans = loaded.timeline.of(loaded.trains.by_name), gate.plans()
                runs = [loaded.trains.train(it.train).booking_on(it.days[0]) for it in plans]
                pieces = timeline.reissued([it.plan for it in plans], [it.content for it in runs])
                assert all(timeline.validate([it for some in pieces for it in some], "rust"))

    simulator.step = compared
    return simulator.run(steps)


@pytest.mark.parametrize("seed", [11])
def test_after_each_step_of_a_history_a_fresh_gate_agrees(seed, tmp_path):
    assert compare_with_fresh_gates(seed, tmp_path, 30)["served"]


@settings(max_examples=40)
@given(
    st.lists(st.dictionaries(st.integers(0, 40).map(str), st.none() | st.integers(), max_size=20))
)
def test_a_layered_mapping_is_a_dict_whose_earlier_states_stay(changes):
    states = [(Layered(), {})]
    for change in changes:
        layered, plain = states[-1]
        plain = {name: it for name, it in (plain | change).items() if it is not None}
        states.append((layered.changed(change), plain))
    last, final = states[-1]
    for layered, plain in states:
        assert list(layered.items()) == list(plain.items())
        assert len(layered) == len(plain)
        assert layered.in_order(map(str, range(41))) == list(plain)
        differing = {it for it in plain | final if plain.get(it) is not final.get(it)}
        assert set(layered.differing(last)) == differing


def test_a_whole_timetable_stores_only_what_it_changes(line, db, clock):
    with rk.Gate(db, clock=clock) as follower:
        follower.manual()
        line.submit_timetable(timetable(run(days=DAY, load="17 t"), revision="day"), merge=True)
        for number, minute in enumerate((31, 32), start=2):
            revised = timetable(run(times=("08:00", f"08:{minute}")), other(), revision=str(number))
            line.submit_timetable(revised, sequence=number)
        with line._database.reading() as connection:
            assert b"RB 9" not in document(connection, line.changes()[-1].body["document"])
        with rk.Gate(db, clock=clock) as fresh:
            assert words(line) == words(follower) == words(fresh)


def test_a_fact_follows_a_name_that_is_spelt_otherwise_as_trains_come_and_go(empty):
    start(empty, run(), other(), run("re 1", times=("10:00", "10:30")))
    heavy = {"object": "train", "attribute": "axle_load", "value": "25 t", "override": True}
    empty.submit_timetable(timetable(revision="2"), merge=True, cancel=["re 1"])
    empty.submit_facts([Fact(id="Re 1", **heavy)])
    empty.generate()
    assert manual_routes(empty) == ["A-B", "B-C"]
    empty.submit_timetable(timetable(run("re 1"), revision="3"), merge=True, generate=True)
    assert manual_routes(empty) == []
    empty.submit_timetable(timetable(revision="4"), merge=True, cancel=["re 1"])
    assert causes(empty) == {"RE 1": "stale"}


def test_a_plan_has_the_same_basis_whichever_trains_are_compiled_with_it(empty):
    start(empty)
    facts = [Fact(object="train", id="rb 9", attribute="mass", value="90 t")]
    empty.submit_facts(facts)
    from_files = rk.Railway(
        rk.model.Network(**network()), timetable(run(), other()), rules=RULES, facts=facts
    )
    assert [bool(empty.submit(it)) for it in rk.generate(from_files).plans] == [True, True]


def test_a_submission_is_checked_again_if_another_process_has_revised_its_train(line, db, clock):
    plans = {it.train: edited(it.plan, lambda plan: plan.update(id="new")) for it in line.plans()}
    with rk.Gate(db, clock=clock) as second:
        second.submit_timetable(timetable(run(load="25 t"), revision="2"), merge=True)
    assert not line.submit(plans["RE 1"])
    with rk.Gate(db, clock=clock) as second:
        close(second, "XY")
    assert not line.submit(plans["RB 9"])


def test_a_draft_gives_way_to_a_change_that_comes_before_it_is_stored(empty, monkeypatch):
    from railkernel.gate import generating

    def draft_then_close(*arguments):
        monkeypatch.undo()
        drafts = generating.draft_plans(*arguments)
        close(empty, "BC")
        return drafts

    monkeypatch.setattr(generating, "draft_plans", draft_then_close)
    start(empty)
    assert manual_routes(empty) == ["B-C"]
    assert empty.manual() == []


def test_a_network_of_a_delivery_that_was_rolled_back_is_not_used(line):
    closed, renamed = network(), network()
    closed["tracks"][-1]["attributes"]["closed"] = True
    renamed["tracks"][-1]["name"] = "branch"
    period = {"owner": "net", "status": "released", "valid_from": "2027-01-01T00:00Z"}
    with pytest.raises(rk.InputError):
        line.register.add_many(
            [{"data": rk.model.Network(**renamed), **period}, {"data": [], **period}]
        )
    line.register.add(rk.model.Network(**closed), **period)
    line.recheck()
    assert causes(line) == {"RB 9": "failed"}


def test_the_check_before_departure_compares_the_two_forms_of_each_route(
    station, clock, monkeypatch
):
    merge(station, trip("one", 0, "B1"), trip("two", 1, "B2"))
    monkeypatch.setattr(routes, "is_equipped", lambda route, _: route.id != "from 2")
    clock.set("2027-03-01T07:55+01:00")
    assert station.check_departures() == 2
    (manual,) = station.manual()
    assert "the kernel and the reference disagree on route from 2" in manual.reasons[0]


def test_one_train_is_read_by_its_name(line):
    close(line, "BC")
    assert [it.train for it in line.plans(train="RB 9")] == ["RB 9"]
    assert line.plans(day=DAY, train="RE 1") == line.plans(train="\0") == []
    assert [it.cause for it in line.manual(train="RE 1")] == ["stale"]
    assert line.manual(train="RB 9") == line.manual(train="nobody") == []


def test_an_unknown_train_is_told_of_the_nearest_name(line):
    (plan,) = line.plans(train="RE 1")
    receipt = line.submit(plan.xml.replace(b'train="RE 1"', b'train="RE 11"'))
    assert "did you mean RE 1?" in str(receipt)


def test_a_database_of_schema_0002_gets_its_agenda(line, db, clock):
    line.submit_timetable(timetable(run("RE 2"), revision="2"), merge=True)
    plans = line.plans()
    with line._database.writing() as connection:
        for statement in (
            "DROP TABLE agenda",
            "ALTER TABLE plans DROP COLUMN day_count",
            "ALTER TABLE plans DROP COLUMN new_numbers",
            "UPDATE alembic_version SET version_num = '0002'",
        ):
            connection.exec_driver_sql(statement)
    line.close()
    with rk.Gate(db, create=False, clock=clock) as migrated:
        assert causes(migrated) == {"RB 9": "stale", "RE 1": "stale", "RE 2": "no-plan"}
        assert migrated.recheck() == 2
        assert migrated.plans("network") == plans
        assert len(migrated.generate().receipts) == 1


def test_a_cache_keeps_more_values_while_they_are_small():
    cache = Cache(2, lambda value: value)
    for key, share in enumerate([0.25] * 6):
        cache.get(key, lambda share=share: share)
    assert list(cache.ready()) == [2, 3, 4, 5]
    for key in ("large", "larger", "largest"):
        cache.get(key, lambda: 1)
    assert list(cache.ready()) == ["larger", "largest"]


def test_settings_of_version_1_keep_their_arrivals():
    stored = b'{"sections": [{"route": "A-B", "manual": true}], "arrivals": [[3, 5]]}'
    fields, arrivals = read_with_arrivals("settings", stored)
    assert Settings(**fields).sections[0].route == "A-B"
    assert arrivals == [Arrival(3, 5)]


@pytest.fixture
def station(tmp_path, clock):
    """A gate with a station B of two tracks between A and C. The ways from both merge after it."""
    ways = {
        "A": ["A"],
        "into 1": ["B1"],
        "into 2": ["B2"],
        "from 1": ["C1", "C"],
        "from 2": ["C2", "C"],
    }
    joints = [
        [("A", "B1"), ("A", "B2")],
        [("B1", "C1")],
        [("B2", "C2")],
        [("C1", "C"), ("C2", "C")],
    ]
    whole = {"from_mm": 0, "to_mm": 1_000_000}
    track = {"length_mm": 1_000_000, "attributes": {"closed": False}}
    track["speed_limits"] = [whole | {"speed_kmh": 100}]

    def connection(a, b):
        return {"a": {"track": a, "end": "end"}, "b": {"track": b, "end": "begin"}}

    layout = {
        "tracks": [track | {"id": it} for it in ("A", "B1", "B2", "C1", "C2", "C")],
        "switches": [
            {"id": f"W{number}", "connections": [connection(*it) for it in pairs]}
            for number, pairs in enumerate(joints)
        ],
        "routes": [
            {"id": name, "equipped": True, "path": [whole | {"track": it} for it in tracks]}
            for name, tracks in ways.items()
        ],
        "operating_points": [
            {"id": name, "locations": [{"track": it, "offset_mm": 600_000} for it in tracks]}
            for name, tracks in {"A": ["A"], "B": ["B1", "B2"], "C": ["C"]}.items()
        ],
    }
    with rk.Gate(tmp_path / "station.db", clock=clock) as gate:
        gate.submit_rules(RULES)
        deliver(gate.register, layout)
        yield gate


def trip(train, minute, track=None, **more):
    """It stops at B for an hour."""
    calls = [
        {"operating_point": "A", "departure": f"8:{minute:02}"},
        {"operating_point": "B", "arrival": f"8:{minute + 2:02}", "departure": f"9:{minute:02}"},
        {"operating_point": "C", "arrival": f"9:{minute + 3:02}"},
    ]
    calls[1]["track"] = track
    return run(train, calls=calls, **more)


def merge(gate, *runs):
    gate.submit_timetable(timetable(*runs, revision=runs[0]["train"]), merge=True, generate=True)


def last_section(gate, train):
    (plan,) = gate.plans(train=train)
    return plan.plan.sections[-1]


def test_a_train_that_is_planned_alone_knows_who_merges_ahead_of_it(station):
    merge(station, trip("long before", 2, "B2"), trip("ahead", 20, "B2"))
    merge(station, trip("same way", 22, "B1"), trip("behind", 30, "B2"))
    merge(station, trip("new", 25, "B1"))
    assert last_section(station, "new").priority_trains == ("ahead",)


@pytest.mark.parametrize("minute", [12, 28])
@pytest.mark.parametrize("others", [0, 2])
def test_a_published_train_keeps_clear_of_the_plans_in_service(station, minute, others):
    for number in range(others):
        merge(station, trip(f"on another day {number}", 0, days=date(2027, 4, 1)))
    merge(station, trip("first", 20, published=True))
    tomorrow = trip("tomorrow", 0, days=date(2027, 5, 1))
    merge(station, trip("second", minute, published=True), tomorrow)
    assert last_section(station, "first").route == "from 1"
    assert last_section(station, "second").route == "from 2"
