"""The rules of the domain, on seeded scenes of people, things and landmarks."""

import math
import random
from dataclasses import fields, replace

import pytest

from railkernel.model.record import digest
from railkernel.onboard import Box, Detection, Frame, Motion, ObstacleMonitor, Parameters
from railkernel.onboard.reaction import BRAKES
from tests.onboard.scenes import SPEED_MPS, frame, mission, see, thing, walker

SIZES = (
    (0.5, 0.5, 1.8),
    (1.8, 0.5, 0.25),
    (15, 3.3, 0.3),
    (0.4, 0.4, 8),
    (9, 3, 0.76),
    (0.5, 0.4, 0.1),
)
SEEDS = range(60)


def scene(seed):
    """Crowded, so that objects meet; they jitter, walk, jump and drop out."""
    dice = random.Random(seed)
    near_m = dice.uniform(30, 125)
    things = [
        (near_m + dice.uniform(0, 6), dice.uniform(-6, 6), dice.choice((0, 0, 1.5, -1.5)))
        for _ in range(4)
    ]
    kinds = [(dice.choice(SIZES), dice.choice((0, -0.25)), dice.random() < 0.3) for _ in things]
    for time_s in (it / 10 for it in range(20)):
        objects, landmarks = [], []
        for number, ((x, y, mps), (size, bottom, person)) in enumerate(
            zip(things, kinds, strict=True)
        ):
            true = thing(
                x - time_s * SPEED_MPS, y + mps * time_s, size, bottom, str(number), person=person
            )
            landmarks += [] if mps or number % 2 else [true.box]
            jitter = dice.uniform(-0.2, 0.2) + (dice.uniform(-3, 3) if dice.random() < 0.03 else 0)
            if dice.random() < 0.8:
                objects.append(true._replace(box=true.box._replace(y=true.box.y + jitter)))
        yield frame(*objects, time_s=time_s, landmarks=landmarks)


def decided(frames, parameters=None):
    monitor = ObstacleMonitor(parameters)
    return [monitor.update(it, it.time_s) for it in frames]


def responses(frames):
    return [(it.brake, it.horn, it.stop_at_m) for it in decided(frames)]


def test_the_scenes_have_every_brake():
    assert {it.brake for seed in SEEDS for it in decided(scene(seed))} == set(BRAKES)


def test_ids_and_order_change_nothing():
    for seed in SEEDS:
        dice, mixed = random.Random(seed), []
        for each in scene(seed):
            objects = dice.sample(each.objects, len(each.objects))
            names = dice.sample("0123456", len(objects))
            objects = [it._replace(id=name) for it, name in zip(objects, names, strict=True)]
            mixed.append(replace(each, objects=objects, landmarks=each.landmarks[::-1]))
        assert responses(mixed) == responses(scene(seed)), seed


def test_a_point_more_on_the_path_or_an_object_far_away_changes_nothing():
    for seed in SEEDS:
        path = [(0.0, 0.0, 0.0), (64.0, 0.0, 0.0), (140.0, 0.0, 0.0)]
        other = [replace(it, path=path, objects=[*it.objects, thing(50, 40)]) for it in scene(seed)]
        assert responses(other) == responses(scene(seed)), seed


LESS_KNOWN = {
    "no map": ({"landmarks": ()}, {}),
    "more uncertainty": ({"uncertainty_m": 0.7}, {}),
    "unknown cant": ({}, {"unstated_cant_m": 0.1}),
    "a steeper fall": ({"gradient_permille": -3.0}, {}),
    "a shorter path": ({"path": [(0, 0, 0), (25, 0, 0)]}, {}),
    "no equipment": ({}, {"size_categories": Parameters().size_categories[:2]}),
}


@pytest.mark.parametrize("name", LESS_KNOWN)
def test_less_information_is_never_milder(name):
    changes, figures = LESS_KNOWN[name]
    for seed in SEEDS:
        less = decided([replace(it, **changes) for it in scene(seed)], Parameters(**figures))
        for known, unsure in zip(decided(scene(seed)), less, strict=True):
            assert BRAKES.index(unsure.brake) >= BRAKES.index(known.brake), seed


def test_a_label_never_takes_a_brake_away():
    for seed in SEEDS:
        labelled = [
            replace(
                each, objects=[it._replace(person=True, authorised=True) for it in each.objects]
            )
            for each in scene(seed)
        ]
        for plain, other in zip(decided(scene(seed)), decided(labelled), strict=True):
            assert BRAKES.index(other.brake) >= BRAKES.index(plain.brake), seed


def spoilt(value, bad):
    """Each copy of a value in which one number is bad."""
    if isinstance(value, float):
        yield bad
    elif isinstance(value, list | tuple):
        for index, item in enumerate(value):
            for other in spoilt(item, bad):
                items = [*value[:index], other, *value[index + 1 :]]
                yield value._make(items) if hasattr(value, "_make") else items


@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf])
def test_no_number_anywhere_is_ever_outside(engine, bad):
    box = Box(50.0, 30.0, 1.0, 1.0, 1.0, 2.0, 0.0)
    given = {"landmarks": [box], "cant_m": [0.0, 0.0], "motions": [Motion("it", *[0.0] * 5)]}
    clear = frame(Detection("it", box), **given)
    assert ObstacleMonitor(engine=engine).update(clear, 0).brake == "none"
    frames = [
        replace(clear, **{field.name: value})
        for field in fields(Frame)
        for value in spoilt(getattr(clear, field.name), bad)
    ]
    assert len(frames) == 32
    assert {ObstacleMonitor(engine=engine).update(it, 0).brake for it in frames} == {"emergency"}


def test_every_object_is_accounted_for():
    for seed in SEEDS:
        for each, reaction in zip(scene(seed), decided(scene(seed)), strict=True):
            assert [it.id for it in reaction.objects if not it.held] == [
                it.id for it in each.objects
            ]
    assert [it.zone for it in see("rust", walker(math.nan, 0), thing(9, 9, id="b")).objects] == [
        1,
        None,
    ]


def test_what_uses_no_new_field_keeps_its_digest():
    assert digest(Parameters(margin_m=4.0), mission()) == "74d826a546121dfc4be098a6c054a565"
