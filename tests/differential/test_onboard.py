"""Seeded scenes for both engines, crowded at the boundaries where they could part."""

import itertools
import math
import random

import numpy as np
import pytest

from railkernel.onboard import Box, Detection, Frame, Motion, ObstacleMonitor, Parameters, Zones
from railkernel.onboard.monitor import Watch
from railkernel.onboard.simulation.train import Line
from railkernel.onboard.supervisor import StateMachine
from railkernel.reference.zones import automaton, corridor
from railkernel.reference.zones.signals import Causes, Figures, Flags
from tests.onboard.scenes import IN_ORDER

BANDS = [
    {"bottom_m": -10, "top_m": 1.2, "inset_m": 0.1, "mapped_only": True},
    {"bottom_m": -10, "top_m": 0.5, "inset_m": 0.2},
    {"bottom_m": 3.5, "top_m": 20, "inset_m": 0.6},
]
SIZES = [(1.8, 0.5, 0.25), (15, 3.3, 0.3), (0.5, 0.4, 0.1), (0.8, 2.5, 1.2), (9, 1, 0.76)]


def any_cant(dice, path):
    most_m = dice.choice((0, 0, 0.15, -0.15))
    return [most_m * math.cos(it / 4) for it in range(len(path))] if most_m else []


def any_parameters(dice):
    """With short zones, since the reference measures every object against every piece."""
    return Parameters(
        measured_build_up_s=dice.uniform(0.2, 1),
        stand_off_m=dice.uniform(3, 30),
        half_width_m=dice.uniform(1.3, 2),
        pivot_spacing_m=dice.uniform(4, 20),
        across_error_m=dice.uniform(0, 0.5),
        person_stop_m=dice.uniform(0, 3),
        hold_s=dice.choice((0.2, 0.6)),
        least_radius_m=5,
        unstated_cant_m=dice.choice((0, 0, 0.08)),
        **dice.choice(({}, {"gauge": BANDS})),
    )


def any_line(dice):
    tightest_m = dice.choice((9, 40, 150, 1e4))
    bends = [(dice.uniform(5, 30), dice.uniform(-1, 1) / tightest_m) for _ in range(25)]
    return Line([(10, 0), *bends])


def hilly(path, steepness):
    return [(x, y, steepness * (x + 2 * math.sin(y / 3))) for x, y, _ in path]


def near(dice, *figures):
    hair = dice.choice((0, 1e-6, 1e-3, 0.01, 0.1, 1))
    return dice.choice(figures) + dice.uniform(-hair, hair)


@pytest.mark.parametrize("seed", range(16))
def test_arrays_agree(seed):
    dice = random.Random(seed)
    p, path = any_parameters(dice), any_line(dice).path(0, 75)
    path = hilly(path, dice.choice((0, 0.002, -0.03)))
    cant_m = any_cant(dice, path)
    zones = Zones(
        path, dice.uniform(0, 4), p, uncertainty_m=dice.choice((0, 0.7, 4)), cant_m=cant_m
    )
    size, pieces = zones.dimensions, corridor.lay(p, path, cant_m)

    def point(out_m=0.0):
        ahead_m = near(dice, 0, size.zone_1_m, size.zone_3_m, *[dice.uniform(0, 70)] * 2)
        x, y, piece = corridor.place(pieces, ahead_m, 0)
        edges = p.half_width_m, p.pantograph_half_width_m, p.half_width_m + size.zone_2_m
        apart_m = near(dice, *edges) + size.widening_m + piece.throw_m + out_m
        turn = dice.choice((math.pi / 2, -math.pi / 2, dice.uniform(-4, 4)))
        turn += math.atan2(piece.sin, piece.cos)
        z = piece.low_m + near(
            dice, 1, 1, 0.5, 0, 3.5, 5.5, p.least_height_m, p.roof_m, p.overhead_m
        )
        return x + apart_m * math.cos(turn), y + apart_m * math.sin(turn), z

    def box():
        sizes = [dice.choice((0, 0.1, dice.random(), dice.expovariate(0.4))) for _ in range(3)]
        sizes = dice.choice((sizes, sizes, dice.choice(SIZES)))
        x, y, z = point(dice.choice((*sizes[:2], math.hypot(*sizes[:2]))) / 2)
        yaw = dice.choice((0, math.pi / 2, dice.uniform(-4, 4)))
        return x, y, z + dice.choice((-0.5, 0.5)) * sizes[2], *sizes, yaw

    assert set(zones.points([point() for _ in range(300)], engine="both")) >= {0, 1, 2}
    assert set(zones.boxes([box() for _ in range(100)], engine="both")) >= {0, 1, 2}


@pytest.mark.parametrize("seed", range(12))
def test_the_shortcuts_for_arrays_change_no_answer(seed):
    """Far more rows than the reference has time for, against the kernel's frame by frame code."""
    dice, numbers = random.Random(seed), np.random.default_rng(seed)
    p = any_parameters(dice).model_copy(update={"least_size_m": 0.0})
    if seed % 2:  # A point's height is taken as exact, and a box's is not.
        exact = {"height_error_m": 0.0, "pitch_error_mrad": 0.0, "size_categories": ()}
        p = p.model_copy(update=exact)
    path = hilly(any_line(dice).path(0, 75), dice.choice((0, 0.002, -0.03)))
    cant_m = any_cant(dice, path)
    zones, count = Zones(path, 3, p, cant_m=cant_m), 6000
    boxes = np.zeros((count, 7))
    boxes[:, :3] = numbers.choice(path[4:], count) + numbers.normal(
        (0, 0, 3), (3, 3, 2.5), (count, 3)
    )
    boxes[count // 2 :, 3:] = numbers.exponential(1.2, (count // 2, 4))
    areas = zones.boxes(boxes)
    if seed % 2:
        areas[: count // 2] = zones.points(boxes[: count // 2, :3])
    for rows in np.split(np.arange(count), 6):
        objects = [Detection(str(it), Box(*boxes[it].tolist())) for it in rows]
        motion = {"time_s": 0, "position_m": 0, "speed_mps": 3, "gradient_permille": 0}
        seen = ObstacleMonitor(p).update(
            Frame(path=path, cant_m=cant_m, objects=objects, **motion), 0
        )
        assert [it.zone or 0 for it in seen.objects] == np.where(areas == 2, 0, areas)[
            rows
        ].tolist()


def test_monitors_agree():
    found = set()
    for seed in range(25):
        dice = random.Random(seed)
        watch, halt_at_m = Watch(any_parameters(dice), "both"), dice.choice((math.nan, 2.0, 12.0))
        for frame, now_s in any_frames(dice):
            reaction, creep_mps = watch.decide(frame, now_s, halt_at_m)
            found.add("creeps" if creep_mps else None)
            found |= {*reaction.hazards, *((each.zone, each.held) for each in reaction.objects)}
            found |= {
                name
                for name in ("mapped", "overhead")
                for o in reaction.objects
                if getattr(o, name)
            }
    assert found >= {*itertools.product((None, 1, 2, 3, 4), (False, True)), "mapped", "overhead"}
    assert found >= {"late-frame", "missing-frame", "bad-data", "path-short", "too-steep"}
    assert found >= {"buffer-stop", "creeps"}


def any_frames(dice):
    line, steepness, time_s, front_m = any_line(dice), dice.choice((0, 0.01)), 0.0, 0.0
    things = [
        {
            "at": complex(dice.uniform(0, 55), dice.choice((0, 2.2, -2.2, dice.uniform(-7, 7)))),
            "pace": dice.choice((0, 1)) * complex(dice.uniform(-2, 2), dice.uniform(-2, 2)),
            "size": (dice.random(), dice.random(), dice.choice((0.05, 0.8, 1.8, 1.8, 3.0, 7))),
            "lift": dice.choice((0, 0, 0, 0, 5)),
            "turn": dice.uniform(-3, 3),
            "labels": (dice.random() < 0.3, dice.random() < 0.3),
        }
        for _ in range(6)
    ]
    for item in things[:2]:
        if dice.random() < 0.7:
            size = dice.choice((*SIZES, SIZES[3]))
            item |= {"size": size, "turn": 0, "pace": 0, "lift": -0.25 if size[2] < 0.5 else 0}
            item["at"] = complex(dice.choice((6, 14, 30)), 2.2 if size[0] == 9 else 0)
    branch = Line([(20, 0), (20, dice.uniform(-0.02, 0.02)), (80, 0)])

    def usually(usual, *others):
        return dice.choice(others) if dice.random() < 0.04 else usual

    def box(item):
        at = item["at"] + item["pace"] * time_s
        box = route.box(front_m, at.real, at.imag, item["size"], line)
        return box._replace(z=box.z + item["lift"], yaw=usually(box.yaw + item["turn"], math.nan))

    def mapped(item):
        field = dice.choice(Box._fields)
        return item._replace(**{field: getattr(item, field) + dice.choice((0, 0.15, 0.3))})

    cant_m = dice.choice((0, 0, 0.1))
    for number in range(16):
        route = branch if number > 9 and steepness else line
        time_s += usually(0.1, 0, -0.1, 0.3, 1.2)
        front_m += (speed_mps := dice.uniform(0, 4)) / 10
        objects = [
            Detection(usually(f"ö{number}", "twin"), box(item), *item["labels"])
            for number, item in enumerate(things)
            if dice.random() < 0.7
        ]
        path = hilly(route.path(front_m, usually(55, 10, -40)), steepness)
        motions = [
            Motion(seen.id, dice.gauss(0, 1), dice.gauss(0, 1), 0.04, 0.09, usually(0.01, 1))
            for seen in objects
            if dice.random() < 0.2
        ]
        frame = Frame(
            cant_m=[cant_m] * len(path) if cant_m else (),
            motions=motions,
            time_s=usually(time_s, math.nan),
            position_m=usually(front_m, math.inf),
            speed_mps=usually(speed_mps, -1, 12),
            gradient_permille=usually(dice.uniform(-20, 20), -60, -46),
            path=path,
            objects=objects,
            landmarks=[mapped(it.box) for it in objects[:2]],
            uncertainty_m=usually(0.0, 1.5, -1),
            **{name: usually(it, None, not it) for name, it in IN_ORDER.items()},
        )
        yield usually(frame, None), time_s + usually(0.05, 0.2, -0.01)


def test_state_machines_agree():
    """From every state, under flags that are mostly true or anything, and figures near limits."""
    dice, machine, found = random.Random(0), StateMachine(Parameters(), "both"), set()

    def figures():
        now_s, at_m, mps = 100.0, 50.0, dice.choice((0.0, 0.0, 3.0, 7.1, 11.2, -0.1))
        usual = now_s, at_m, mps, 60.0, at_m, mps, -5.0, 90.0, 110.0, 95.0, at_m, 7.0
        for value in (*usual, 90.0, 95.0, 3.0, 0.0):
            others = math.nan, math.inf, value + 1, value - 1, value + dice.uniform(-20, 20)
            yield dice.choice(others) if dice.random() < 0.1 else value

    failures = {"front_failed", "rear_failed", "brakes_failed", "frame_from_other_end", "abort"}
    for step, *flags in itertools.product(range(len(automaton.STEPS)), *[(False, True)] * 6):
        for share in (0.5, 0.85, 0.95) * 10:
            told = Flags(*((dice.random() < share) ^ (it in failures) for it in Flags._fields))
            given = Figures(*figures()), told, dice.choice((0, 0, 1, 2, 3)), dice.randrange(3)
            after, _, causes = machine.advance(automaton.State(step, *flags), *given)
            found |= {name for name, it in causes._asdict().items() if it} | {(step, after.step)}
    assert found >= {*Causes._fields, *itertools.pairwise(range(len(automaton.STEPS)))}
