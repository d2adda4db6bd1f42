"""What OSRD writes today, and what one fault in it costs."""

import pytest

import railkernel as rk
from railkernel.formats.railway.inputs import network_from, rolling_stock_from, timetable_from
from railkernel.model import Fact, Margin
from railkernel.model.clock import clock_text
from tests.formats.test_railjson import dumped, findings, generate, infra, schedule, stock


def runs_of(document):
    timetable = timetable_from(dumped(document))
    assert not timetable.unread
    return timetable.runs


def unread_on(network, track):
    found = next(it for it in network.tracks if it.id == track).unread_fields
    return [(it.field, it.from_mm, it.to_mm) for it in found]


def located(reference, **more):
    kind = {"type": "operational_point_part_reference"}
    return {"location": kind | {"operational_point": reference} | more}


@pytest.mark.parametrize(
    "destination",
    [
        located({"type": "id", "operational_point": "E"}),
        located({"type": "uic", "uic": 7, "secondary_code": None}),
        located({"type": "trigram", "trigram": "EST", "secondary_code": "BV"}),
        located(
            {"type": "domestic", "country_code": "FR", "main_code": "EST"}, local_track_name="A"
        ),
        {"location": {"type": "track_offset", "track": "e1", "offset": 500_000}},
        {"location": {"reference": {"uic": 7}, "track_reference": {"track_id": "e1"}}},
    ],
)
def test_version_3_5_and_its_waypoints(destination):
    parts = [{"track": "e1", "position": 800, "local_track_name": "A"}]
    codes = {"uic": 7, "country_code": "FR", "main_code": "EST", "secondary_code": "BV"}
    document = infra() | {"version": "3.5.3", "level_crossings": []}
    document["operational_points"] = [{"id": "E", "name": "East", "parts": parts, **codes}]
    train = schedule(destination, start_time=1797235200000, margins=None, schedule=None)
    assert findings(document, train) == []
    assert str(generate(document, train).plans[0].days.first) == "2026-12-14"


@pytest.mark.parametrize(
    ("more", "phrase"),
    [
        ({"start_time": 600_000}, "hourly"),
        ({"margins": {"boundaries": ["b"], "values": ["5%"]}}, "one value more"),
        ({"margins": {"values": ["5 minutes"]}}, "not a margin"),
        ({"paced": {"time_window": "PT999H", "interval": "PT1S"}}, "at most"),
        ({"paced": {"time_window": "PT1H", "interval": "PT0S"}}, "interval"),
        ({"exceptions": [{"key": "k"}]}, "paced"),
    ],
)
def test_a_faulty_schedule_stops_only_its_train(more, phrase):
    timetable = timetable_from(dumped([schedule(**more), schedule(train_name="U")]))
    assert [it.train for it in timetable.runs] == ["U"]
    assert phrase in timetable.unread[0].reason


def service(*exceptions):
    return schedule(paced={"time_window": "PT61M", "interval": "PT30M", "exceptions": exceptions})


def test_a_service_runs_at_each_interval_that_begins_within_its_window():
    runs = runs_of({"paced_trains": [service()], "macro_nodes": [{"trigram": "EST"}]})
    assert [(it.train, it.days.first.day, it.unread_fields) for it in runs] == [
        ("T 23:59:50", 14, ()),
        ("T 00:29:50", 15, ()),
        ("T 00:59:50", 15, ()),
    ]


def test_exceptions_change_cancel_and_add_trains():
    later = {"start_time": {"value": "2026-12-15T00:35:00+01:00"}}
    other = {"rolling_stock": {"rolling_stock_name": "other", "comfort": "STANDARD"}}
    first, second, added = runs_of(
        service(
            {"key": "a", "occurrence_index": 0, "disabled": True},
            {"key": "b", "occurrence_index": 1, "disabled": None, **later, **other},
            {"id": 3, "occurrence_index": 2, "change_groups": {"train_name": {"value": "Last"}}},
            {"key": "d", "start_time": {"value": 1797235200000}, "wagons": {"value": 9}},
        )
    )
    assert (first.train, first.rolling_stock) == ("T 00:29:50", "other")
    assert clock_text(first.calls[0].arrival) == "00:35:00"
    assert (second.train, second.rolling_stock, second.unread_fields) == ("Last", "unit", ())
    assert added.train == "T 08:00"
    assert [it.field for it in added.unread_fields] == ["paced.exceptions.wagons"]


def test_an_exception_replaces_the_whole_course_and_a_faulty_one_costs_one_train():
    course = {"path": schedule({"track": "e1", "offset": 5})["path"], "schedule": []}
    entry = service(
        {"occurrence_index": 0, "path_and_schedule": course},
        {"occurrence_index": 1, "path_and_schedule": {"path": []}},
    )
    timetable = timetable_from(dumped(entry | {"margins": {"values": ["5%"]}}))
    assert [(it.calls[1].track, it.margin) for it in timetable.runs] == [
        ("e1", None),
        (None, Margin(percent=5)),
    ]
    assert [it.train for it in timetable.unread] == ["T 00:29:50"]


def test_trains_that_share_a_name_are_told_apart_whatever_their_order():
    early = {"start_time": "2026-12-14T08:00:00Z"}
    trains = [schedule(id=1), schedule(id=2, **early), schedule(id=3, speed_limit_tag="x", **early)]
    named = {(it.train, it.speed_tag) for it in runs_of(trains)}
    assert named == {("T 23:59:50", None), ("T 08:00 (1)", None), ("T 08:00 (2)", "x")}
    assert {(it.train, it.speed_tag) for it in runs_of(trains[::-1])} == named
    on_other_days = [schedule(), schedule(start_time="2026-12-20T08:00:00Z")]
    assert [it.train for it in runs_of(on_other_days)] == ["T", "T"]


def test_margins_initial_speed_and_reversal():
    train = schedule(initial_speed=10, schedule=[{"at": "m", "can_backtrack": True}])
    train["path"].insert(1, {"id": "m", "track": "e1", "offset": 900_000})
    (run,) = runs_of(train | {"margins": {"boundaries": ["m"], "values": ["4.5%", "5min/100km"]}})
    assert run.initial_speed_kmh == 36
    assert (run.margin, run.calls[1].margin) == (Margin(percent=4.5), Margin(minutes_per_100_km=5))
    assert [it.reverses for it in run.calls] == [False, True, False]


@pytest.mark.parametrize(
    ("category", "verdicts"),
    [
        (None, set()),
        ({"main_category": "REGIONAL_TRAIN"}, set()),
        ({"main_category": "FREIGHT_TRAIN"}, {"false"}),
        ("WORK_TRAIN", {"false"}),
        ({"main_category": "HOVER_TRAIN"}, {"unknown"}),
        ({"sub_category_code": "RER"}, {"unknown"}),
    ],
)
def test_a_star_does_not_make_a_freight_train_a_passenger_train(category, verdicts):
    timetable = timetable_from(dumped(schedule(category=category)))
    timetable = timetable.model_copy(update={"rolling_stock": rolling_stock_from(dumped(stock()))})
    railway = rk.Railway(
        network_from(dumped(infra())),
        timetable,
        rules=rk.Catalogue("criterion no-freight require not train.freight"),
        facts=[Fact(object="train", id="*", attribute="freight", value=False)],
    )
    (proposal,) = rk.generate(railway).proposals
    assert {str(it.verdict) for part in proposal.sections for it in part.findings} == verdicts


def test_rolling_stock_with_its_forces():
    document = stock("25000V") | {
        "mass": 300_000,
        "inertia_coefficient": 1.05,
        "const_gamma": 0.6,
        "rolling_resistance": {"type": "davis", "A": 2000, "B": 50, "C": 5},
        "supported_signaling_systems": [
            {"type": "BAL"},
            {"type": "ETCS_LEVEL2", "brake_params": {"a": 1}},
        ],
        "primary_category": "FREIGHT_TRAIN",
    }
    mode = document["effort_curves"]["modes"]["25000V"]
    mode["default_curve"] = {"speeds": [0, 10, 10], "max_efforts": [9e4, 8e4, 7e4]}
    mode["curves"] = [
        {"cond": {"comfort": "HEATING"}, "curve": {"speeds": [0], "max_efforts": [1]}}
    ]
    (read,) = rolling_stock_from(dumped(document))
    assert read.attributes["protection"] == ("BAL", "ETCS_LEVEL2")
    assert (read.attributes["freight"], read.unread_fields) == (True, ())
    assert read.dynamics.tractive_effort == ((0, 9e4), (36, 8e4), (36.001, 7e4))
    assert (read.dynamics.rotating_mass_factor, read.dynamics.braking_m_s2) == (1.05, 0.6)
    assert read.dynamics.resistance.b_n_s_m == 50


@pytest.mark.parametrize(
    ("tag", "expected"),
    [(None, 72), ("other", 72), ("V160", 126), ("V200", 126), ("ME120", 36), ("MA80", 72)],
)
def test_a_tag_replaces_the_general_speed_and_falls_back_as_in_osrd(tag, expected):
    ranges = {"track_ranges": [{"track": "e1", "begin": 0, "end": 1000}]}
    sections = [
        {"id": "v", "speed_limit": 20, "speed_limit_by_tag": {"V160": 40, "MA100": 10}, **ranges},
        {"id": "w", "speed_limit": 35, **ranges},
    ]
    limits = network_from(dumped(infra() | {"speed_sections": sections})).tracks[2].speed_limits
    applying = [it for it in limits if it.tag in (None, tag) or tag in it.other_tags]
    assert [it.speed_kmh for it in applying if tag not in it.except_tags] == [expected]


def test_slopes_curves_and_coordinates():
    document = infra()
    document["track_sections"][0] |= {
        "geo": {"type": "LineString", "coordinates": [[2, 48, 35], [2.1, 48]]},
        "slopes": [{"begin": 100, "end": 2000, "gradient": -6}],
        "curves": [{"begin": 0, "end": 9, "radius": -800}, {"begin": 9, "end": 20, "radius": 0}],
    }
    w1, w2, *_ = network_from(dumped(document)).tracks
    assert [(it.to_mm, it.per_mille) for it in w1.gradients] == [(100_000, 0), (1_000_000, -6)]
    assert [it.radius_m for it in w1.curves] == [800]
    assert w1.coordinates == ((2, 48), (2.1, 48))
    assert w2.gradients == ()


@pytest.mark.parametrize(
    ("logical", "kind", "ahead", "is_gap"),
    [
        ({"signaling_system": "BAL"}, "main", 1, False),
        (
            {"signaling_system": "BAL", "default_parameters": {"jaune_cli": "true"}},
            "main",
            2,
            False,
        ),
        ({"signaling_system": "BAPR", "settings": {"distant": "true"}}, "distant", None, False),
        ({"signaling_system": "TVM300"}, "main", None, True),
    ],
)
def test_kinds_of_signal(logical, kind, ahead, is_gap):
    document = infra()
    document["signals"][0]["logical_signals"] = [logical]
    network = network_from(dumped(document))
    assert (network.signals[0].kind, network.signals[0].blocks_ahead) == (kind, ahead)
    assert bool(unread_on(network, "w1")) == is_gap


def test_blocks_that_merge_without_a_shared_system_are_not_silent():
    document = infra()
    other = {"id": "t", "track": "w2", "logical_signals": [{"signaling_system": "BAPR"}]}
    document["signals"].append(document["signals"][0] | other)
    (found,) = network_from(dumped(document)).tracks[2].unread_fields
    assert (found.attributes, found.direction) == (("protection",), "up")


@pytest.mark.parametrize(
    ("kind", "change", "routes", "phrase"),
    [
        ("routes", {"switches_directions": {}}, ["in"], "switch x"),
        ("routes", {"entry_point_direction": "STOP_TO_START"}, ["in"], "ends before east"),
        ("routes", {"entry_point_direction": "sideways"}, ["in"], "entry_point_direction"),
        ("switches", {"switch_type": "crosing"}, ["in"], "crossing?"),
        ("buffer_stops", {"position": 1001}, ["in"], "off track"),
        ("signals", {"position": 1001}, ["in", "out"], "off track"),
        ("operational_points", {"parts": [{"track": "w9", "position": 1}]}, ["in", "out"], "w9"),
    ],
)
def test_a_faulty_object_costs_only_what_needs_it(kind, change, routes, phrase, caplog):
    document = infra()
    document[kind][-1] |= change
    assert [it.id for it in network_from(dumped(document)).routes] == routes
    assert "left out" in caplog.text
    assert phrase in caplog.text


def test_beyond_a_faulty_signal_the_system_is_unknown():
    document = infra()
    document["signals"].append({"id": "t", "track": "w1", "position": 950, "direction": "?"})
    e1 = network_from(dumped(document)).tracks[2]
    assert [it.attributes for it in e1.unread_fields] == [("protection",)]


@pytest.mark.parametrize(
    ("change", "is_named"),
    [
        ({}, False),
        ({"position": 900}, False),
        ({"position": 901}, True),
        ({"direction": "STOP_TO_START"}, True),
    ],
)
def test_a_route_without_an_entry_signal_is_named_and_manual(change, is_named, caplog):
    document = infra()
    document["signals"][0] |= change
    steering = [str(it.steering) for it in generate(document).plans[0].sections]
    assert steering == ["automatic", "manual" if is_named else "automatic"]
    assert ("route out" in caplog.text) == is_named


def test_an_entry_signal_may_stand_on_the_track_before(caplog):
    document = infra()
    document["detectors"][0] |= {"track": "e1", "position": 10}
    document["routes"][0]["switches_directions"] = {"x": "A1_B1"}
    assert [it.unread_fields for it in network_from(dumped(document)).routes] == [(), ()]


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ({"tunnels": [{"parts": [{"track": "w2", "begin": 1, "end": 2}]}]}, {"w2": (1000, 2000)}),
        ({"closed": True}, dict.fromkeys(["w1", "w2", "e1", "e2"], (0, None))),
        ({"tunnels": []}, {}),
    ],
)
def test_a_new_list_touches_the_track_that_it_names_or_else_all(more, expected):
    network = network_from(dumped(infra() | more))
    touched = {
        track.id: (it.from_mm, it.to_mm) for track in network.tracks for it in track.unread_fields
    }
    assert touched == expected


def test_a_slow_switch_is_a_data_gap():
    document = infra()
    document["switches"][0]["group_change_delay"] = 30
    assert unread_on(network_from(dumped(document)), "e1") == [
        ("switches.group_change_delay", 0, 1)
    ]
