import math

import numpy as np
import pytest

from railkernel.onboard import Box, Detection, Motion, ObstacleMonitor, Parameters, Zones
from railkernel.onboard.reaction import HAZARDS
from railkernel.onboard.simulation.train import Line
from railkernel.reference.zones import rules
from tests.onboard import shapes
from tests.onboard.scenes import (
    EDGE_M,
    SPEED_MPS,
    STRAIGHT,
    P,
    frame,
    see,
    thing,
    walker,
    watch,
)

SIZE = Zones(STRAIGHT, SPEED_MPS).dimensions
MAST = Box(40, 1.95, 4, 0.4, 0.4, 8)
NAN = math.nan


def zones(reaction):
    return [it.zone for it in reaction.objects]


def response(reaction):
    return reaction.brake, reaction.horn, reaction.report


@pytest.mark.parametrize(
    ("detection", "zone", "expected"),
    [
        (thing(50, 0), 1, ("emergency", True, True)),
        (thing(110, 0), 3, ("service", True, True)),
        (walker(50, 4, person=True), 4, ("none", False, True)),
        (walker(400, 0, person=True), 4, ("none", False, True)),
        (walker(50, 4, person=True, authorised=True), None, ("none", False, False)),
        (walker(50, 0, person=True, authorised=True), 1, ("emergency", True, True)),
        (thing(50, 4), None, ("none", False, False)),
    ],
)
def test_each_zone_has_its_reaction(engine, detection, zone, expected):
    reaction = see(engine, detection)
    assert (zones(reaction), response(reaction)) == ([zone], expected)


@pytest.mark.parametrize(
    ("detection", "zone"),
    [
        (thing(50, EDGE_M + 0.25), 1),
        (thing(50, -EDGE_M - 0.25), 1),
        (thing(50, EDGE_M + 0.251), None),
        (thing(50, 9, (0.2, 15, 0.2)), 1),
        (thing(50, 0, (0.2, 30, 0.2)), 1),
        (thing(120, 0, (70, 1, 1)), 1),
        (Detection("detection", Box(50, 4, 1, 6, 0.2, 2, math.pi / 2)), 1),
        (Detection("detection", Box(50, 4, 1, 6, 0.2, 2, 0.0)), None),
        (thing(50, 0, (15, 3, 0.3), bottom=-0.27), None),
        (thing(50, 0, (1, 1, 0.1)), 1),
        (thing(50, 0, (0.09, 0.09, 0.09), bottom=1), None),
        (thing(50, 0, (0.01, 0.01, 1.0)), 1),
        (thing(50, 0, (0.09, 0.09, 0.09), bottom=1, person=True), 1),
        (thing(50, 1.9, bottom=4.93), 1),
        (thing(50, 1.9, bottom=4.94), None),
        (thing(50, 0, (8, 30, 1), bottom=6.67), None),
    ],
)
def test_the_whole_extent_and_height_count(engine, detection, zone):
    assert zones(see(engine, detection)) == [zone]


def test_an_object_in_the_overhead_line(engine):
    reaction = see(engine, thing(50, 0.5, bottom=5.4))
    assert reaction.brake == "emergency" and "overhead line" in reaction.reports[0].message


def test_heights_are_measured_from_the_rails_where_the_object_is(engine):
    rising = [(0, 0, 0), (140, 0, 2.8)]
    assert zones(see(engine, thing(50, 0), thing(50, 0, bottom=1, id="b"), path=rising)) == [
        None,
        1,
    ]


def test_the_zones_follow_the_curve_and_widen_in_it(engine):
    path = shapes.arc(150)
    on, outside = (map(float, shapes.beside(path, 90.0, it)) for it in (0, -EDGE_M - 0.45))
    objects = thing(*on), thing(60, 0, id="straight on"), thing(*outside, (0.3,) * 3, id="swept")
    assert zones(see(engine, *objects, path=path)) == [1, None, 1]


def test_uncertainty_widens_and_lengthens(engine):
    objects = thing(50, EDGE_M + 1), thing(SIZE.zone_1_m + 4, 0, id="far")
    assert zones(see(engine, *objects)) == [None, 3]
    assert zones(see(engine, *objects, uncertainty_m=2.0)) == [1, 1]


def test_the_dimensions_follow_from_the_train():
    def size(speed_kmh=40, gradient=0, **figures):
        path = [(0, 0, 0), (900, 0, 0)]
        return Zones(path, speed_kmh / 3.6, Parameters(**figures), gradient_permille=gradient)

    bare = size(frame_gap_s=1e-9, frame_age_s=0, reaction_s=0, speed_error_mps=0)
    assert bare.dimensions.stopping_m == pytest.approx(107, abs=0.5)
    usual = size().dimensions
    for longer in (
        size(gradient=-10),
        size(brake_percentage=100),
        size(train_length_m=700),
        size(reaction_s=1),
        size(fast_walk_mps=3),
        size(measured_emergency_mps2=0.9),
        size(measured_build_up_s=6),
    ):
        assert longer.dimensions.zone_1_m > usual.zone_1_m + 5
    assert size(gradient=10).dimensions == usual
    assert size(person_reaction_s=2.5).dimensions.zone_2_m == pytest.approx(usual.zone_2_m + 1.65)


@pytest.mark.parametrize("side", [1, -1])
def test_a_walker_who_approaches_needs_no_label(engine, side):
    seen = watch(engine, 6, lambda t, way: [walker(70 - way, side * (5 - 1.4 * t))])
    assert [zones(it)[0] for it in seen] == [None, None, None, 2, 2, 2]
    assert response(seen[-1]) == ("service", True, True)
    assert seen[-1].objects[0].closing_mps == pytest.approx(1.4, abs=0.1)


@pytest.mark.parametrize(
    "moving",
    [
        lambda t, way: walker(70 - way, 3 + 1.4 * t),
        lambda t, way: walker(70 - way - 1.6 * t, 3),
        lambda t, way: walker(70 - way, 3 + 0.09 * (-1) ** round(t * 10)),
        lambda t, way: walker(70 - way, 9 - 1.4 * t),
        lambda t, way: thing(70 - way, 5 - 1.4 * t, (0.4, 0.2, 0.3)),
    ],
    ids=["away", "along", "jitter", "far", "cat"],
)
def test_what_is_not_in_zone_2(engine, moving):
    assert {it.brake for it in watch(engine, 8, lambda *at: [moving(*at)])} == {"none"}


def test_the_turning_of_the_train_is_not_taken_for_walking(engine):
    line, monitor, left = Line([(20, 0), (300, 1 / 150)]), ObstacleMonitor(engine=engine), []
    for time_s in np.arange(30, 45) / 10:
        front_m = time_s * SPEED_MPS
        box = line.box(front_m, 100, 3.5, (0.5, 0.5, 1.8))
        seen = frame(Detection("detection", box), time_s=time_s, path=line.path(front_m, 140))
        assert monitor.update(seen, time_s).brake == "none"
        left.append(box.y)
    assert left[0] - left[-1] > 3


def test_an_object_that_drops_out_is_held_where_it_stands(engine):
    seen = watch(engine, 10, lambda t, way: [thing(110 - way, 0)] * (t < 0.15))
    assert [it.brake for it in seen] == ["service"] * 8 + ["none"] * 2
    assert seen[7].objects[0].held
    assert seen[7].objects[0].box.x == pytest.approx(110 - 0.7 * SPEED_MPS)


def test_a_walker_who_drops_out_may_walk_on_into_the_path(engine):
    seen = watch(engine, 9, lambda t, way: [walker(60 - way, 3.1 - 1.5 * t)] * (t < 0.35))
    assert [zones(it)[0] for it in seen] == [None, None, None, 2, 2, 2, 2, 1, 1]
    assert seen[7].objects[0].box.width == pytest.approx(0.5 + 0.4 * P.fast_walk_mps)


def test_braking_does_not_take_an_object_out_of_zone_3(engine):
    monitor = ObstacleMonitor(engine=engine)
    assert zones(monitor.update(frame(thing(120, 0)), 0)) == [3]
    slow = {"position_m": 0, "speed_mps": 1}
    assert zones(monitor.update(frame(thing(120, 0), time_s=0.1, **slow), 0.1)) == [3]
    for time_s in np.arange(2, 10) / 10:
        monitor.update(frame(time_s=time_s, **slow), time_s)
    assert zones(monitor.update(frame(thing(120, 0), time_s=1.0, **slow), 1.0)) == [None]


def test_the_braking_point_follows_the_nearest_object(engine):
    def objects(t, way):
        return [thing(128 - way, 0, id="far"), walker(118 - way - 1.5 * t, 0)]

    for each in watch(engine, 12, objects):
        before_m = 118 - 1.5 * each.time_s - each.stop_at_m
        assert 0 < before_m - rules.stand_off_m(P, 0, 0) < 3.2


@pytest.mark.parametrize(
    ("detection", "zone"),
    [
        (Detection("detection", MAST), None),
        (Detection("detection", MAST._replace(x=40.15)), None),
        (walker(40.5, 1.95), 1),
        (walker(40, 1.95), 1),
        (Detection("merged with a person", MAST._replace(x=40.25, length=0.9)), 1),
        (Detection("labelled", MAST, person=True), 1),
        (Detection("in the gauge", MAST._replace(y=1.8)), 1),
    ],
)
def test_the_map_explains_a_mast_and_nobody_beside_it(engine, detection, zone):
    assert zones(see(engine, detection)) == [1]
    reaction = see(engine, detection, landmarks=[MAST])
    assert (zones(reaction), reaction.objects[0].mapped) == ([zone], zone is None)


def test_a_report_says_what_where_and_what_was_done(engine):
    reports = see(engine, walker(60, 9, id="p", person=True), thing(50, 0), position_m=1234).reports
    assert [(it.situation, it.object.id) for it in reports] == [("zone-1", "it"), ("zone-4", "p")]
    assert (reports[0].reactions, reports[0].position_m) == (("horn", "emergency brake"), 1234)


UNSAFE = [
    ("path-unknown", {"path": []}),
    ("path-unknown", {"path": None}),
    ("path-unknown", {"path": [(0, 5, 0), (200, 5, 0)]}),
    ("path-unknown", {"path": [(10, 0, 0), (200, 0, 0)]}),
    ("path-unknown", {"path": STRAIGHT[::-1]}),
    ("path-unknown", {"path": [(0, 0.31, 0), (200, 0.31, 0)]}),
    ("path-unknown", {"path": [(0, 0, 0.14), (200, 0, 0.14)]}),
    ("path-unknown", {"path": [(0, 0, -8), (200, 0, -8)]}),
    ("path-unknown", {"path": [(0, 0, 0), (200, 21, 0)]}),
    ("path-unknown", {"path": [(0, 0, 0), (1, 0, 0), (150, 150, 0)]}),
    ("path-unknown", {"path": [(0, 0, 0), (100, 0, 0), (200, 30, 0)]}),
    ("path-unknown", {"path": [(0, 0, 0), (95, 0, 0), (0, 0, 0)]}),
    ("path-unknown", {"path": [(0, 0, 0), (20, 0, 0), (20, 0, 2), (21, 0, 2), (200, 0, 2)]}),
    ("path-unknown", {"path": shapes.arc(15, 90, 1, 0)}),
    *(("bad-data", {"cant_m": it}) for it in ([0.1], [0, NAN], [0, 0.31], None)),
    *(
        ("bad-data", {"objects": [thing(50, 9)], "motions": motions})
        for motions in (
            [Motion("other", 0, 0, 1, 1)],
            [Motion("it", 0, 0, 1, 1)] * 2,
            [Motion("it", NAN, 0, 1, 1)],
            [Motion("it", 0, 0, -1, -1)],
            [Motion("it", 0, 0, 1, 1, 2)],
            [("it", 0)],
        )
    ),
    ("overload", {"motions": [Motion("it", 0, 0, 1, 1)] * 1001}),
    ("path-short", {"path": [(-50, 0, 0), (SIZE.zone_1_m - 0.01, 0, 0)]}),
    ("too-fast", {"speed_mps": 40.01 / 3.6, "path": [(0, 0, 0), (200, 0, 0)]}),
    ("too-steep", {"gradient_permille": -50}),
    ("path-barred", {"landmarks": [thing(80, 0, (1, 2.5, 1.2)).box]}),
    *(("no-supervision", {"full_supervision": it}) for it in (False, None, "yes")),
    *(("level-crossing", {"level_crossing": it}) for it in (True, None, "")),
    *(("passengers", {"passengers": it}) for it in (True, None, 3)),
    ("late-frame", {"time_s": -0.11}),
    ("late-frame", {"time_s": 0.01}),
    ("overload", {"objects": [thing(50, 9)] * 1001}),
    ("overload", {"landmarks": [MAST] * 1001}),
    ("overload", {"path": STRAIGHT * 5001}),
    *(
        ("bad-data", {name: figure})
        for name in ("speed_mps", "position_m", "gradient_permille", "uncertainty_m")
        for figure in (NAN, math.inf, None, "3", 10**400)
    ),
    ("bad-data", {"speed_mps": -1}),
    ("bad-data", {"uncertainty_m": -1}),
    ("bad-data", {"path": [*STRAIGHT, (150, NAN, 0)]}),
    ("bad-data", {"path": [(0, 0), (200, 0)]}),
    ("bad-data", {"landmarks": [MAST._replace(x=NAN)]}),
    ("bad-data", {"objects": None}),
    ("bad-data", {"objects": [None]}),
    ("bad-data", {"objects": [Detection("detection", (1, 2, 3))]}),
    ("bad-data", {"objects": [thing(50, 9), thing(60, 9)]}),
    ("bad-data", {"objects": [thing(50, 9, (1, -1, 1))]}),
    *(
        ("bad-data", {"objects": [Detection("detection", MAST._replace(**{"y": 50, name: NAN}))]})
        for name in Box._fields
    ),
]


@pytest.mark.parametrize(("hazard", "changes"), UNSAFE, ids=lambda value: str(value)[:40])
def test_what_leads_to_the_safe_state(engine, hazard, changes):
    reaction = see(engine, **changes)
    assert (reaction.hazards, reaction.brake, reaction.report) == ((hazard,), "emergency", True)
    assert reaction.reports[0].situation == hazard


def test_a_missing_repeated_or_skipped_frame(engine):
    monitor = ObstacleMonitor(engine=engine)
    times = (0.0, None, 0.2, 0.3, 0.3, 0.4, NAN, 0.5)
    seen = [monitor.update(None if it is None else frame(time_s=it), it) for it in times]
    assert [it.hazards[:1] for it in seen] == [
        *((), ("missing-frame",), ("late-frame",), ()),
        *(("late-frame",), (), ("late-frame",), ()),
    ]
    assert {*(it for it, _ in UNSAFE), "missing-frame", "buffer-stop"} == set(HAZARDS)


def test_the_envelope_includes_its_limit(engine):
    assert see(engine, speed_mps=40 / 3.6, path=[(0, 0, 0), (150, 0, 0)]).brake == "none"


def test_ever_new_objects_overload_it():
    monitor = ObstacleMonitor()
    for number in range(6):
        objects = [thing(5 * it, 9 + 5 * number, id=str(it)) for it in range(1000)]
        hazards = monitor.update(frame(*objects, time_s=number / 100), number / 100).hazards
        assert ("overload" in hazards) == (number == 5)


def test_numpy_values_and_plain_tuples_are_understood():
    given = [(7, np.array(thing(50, 0).box, np.float32), np.True_, 0)]
    numpy = {"path": np.array(STRAIGHT), "full_supervision": np.True_, "passengers": 0}
    for engine in ("rust", "both"):
        assert see(engine, *given, **numpy) == see(engine, thing(50, 0, id="7", person=True))
