"""Points and boxes along an S-curve at 40 km/h, on one thread; and frames of 200 objects.

Shapely gets its polygons simplified and prepared beforehand, and its boxes as finished geometries.
railkernel starts from the path and the array each time.
"""

import gc
import time

import numpy as np
import shapely

from railkernel.onboard import Box, Detection, Frame, ObstacleMonitor, Parameters, Zones
from railkernel.onboard.simulation.train import Line
from railkernel.reference.zones import corridor
from tests.benchmarks.race import race
from tests.onboard import shapes

POINTS, BOXES, FRAMES, OBJECTS = 1_000_000, 200_000, 1000, 200
SPEED_MPS, FRAME_S = 40 / 3.6, 0.1
POLYGON_ERROR_M = 0.002
P = Parameters()
PLAIN = Parameters(size_categories=())
"""For the race of boxes, since the peer has no notion of track equipment."""


class Peer:
    """Heights are sorted out in NumPy, and each polygon sees only the rows that are still open."""

    def __init__(self, path):
        size, pieces = Zones(path, SPEED_MPS).dimensions, corridor.lay(P, path.tolist())
        body_m, wire_m = (
            it + size.widening_m for it in (P.half_width_m, P.pantograph_half_width_m)
        )
        self.body, self.wire = (
            [
                (3, shapes.outline(pieces, size.zone_3_m, half_m)),
                (1, shapes.outline(pieces, size.zone_1_m, half_m)),
            ]
            for half_m in (body_m, wire_m)
        )
        self.body.insert(0, (2, shapes.outline(pieces, size.zone_3_m, body_m + size.zone_2_m)))
        polygons = [it for _, it in self.body + self.wire]
        shapely.prepare(polygons)
        self.edges = shapely.union_all(shapely.boundary(polygons))

    def areas(self, bottom, top, touches):
        areas, rises = np.zeros(len(top), np.uint8), top >= P.least_height_m
        for nested, is_level in (
            (self.body, bottom <= P.roof_m),
            (self.wire, (bottom > P.roof_m) & (bottom <= P.overhead_m)),
        ):
            rows = np.flatnonzero(rises & is_level)
            for area, polygon in nested:
                rows = rows[touches(polygon, rows)]
                areas[rows] = area
        return areas

    def agrees(self, a, b, geometries):
        """But for a few rows that lie within the polygons' own error of an edge."""
        rows = np.flatnonzero(a != b)
        outer = shapely.buffer(geometries(rows), POLYGON_ERROR_M)
        is_near = shapely.intersects(outer, self.edges).all()
        return is_near and len(rows) < len(a) / 2000 and set(a) == {0, 1, 2, 3}


def run():
    random = np.random.default_rng(7)
    path = np.array(Line([(40, 0), (100, 1 / 300), (150, -1 / 450)]).path(0, 240))
    peer = Peer(path)

    def places(count):
        return shapes.beside(path, random.uniform(30, 260, count), random.uniform(-10, 10, count))

    x, y, z = *places(POINTS), random.uniform(-0.3, 7, POINTS).round(3) + 0.0005
    points = np.column_stack([x, y, z])
    yield race(
        "zones",
        "prepared Shapely",
        lambda: Zones(path, SPEED_MPS).points(points),
        lambda: peer.areas(z, z, lambda area, rows: shapely.intersects_xy(area, x[rows], y[rows])),
        same=lambda a, b: peer.agrees(a, b, lambda rows: shapely.points(points[rows, :2])),
        unit=(POINTS, "points"),
    )

    sizes = random.uniform(0.2, [2.5, 1.5, 2.5], (BOXES, 3))
    bottom = np.where(random.random(BOXES) < 0.9, -0.15, random.uniform(0, 7, BOXES))
    top, yaws = bottom + sizes[:, 2], random.uniform(-np.pi, np.pi, BOXES)
    boxes = np.column_stack([*places(BOXES), (bottom + top) / 2, sizes, yaws])
    footprints = shapes.footprints(boxes)
    far_m = np.hypot(*boxes[:, :2].T) + np.hypot(*sizes[:, :2].T) / 2
    error_m = P.height_error_m + P.pitch_error_mrad * far_m / 1000
    bottom, top = bottom - error_m, top + error_m
    yield race(
        "zones-boxes",
        "prepared Shapely",
        lambda: Zones(path, SPEED_MPS, PLAIN).boxes(boxes),
        lambda: peer.areas(
            bottom, top, lambda area, rows: shapely.intersects(area, footprints[rows])
        ),
        same=lambda a, b: peer.agrees(a, b, lambda rows: footprints[rows]),
        unit=(BOXES, "boxes"),
    )

    # As a control loop would, so that no collection walks through all that is loaded.
    gc.collect()
    gc.freeze()
    passes = np.array([list(frame_times(np.random.default_rng(8))) for _ in range(3)]) * 1000
    gc.unfreeze()
    # A stall of the machine hits other frames in each pass; a costly frame is costly in all.
    own_ms = passes.min(axis=0)
    yield {
        "name": "zones-frame",
        "peer": "100 ms between frames",
        "ratio": round(FRAME_S * 1000 / own_ms.max(), 2),
        "note": f"of {FRAMES} frames of {OBJECTS} objects, each at its best of 3 passes, the "
        f"slowest takes {own_ms.max():.1f} ms and the median {np.median(own_ms):.1f} ms; the "
        f"slowest single call took {passes.max():.1f} ms",
    }


def frame_times(random):
    """Every object is in or beside the path, and is compared with as many landmarks. One in ten
    drops out of each frame and is held.
    """
    line, monitor = Line([(200, (-1) ** it / 300) for it in range(20)]), ObstacleMonitor()
    ahead, left = random.uniform(0, 210, OBJECTS), random.uniform(-6, 6, OBJECTS)
    for number in range(FRAMES):
        time_s = number * FRAME_S
        front_m, left = time_s * SPEED_MPS, np.clip(left + random.normal(0, 0.1, OBJECTS), -6, 6)
        boxes = [
            line.box(front_m, front_m + at_m, left_m, (0.6, 0.6, 1.8))
            for at_m, left_m in zip(((ahead - front_m) % 210).tolist(), left.tolist(), strict=True)
        ]
        frame = Frame(
            time_s=time_s,
            position_m=front_m,
            speed_mps=SPEED_MPS,
            gradient_permille=0.0,
            path=line.path(front_m, 240),
            objects=[
                Detection(f"object {index}", each)
                for index, each in enumerate(boxes)
                if not number or (index + number) % 10
            ],
            landmarks=[Box(it.x + 1, *it[1:]) for it in boxes],
            full_supervision=True,
            level_crossing=False,
            passengers=False,
        )
        start = time.perf_counter()
        reaction = monitor.update(frame, time_s)
        yield time.perf_counter() - start
        assert len(reaction.objects) == OBJECTS and not reaction.hazards
