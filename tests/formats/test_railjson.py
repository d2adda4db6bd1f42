"""On documents of our own: two tracks from the west and two to the east, meeting in one switch."""

import json

import pytest

import railkernel as rk
from railkernel.formats.railway.inputs import network_from, rolling_stock_from, timetable_from
from railkernel.model.clock import clock_text
from tests.support.railways import refused

RULES = """
criterion power-supply
    require train.traction = "electric" implies train.power_systems intersects track.power_systems
criterion neutral require train.stands implies not track.neutral_section
"""
UP = "START_TO_STOP"


def infra(kind="double_slip_switch", group="A1_B1", to="e1", ports=("A1", "A2", "B1", "B2")):
    tracks = dict(zip(ports, ("w1", "w2", "e1", "e2"), strict=True))
    ends = {
        port: {"track": it, "endpoint": "END" if it[0] == "w" else "BEGIN"}
        for port, it in tracks.items()
        if port
    }
    route = {"entry_point_direction": UP, "release_detectors": []}
    return {
        "version": "3.4.7",
        "track_sections": [
            {"id": it, "length": 1000.0, "extensions": {"sncf": {"track_name": f"V{it[1]}"}}}
            for it in tracks.values()
        ],
        "switches": [{"id": "x", "switch_type": kind, "ports": ends}],
        "detectors": [{"id": "d", "track": "w1", "position": 900}],
        "buffer_stops": [
            {"id": "west", "track": "w1", "position": 0},
            {"id": "east", "track": to, "position": 1000},
        ],
        "signals": [
            {
                "id": "s",
                "track": "w1",
                "position": 880,
                "direction": UP,
                "logical_signals": [{"signaling_system": "BAL"}],
            }
        ],
        "routes": [
            route
            | {
                "id": "in",
                "entry_point": {"id": "west"},
                "exit_point": {"id": "d"},
                "switches_directions": {},
            },
            route
            | {
                "id": "out",
                "entry_point": {"id": "d"},
                "exit_point": {"id": "east"},
                "switches_directions": {"x": group},
            },
        ],
        "operational_points": [
            {
                "id": "E",
                "parts": [{"track": "e1", "position": 800}, {"track": "e2", "position": 800}],
                "extensions": {"identifier": {"uic": 7}, "sncf": {"trigram": "EST", "ch": "BV"}},
            }
        ],
        "electrifications": [wires("25000V", "w1", 0, 1000), wires("25000V", "e1", 0, 1000)],
        "neutral_sections": [],
    }


def wires(voltage, track, begin, end):
    return {
        "id": f"{voltage} {track} {begin}",
        "voltage": voltage,
        "track_ranges": [{"track": track, "begin": begin, "end": end}],
    }


def stock(*modes):
    curves = {"modes": {mode: {"is_electric": mode != "thermal"} for mode in modes}}
    return {"name": "unit", "length": 99.9991, "max_speed": 30, "effort_curves": curves}


def schedule(destination=None, **more):
    path = [
        {"id": "a", "track": "w1", "offset": 500_000},
        {"id": "b", **(destination or {"uic": 7})},
    ]
    return {
        "train_name": "T",
        "rolling_stock_name": "unit",
        "start_time": "2026-12-14T23:59:50+01:00",
        "path": path,
    } | more


def dumped(document):
    return json.dumps(document).encode()


def generate(document, train=None, modes=("25000V",)):
    timetable = timetable_from(dumped([train or schedule()]))
    timetable = timetable.model_copy(
        update={"rolling_stock": rolling_stock_from(dumped(stock(*modes)))}
    )
    railway = rk.Railway(network_from(dumped(document)), timetable, rules=rk.Catalogue(RULES))
    return rk.generate(railway, engine="both")


def findings(*arguments, **options):
    (proposal,) = generate(*arguments, **options).proposals
    return [
        (s.route, it.criterion, str(it.verdict)) for s in proposal.sections for it in s.findings
    ]


@pytest.mark.parametrize(
    ("kind", "group", "to", "ports"),
    [
        ("link", "STATIC", "e1", ("A", None, "B", "")),
        ("point_switch", "A_B1", "e1", ("A", None, "B1", "B2")),
        ("point_switch", "A_B2", "e2", ("A", None, "B1", "B2")),
        ("crossing", "STATIC", "e1", None),
        ("single_slip_switch", "STATIC", "e1", None),
        ("single_slip_switch", "A1_B2", "e2", None),
        ("double_slip_switch", "A1_B1", "e1", None),
        ("double_slip_switch", "A1_B2", "e2", None),
        ("own", "over", "e2", None),
    ],
)
def test_routes_follow_every_switch_type(kind, group, to, ports):
    document = infra(kind, group, to, *[ports] * bool(ports))
    document["extended_switch_types"] = [
        {"id": "own", "groups": {"over": [{"src": "A1", "dst": "B2"}]}}
    ]
    path = network_from(dumped(document)).routes[1].path
    assert [(it.track, it.from_mm, it.to_mm) for it in path] == [
        ("w1", 900_000, 1_000_000),
        (to, 0, 1_000_000),
    ]


def test_track_circuits_lie_between_detectors():
    circuits = network_from(dumped(infra())).track_circuits
    assert [[span.track for span in it.spans] for it in circuits] == [
        ["w1"],
        ["e1", "e2", "w1", "w2"],
    ]


def test_uncovered_track_is_unwired_but_an_absent_list_says_nothing():
    document = infra()
    assert findings(document) == []
    document["electrifications"][1] = wires("25000V", "e1", 0, 999.99)
    assert findings(document) == [("out", "power-supply", "false")]
    assert findings(document, modes=("25000V", "thermal")) == []
    del document["electrifications"]
    assert {it[2] for it in findings(document)} == {"unknown"}


def test_two_power_systems_on_one_track():
    document = infra()
    document["electrifications"] += [
        wires("1500V", "w1", 0, 1000),
        wires("1500V", "e1", 0, 400.0004),
    ]
    assert findings(document) == []
    document["electrifications"][1] = wires("25000V", "e1", 400.0004, 1000)
    assert findings(document) == [("out", "power-supply", "false")]
    assert findings(document, modes=("25000V", "1500V")) == []


@pytest.mark.parametrize(
    ("direction", "speed", "bars"), [(UP, 0, True), ("STOP_TO_START", 0, False), (UP, 10, False)]
)
def test_a_neutral_section_bars_a_start_in_its_direction(direction, speed, bars):
    extent = {"track": "w1", "begin": 390, "end": 400.0001, "direction": direction}
    document = infra() | {"neutral_sections": [{"id": "n", "track_ranges": [extent]}]}
    assert findings(document, schedule(initial_speed=speed)) == [("in", "neutral", "false")] * bars


def test_gauges_unite_and_gaps_stay_unknown_as_does_track_before_a_signal():
    document = infra()
    limits = [{"begin": 0, "end": 20, "category": "G1"}, {"begin": 10, "end": 30, "category": "GC"}]
    document["track_sections"][0]["loading_gauge_limits"] = limits
    w1, w2, e1, _ = network_from(dumped(document)).tracks
    assert [(it.from_mm, it.to_mm, *it.attributes.values()) for it in w1.ranges] == [
        (0, 10_000, ("G1",)),
        (10_000, 20_000, ("G1", "GC")),
        (20_000, 30_000, ("GC",)),
        (0, 1_000_000, ("25000V",)),
        (900_000, 1_000_000, ("BAL",)),
    ]
    assert (w2.ranges, e1.ranges[-1].direction) == ((), "up")


def test_a_speed_limit_applies_by_tag():
    extent = {"track": "e1", "begin": 0, "end": 1000}
    limit = {
        "id": "v",
        "speed_limit": 20,
        "speed_limit_by_tag": {"slow": 5},
        "track_ranges": [extent],
    }
    document = infra() | {"speed_sections": [limit]}
    plain, slow = (
        generate(document, schedule(speed_limit_tag=it)).plans[0].sections[1]
        for it in (None, "slow")
    )
    assert plain.speed_kmh > slow.speed_kmh > 18


@pytest.mark.parametrize(
    "destination",
    [
        {"uic": 7, "secondary_code": "BV"},
        {"trigram": "EST", "secondary_code": None},
        {"operational_point": "E", "track_reference": {"track_name": "V1"}},
        {"track": "e1", "offset": 1_000_000},
    ],
)
def test_ways_to_name_a_waypoint(destination):
    assert [it.route for it in generate(infra(), schedule(destination)).plans[0].sections] == [
        "in",
        "out",
    ]


def test_times_keep_their_zone_and_may_be_negative_or_pass_midnight():
    times = [{"at": "a", "arrival": "-PT30S", "stop_for": "PT35S"}, {"at": "b", "arrival": "PT5M"}]
    (plan,) = generate(infra(), schedule(schedule=times)).plans
    assert (plan.zone, str(plan.days.first), clock_text(plan.areas[0].entry)) == (
        "+01:00",
        "2026-12-14",
        "23:59:55",
    )


@pytest.mark.parametrize(
    ("train", "phrase"),
    [
        (schedule({"uic": 7, "secondary_code": "XX"}), "uic 7/XX"),
        (schedule({"uic": 7, "deleted": True}), "deleted"),
        (
            schedule({"operational_point": "E", "track_reference": {"track_id": "e2"}}),
            "no chain of routes",
        ),
        (schedule({"name": "E"}), "needs a track"),
        (schedule(start_time="2026-12-14T08:00:00"), "timezone"),
        (schedule(schedule=[{"at": "c"}]), "no waypoint c"),
        (schedule(schedule=[{"at": "b", "arrival": "-PT30S"}]), "is before"),
        (schedule(schedule=[{"at": "b", "stop_for": 120}]), "ISO 8601"),
    ],
)
def test_a_bad_schedule_leaves_its_train_unplanned(train, phrase):
    (unplanned,) = generate(infra(), train).unplanned
    assert unplanned.train == "T"
    assert phrase in unplanned.reason


@pytest.mark.parametrize(
    ("edit", "code", "phrase"),
    [
        (lambda it: it.update(version="3.6.0"), "version", "3.4 and 3.5"),
        (lambda it: it["track_sections"][1].update(id="w1"), "duplicate", "track w1"),
        (lambda it: it["track_sections"][1].pop("length"), "missing-field", "(w2).length"),
        (lambda it: it["electrifications"].append(wires("1V", "w9", 0, 1)), "unknown-name", "w9"),
    ],
)
def test_broken_infrastructure_is_refused(edit, code, phrase):
    document = infra()
    edit(document)
    with refused(code, phrase):
        network_from(dumped(document))
