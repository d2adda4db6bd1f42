"""Scenes as real sensors give them: with errors of height, jitter, parts of things and new ids."""

import random

import pytest

from railkernel.onboard import Box, Detection, GaugeBand, Motion, ObstacleMonitor, Parameters, Zones
from railkernel.onboard.simulation.train import Line
from railkernel.reference.zones import rules
from tests.onboard.scenes import EDGE_M, SPEED_MPS, STRAIGHT, P, frame, see, thing, walker, watch

SWITCH = thing(60, 0.3, (15, 3.3, 0.3), bottom=-0.27)
PLATFORM = Box(70, 3.18, 0.38, 100, 3, 0.76)
BRIDGE = Box(60, 0, 6.7, 12, 20, 2)


def error_m(ahead_m):
    return P.height_error_m + P.pitch_error_mrad * ahead_m / 1000


def brakes(reactions):
    return {it.brake for it in reactions}


@pytest.mark.parametrize("person", [True, False])
@pytest.mark.parametrize("ahead_m", [5, 80])
@pytest.mark.parametrize("size", [(1.8, 0.5, 0.25), (0.5, 1.8, 0.25), (1.0, 0.3, 0.17)])
def test_a_lying_person_gets_the_brake(engine, size, ahead_m, person):
    lying = thing(ahead_m, 0, size, bottom=-P.ground_m - error_m(ahead_m), person=person)
    switch = SWITCH.box._replace(x=ahead_m)
    assert see(engine, lying, landmarks=[switch]).brake == "emergency"
    assert Zones(STRAIGHT, SPEED_MPS).boxes([lying.box], engine=engine) == 1


@pytest.mark.parametrize("share", [-1, 0, 1])
@pytest.mark.parametrize(
    ("size", "top_m"), [((15, 3.3, 0.3), 0.03), ((0.5, 0.4, 0.1), -0.05), ((5, 0.15, 0.17), 0.04)]
)
def test_track_equipment_does_not(engine, size, top_m, share):
    equipment = thing(80, 0, size, bottom=top_m - size[2] + share * error_m(80))
    assert see(engine, equipment).brake == "none"


@pytest.mark.parametrize(
    "detection",
    [
        SWITCH._replace(person=True),
        SWITCH._replace(box=SWITCH.box._replace(z=0.15)),
        Detection("a rail askew", Box(80, 0, 0.085, 6, 0.15, 0.17, 0.6)),
        thing(80, 0, (0.15, 3, 0.15), bottom=-0.16),
        thing(80, 0.75, (0.5, 0.1, 0.13), bottom=-0.16),
    ],
    ids=["labelled", "too high", "askew", "beam", "brake shoe"],
)
def test_what_is_not_taken_for_equipment(engine, detection):
    assert see(engine, detection).brake == "emergency"


@pytest.mark.parametrize("ahead_m", [10, 45, 80])
@pytest.mark.parametrize("share", [-1, 0, 1])
@pytest.mark.parametrize("size", [(0.45, 0.15, 0.11), (0.5, 0.4, 0.15), (0.3, 0.3, 0.28)])
def test_what_may_lie_on_a_rail_is_no_equipment(size, share, ahead_m):
    left_m = 0.75 + share * P.across_error_m
    lying = thing(ahead_m, left_m, size, bottom=share * error_m(ahead_m))
    assert see("rust", lying).brake == "emergency"
    assert Zones(STRAIGHT, SPEED_MPS).boxes([lying.box]) == 1


@pytest.mark.parametrize(
    "lying",
    [
        thing(80, 0, (5, 2.6, 0.12)),
        thing(80, -0.75, (15, 0.15, 0.17)),
        thing(80, 0, (0.5, 2, 0.08), bottom=0.05),
        thing(80, 0.75, (0.45, 0.15, 0.11), bottom=-0.18),
        thing(80, 0, (0.3, 0.38, 0.25), bottom=-0.38),
        thing(80, 0, (1.0, 0.3, 0.14), bottom=-0.38),
    ],
    ids=["panel", "rail", "plank", "brake shoe", "head and shoulders", "child"],
)
def test_an_obstacle_of_the_size_of_equipment_is_found_in_time(engine, lying):
    assert see(engine, lying).brake == "emergency"


def test_equipment_at_a_rail_needs_the_map(engine):
    counter = thing(80, 0.85, (0.3, 0.3, 0.2), bottom=-0.22)
    assert see(engine, counter).brake == "emergency"
    assert see(engine, counter, landmarks=[counter.box]).brake == "none"


def test_an_uncertain_place_may_be_on_a_rail(engine):
    slab = thing(80, 0.2, (0.5, 0.4, 0.14))
    assert see(engine, slab).brake == "none"
    assert see(engine, slab, uncertainty_m=0.5).brake == "emergency"


def test_other_low_equipment_needs_the_map(engine):
    machine = thing(40, 1.3, (1.0, 0.5, 0.3), bottom=-0.3)
    assert see(engine, machine).brake == "emergency"
    assert see(engine, machine, landmarks=[machine.box]).brake == "none"


@pytest.mark.parametrize(
    ("cant_m", "zones"), [(0, [None, None]), (0.15, [None, 1]), (-0.15, [1, None])]
)
def test_cant_leans_the_path_toward_the_lower_rail(engine, cant_m, zones):
    signs = [thing(50, it * (EDGE_M + 0.55), bottom=3.5, id=str(it)) for it in (1, -1)]
    assert [it.zone for it in see(engine, *signs, cant_m=[cant_m] * 2).objects] == zones
    unsure = ObstacleMonitor(Parameters(unstated_cant_m=0.15), engine=engine)
    assert [it.zone for it in unsure.update(frame(*signs), 0).objects] == [1, 1]


def test_the_gauge_depends_on_height(engine):
    p = Parameters(gauge=[GaugeBand(bottom_m=3.6, top_m=20, inset_m=0.4)])
    objects = [thing(50, 1.9, bottom=it, id=str(it)) for it in (4, 3.6, 0)]
    reaction = ObstacleMonitor(p, engine=engine).update(frame(*objects), 0)
    assert [it.zone for it in reaction.objects] == [None, 1, 1]


@pytest.mark.parametrize(
    ("seen", "mapped", "brake"),
    [
        (PLATFORM._replace(y=2.99, x=71, z=0.5), [PLATFORM], "none"),
        (PLATFORM._replace(y=1.83, width=0.3, length=7), [PLATFORM], "none"),
        (PLATFORM, [PLATFORM._replace(x=it, length=10) for it in range(25, 120, 10)], "none"),
        (PLATFORM, [PLATFORM._replace(x=it, length=10) for it in range(25, 120, 20)], "emergency"),
        (PLATFORM._replace(y=2.9), [PLATFORM], "emergency"),
        (PLATFORM, [PLATFORM._replace(y=3.1)], "emergency"),
        (Box(50, 1.85, 0.88, 1.8, 0.5, 0.25), [PLATFORM], "emergency"),
        (Box(50, 1.95, 1.66, 0.5, 0.5, 1.8), [PLATFORM], "emergency"),
        (Box(60.9, 0, 5.75, 11, 8, 0.4), [BRIDGE], "none"),
        (BRIDGE._replace(z=6.3), [BRIDGE._replace(z=6.3)], "emergency"),
        (Box(60, 0, 5.6, 0.3, 0.3, 0.6), [BRIDGE], "emergency"),
        (Box(60, 0, 0.6, 1, 2.5, 1.2), [Box(60, 0, 0.6, 1, 2.5, 1.2)], "emergency"),
    ],
)
def test_the_map_explains_only_what_the_train_passes(engine, seen, mapped, brake):
    assert see(engine, Detection("it", seen), landmarks=mapped).brake == brake


@pytest.mark.parametrize("seed", range(10))
def test_jitter_at_the_declared_limit_is_no_approach(seed):
    dice = random.Random(seed)

    def worker(time_s, way_m):
        error = dice.choice((-1, 1))
        return [walker(130 - way_m + error, 3 + dice.choice((-0.2, 0.2)), id=str(dice.random()))]

    assert brakes(watch("rust", 180, worker)) == {"none"}


@pytest.mark.parametrize("seed", range(5))
def test_a_gang_that_stands_close_together_is_no_approach(seed):
    dice = random.Random(seed)

    def gang(time_s, way_m):
        places = [(dice.uniform(-1, 1), it + dice.uniform(-0.2, 0.2)) for it in (3, 3.5, 4)]
        return [walker(100 - way_m + x, y, id=str(y)) for x, y in places]

    assert brakes(watch("rust", 120, gang)) == {"none"}


@pytest.mark.parametrize(
    ("others_at", "delay_s"),
    [
        (lambda time_s: [], 0.3),
        (lambda time_s: [5.5, 6], 0.3),
        (lambda time_s: [5 - 1.4 * max(time_s - 2, 0)], 0.3),
        (lambda time_s: [3 + 1.4 * time_s], 0.3),
        (lambda time_s: [4.5, 4], 1.1),
    ],
    ids=["alone", "the nearest", "abreast", "past one who leaves", "from behind"],
)
def test_one_who_sets_off_from_a_group_is_warned(others_at, delay_s):
    def group(time_s, way_m):
        places = enumerate([5 - 1.4 * max(time_s - 2, 0), *others_at(time_s)])
        return [walker(100 - way_m + number, y, id=str(number)) for number, y in places]

    horns = [it.horn for it in watch("rust", 35, group)]
    assert horns.index(True) / 10 - 2 == pytest.approx(delay_s)


def test_a_rough_path_is_not_askew(engine):
    path = [(it / 2, 0.03 * (-1) ** it, 0) for it in range(200)]
    assert see(engine, path=path).brake == "none"


@pytest.mark.parametrize("aside_m", [0.6, 4.5])
def test_a_change_of_path_moves_nobody(engine, aside_m):
    monitor, straight = ObstacleMonitor(engine=engine), Line([(200, 0)])
    branch = Line([(30, 0), (25, aside_m / 625), (25, -aside_m / 625), (120, 0)])
    for number in range(12):
        time_s, line = number / 10, straight if number < 6 else branch
        box = line.box(time_s * SPEED_MPS, 110, aside_m + 3, (0.5, 0.5, 1.8), straight)
        seen = frame(
            Detection("worker", box), time_s=time_s, path=line.path(time_s * SPEED_MPS, 140)
        )
        reaction = monitor.update(seen, time_s)
        assert (reaction.brake, len(reaction.objects)) == ("none", 1)
        assert abs(reaction.objects[0].closing_mps) < 0.1


@pytest.mark.parametrize(
    ("y_mps", "variance", "brake"),
    [(-1.4, 0.04, "service"), (-1.4, 1, "none"), (1.4, 0.04, "none")],
)
def test_a_trackers_velocity_counts_at_once_if_it_is_sure(engine, y_mps, variance, brake):
    motions = [Motion("it", 0, y_mps, variance, variance)]
    assert see(engine, walker(70, 4), motions=motions).brake == brake


def test_a_tracker_cannot_talk_an_approach_away(engine):
    motions = [Motion("it", 0, 0, 1e-4, 1e-4)]
    seen = watch(engine, 6, lambda t, way: [walker(70 - way, 5 - 1.4 * t)], motions=motions)
    assert seen[-1].brake == "service"


def test_a_new_id_releases_no_brake(engine):
    monitor = ObstacleMonitor(engine=engine)
    for number in range(9):
        slow = {"speed_mps": 1 if number else SPEED_MPS, "position_m": 0, "time_s": number / 10}
        reaction = monitor.update(frame(thing(120, 0, id=str(number)), **slow), number / 10)
        assert [it.zone for it in reaction.objects] == [3]


def test_an_id_that_passes_to_another_object_leaves_the_first_held(engine):
    seen = watch(engine, 4, lambda t, way: [thing(60 - way, 9 if t else 0)])
    assert brakes(seen) == {"emergency"}


def test_a_service_stop_never_has_its_object_in_zone_1():
    dice = random.Random(0)
    for _ in range(200):
        p = Parameters(
            brake_percentage=dice.uniform(70, 250),
            service_mps2=dice.uniform(0.3, 0.6),
            measured_build_up_s=dice.uniform(0, 9),
            stand_off_m=1,
        )
        gradient, uncertainty_m = dice.uniform(-25, 5), dice.uniform(0, 3)
        before_m = rules.stand_off_m(p, gradient, uncertainty_m) - rules.jitter_m(p)
        spare_m = [
            before_m
            + mps**2 / 2 / p.service_mps2
            - rules.dimensions(p, mps, gradient, uncertainty_m).zone_1_m
            for mps in (kmh / 3.6 for kmh in range(41))
        ]
        assert -1e-9 < min(spare_m) < 0.1
