import math
import tracemalloc

import numpy as np
import pytest

from railkernel import InputError
from railkernel.onboard import Zones
from tests.onboard import shapes
from tests.onboard.scenes import SPEED_MPS, STRAIGHT

ZONES = Zones(STRAIGHT, SPEED_MPS)


def test_points_and_boxes_get_their_areas(engine):
    points = [(50, 0, 1), (50, 4, 1), (110, 0, 1), (50, 9, 1), (50, 0, 0), (50, 0, 6), (50, 4, 6)]
    assert ZONES.points(points, engine=engine).tolist() == [1, 2, 3, 0, 0, 1, 0]
    boxes = [(50, 4, 1, 6, 1, 1, math.pi / 2), (50, 4, 1, 6, 1, 1, 0), (50, 0, 1, 0, 0, 0, 0)]
    assert ZONES.boxes(boxes, engine=engine).tolist() == [1, 2, 0]
    assert ZONES.points([], engine=engine).shape == (0,)


@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf, 1e300, 10_001])
def test_what_is_no_number_is_never_outside(engine, bad):
    for classify, row in ((ZONES.points, [50, 30, 1]), (ZONES.boxes, [50, 30, 1, 1, 1, 1, 0])):
        rows = np.array([row] * (len(row) + 1), float)
        np.fill_diagonal(rows, bad)
        assert classify(rows, engine=engine).tolist() == [1] * len(row) + [0]


def test_a_masked_value_is_no_number():
    assert ZONES.points(np.ma.array([[50, 30, 1]] * 2, mask=[[0, 1, 0], [0] * 3])).tolist() == [
        1,
        0,
    ]


LAYOUTS = {
    "rows": lambda rows: rows,
    "columns": np.asfortranarray,
    "single": lambda rows: rows.astype(np.float32),
    "with intensity": lambda rows: np.hstack([rows, rows]).astype(np.float32)[:, :3],
    "backwards": lambda rows: rows[::-1].copy()[::-1],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_no_layout_is_copied_and_threads_change_nothing(layout):
    zones = Zones(shapes.arc(900), SPEED_MPS)
    points = np.random.default_rng(2).uniform((0, -8, -1), (140, 15, 7), (100_001, 3))
    points = points.astype(np.float32).astype(float)
    given = LAYOUTS[layout](points)
    given.flags.writeable = False
    tracemalloc.start()
    areas = zones.points(given, threads=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < given.nbytes / 5
    assert np.array_equal(areas, zones.points(points))


@pytest.mark.parametrize(
    ("attempt", "code", "cause"),
    [
        (lambda: ZONES.points([[1, 2]]), "bad-value", "rows of x, y, z"),
        (lambda: ZONES.points([[1, 2, 3], [1]]), "bad-value", "differ in length"),
        (lambda: ZONES.boxes([["a"] * 7]), "bad-value", "must be numbers"),
        (lambda: ZONES.points([[1, 2, 3]], threads=-1), "bad-value", "threads"),
        (lambda: Zones(STRAIGHT, 40 / 3.6), "bad-value", "too short"),
        (lambda: Zones(STRAIGHT, math.nan), "bad-value", "no number"),
        (lambda: Zones(STRAIGHT, None), "bad-value", "no number"),
        (lambda: Zones(STRAIGHT, -1), "bad-value", "negative"),
        (lambda: Zones(STRAIGHT, 1, gradient_permille=-60), "bad-value", "gradient"),
        (lambda: Zones([], 1), "bad-value", "does not lead ahead"),
        (lambda: Zones(STRAIGHT * 5001, 1), "limit", "10000 points"),
    ],
)
def test_refusals(attempt, code, cause):
    with pytest.raises(InputError, match=cause) as caught:
        attempt()
    assert caught.value.problems[0].code == code
