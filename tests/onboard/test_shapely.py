"""Shapely as an independent oracle. It is given the path as the user gave it, not our pieces."""

import numpy as np
import pytest
import shapely
from shapely.ops import substring

from railkernel.onboard import Box, Detection, Zones
from railkernel.onboard.simulation.train import Line
from tests.onboard import shapes
from tests.onboard.scenes import EDGE_M, SPEED_MPS, P, see

PATHS = {
    "straight": (shapes.arc(1e9), 0.0),
    "left": (shapes.arc(150), 1 / 150),
    "right": (shapes.arc(-400), 1 / 400),
}
SWEPT = {
    "left": shapes.arc(150),
    "right": shapes.arc(-400),
    "coarse": shapes.arc(150, step_m=10),
    "tight": shapes.arc(25, 110, 1, 10),
    "kink": np.array([(0, 0, 0), (40.4, 0, 0), (140, 11, 0)]),
    "reverse": np.array(Line([(25, 0), (25, 1 / 50), (20, -1 / 50), (90, 0)]).path(0, 140)),
}
PIECE_M, THROW_ERROR_M = 1.0, 0.006


def ahead(path, until_m):
    line = shapely.LineString(path[:, :2])
    front_m = line.project(shapely.Point(0, 0))
    return substring(line, front_m, front_m + until_m)


def bounds(path, curvature, size, geometries):
    """The least and the most severe area. A zone ends with the piece in which its length does, and
    the throw in a circle is a textbook figure and a tenth, from which a polygon's differs a little.
    """
    spacing_m, overhang_m = P.pivot_spacing_m, P.end_overhang_m
    throw_m = max(spacing_m**2 / 8, overhang_m * (spacing_m + overhang_m) / 2) * curvature
    throw_m *= 1.1

    def areas(longer_m, wider_m):
        near, far = (
            shapely.distance(ahead(path, end_m + longer_m), geometries) - EDGE_M - throw_m - wider_m
            for end_m in (size.zone_1_m, size.zone_3_m)
        )
        return np.select([near <= 0, far <= 0, far <= size.zone_2_m], [1, 3, 2])

    return areas(0, -THROW_ERROR_M), areas(PIECE_M, THROW_ERROR_M)


def assert_between(ours, least, most):
    severity = np.array([0, 3, 1, 2])
    assert (severity[least] <= severity[ours]).all() and (severity[ours] <= severity[most]).all()
    assert (least == most).mean() > 0.97 and set(ours) == {0, 1, 2, 3}


def scattered_boxes(path, count):
    random = np.random.default_rng(1)
    at = shapes.beside(path, random.uniform(15, 180, count), random.uniform(-12, 12, count))
    sizes = 0.1 + random.exponential(1.5, (count, 2))
    ones = np.ones(count)
    return np.column_stack([*at, ones, sizes, 2 * ones, random.uniform(-7, 7, count)])


@pytest.mark.parametrize("name", PATHS)
def test_points_touch_what_shapely_says(name):
    path, curvature = PATHS[name]
    zones, points = Zones(path, SPEED_MPS), scattered_boxes(path, 20_000)[:, :3]
    expected = bounds(path, curvature, zones.dimensions, shapely.points(points[:, :2]))
    assert_between(zones.points(points), *expected)


@pytest.mark.parametrize("name", PATHS)
def test_boxes_touch_what_shapely_says(name, engine):
    path, curvature = PATHS[name]
    zones, boxes = (
        Zones(path, SPEED_MPS),
        scattered_boxes(path, 10_000 if engine == "rust" else 100),
    )
    expected = bounds(path, curvature, zones.dimensions, shapes.footprints(boxes))
    assert_between(zones.boxes(boxes, engine=engine), *expected)


def test_a_frame_gets_the_zones_that_shapely_says():
    path, curvature = PATHS["left"]
    boxes = scattered_boxes(path, 1000)
    reaction = see("rust", *(Detection(str(n), Box(*it)) for n, it in enumerate(boxes)), path=path)
    least, most = bounds(path, curvature, reaction.dimensions, shapes.footprints(boxes))
    ours, is_sure = np.array([it.zone or 0 for it in reaction.objects]), least == most
    assert (ours == np.where(least == 2, 0, least))[is_sure].all()


@pytest.mark.parametrize("path", SWEPT.values(), ids=SWEPT)
def test_the_path_covers_all_that_the_vehicle_sweeps(path):
    """With no allowance for uncertainty. The pivots ride on the path, and the body is rigid."""
    p = P.model_copy(update={"across_error_m": 0.0})
    zones, line = Zones(path, SPEED_MPS, p), shapely.LineString(path[:, :2])
    front_m, outlines = line.project(shapely.Point(0, 0)), []
    for rear_m in np.arange(front_m + p.end_overhang_m, front_m + 60, 0.23):
        rear = line.interpolate(rear_m)
        reached = substring(line, rear_m, line.length) & rear.buffer(p.pivot_spacing_m, 64)
        a, b = (complex(*it) for it in (reached.coords[0], reached.coords[-1]))
        past = (b - a) / abs(b - a) * p.end_overhang_m
        axis = shapely.LineString([(it.real, it.imag) for it in (a - past, b + past)])
        outlines.append(axis.buffer(p.half_width_m, cap_style="flat").segmentize(0.3))
    swept = shapely.get_coordinates(outlines)
    assert set(zones.points(np.column_stack([swept, np.ones(len(swept))]))) == {1}
    assert shapely.distance(line, shapely.points(swept)).max() > p.half_width_m + 0.1
