"""The zones of one instant, for whole arrays of points or boxes."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from railkernel._kernel import onboard as kernel
from railkernel.engine import Engine, EngineDisagreement, check_engine
from railkernel.errors import input_error
from railkernel.onboard.parameters import Parameters, parameters_or_default
from railkernel.onboard.plain import number
from railkernel.onboard.reaction import why_path_is_short
from railkernel.reference.zones import corridor, geometry, rules, sizes
from railkernel.reference.zones.cycle import MAX_POINTS
from railkernel.reference.zones.frame import Box
from railkernel.reference.zones.rules import Dimensions

MAX_THREADS = 1024


class Zones:
    """The zones of one instant, for testing whole arrays of points or boxes against them.

    This is geometry alone. Whether something beside the path approaches, and whether something
    elsewhere is a person for zone 4, is for `ObstacleMonitor` to say.

    A pandas or polars data frame serves as an array. Its columns are taken by name if it has all
    the names, and else in their order.

    Args:
        path: The middle of the track as rows of x, y and z, as in `Frame`.
        speed_mps: The speed of the train.
        parameters: The figures of the train and its sensors; the defaults if left out.
        gradient_permille: The lowest gradient within the stopping distance; downhill is negative.
        uncertainty_m: Localisation error beyond that of the parameters.
        cant_m: For each point of the path, how much higher the left rail is than the right.

    Raises:
        InputError: If a figure is out of range, or the path is unusable. A path that ends inside
            zone 1 is refused too, since 0 would then pass for clear.
    """

    def __init__(
        self,
        path: ArrayLike,
        speed_mps: float,
        parameters: Parameters | None = None,
        *,
        gradient_permille: float = 0.0,
        uncertainty_m: float = 0.0,
        cant_m: Sequence[float] = (),
    ) -> None:
        p = self._parameters = parameters_or_default(parameters)
        rows = _rows(path, "path", "x, y, z")
        if len(rows) > MAX_POINTS:
            raise input_error("limit", f"a path may have at most {MAX_POINTS} points")
        self._path, self._cant_m = rows.tolist(), list(map(number, cant_m))
        self._motion = number(speed_mps), number(gradient_permille), number(uncertainty_m)
        try:
            self._kernel = kernel.Zones(p, self._path, self._cant_m, *self._motion)
        except ValueError as error:
            raise input_error("bad-value", str(error)) from None
        size, path_m = self._kernel.layout()
        self.path_m = path_m
        """How far ahead the path is known."""
        self.dimensions = Dimensions(*size)
        """How long and wide the zones are at this speed."""
        if rules.is_path_short(self.dimensions, self.path_m):
            raise input_error("bad-value", why_path_is_short(self.dimensions, self.path_m))

    def __repr__(self) -> str:
        size = self.dimensions
        return f"<Zones: zone 1 ends at {size.zone_1_m:.1f} m, zone 3 at {size.zone_3_m:.1f} m>"

    def points(
        self, points: ArrayLike, *, engine: Engine = "rust", threads: int = 1
    ) -> NDArray[np.uint8]:
        """Tell which zone's area each point lies in.

        A point has no size to tell a person from the ground, so its height is taken as exact.

        Args:
            points: Rows of x, y and z. Arrays of float64 or float32, in any layout, are not copied.
            engine: Who decides: the `"rust"` kernel, the `"python"` reference, or `"both"`, which
                must agree.
            threads: How many threads the kernel uses; 0 is one for each core.

        Returns:
            For each row: 1 or 3 in the path, 2 beside it, or else 0. A row with NaN gets 1.

        Raises:
            InputError: If the rows are not numbers, or have another shape.
            EngineDisagreement: With `engine="both"`, if the two decide differently.
        """
        rows = _rows(points, "points", "x, y, z")
        return _decide(engine, self._kernel.points, self._point, rows, threads)

    def boxes(
        self, boxes: ArrayLike, *, engine: Engine = "rust", threads: int = 1
    ) -> NDArray[np.uint8]:
        """Tell the most severe area that each box touches, allowing for the error of its height.

        Args:
            boxes: Rows of the seven fields of `Box`.
            engine: Who decides: the `"rust"` kernel, the `"python"` reference, or `"both"`, which
                must agree.
            threads: How many threads the kernel uses; 0 is one for each core.

        Returns:
            For each row: 1 or 3 in the path, 2 beside it, or else 0. A row with NaN gets 1.

        Raises:
            InputError: If the rows are not numbers, or have another shape.
            EngineDisagreement: With `engine="both"`, if the two decide differently.
        """
        rows = _rows(boxes, "boxes", ", ".join(Box._fields))
        return _decide(engine, self._kernel.boxes, self._box, rows, threads)

    @cached_property
    def _layout(self) -> tuple[Parameters, Dimensions, list[geometry.Piece]]:
        p = self._parameters
        pieces = corridor.lay(p, self._path, self._cant_m, self._motion[-1])
        return p, rules.dimensions(p, *self._motion), pieces

    def _point(self, row: Any) -> int:
        if not geometry.is_plausible(row):
            return 1
        p, size, pieces = self._layout
        return rules.area(size, geometry.point_contact(p, size, pieces, row))

    def _box(self, row: Any) -> int:
        if not geometry.is_box(box := Box(*row)):
            return 1
        p, size, pieces = self._layout
        _, _, piece = corridor.locate(pieces, box.x, box.y)
        if geometry.is_tiny(p, box) or sizes.is_equipment(p, box, piece, size.widening_m):
            return rules.NO_ZONE
        span = sizes.span(p, box, piece, person=False)
        return rules.area(size, geometry.box_contact(p, size, pieces, box, span))


def _decide(
    engine: Engine,
    rust: Callable[[NDArray[Any], int], NDArray[np.uint8]],
    python: Callable[[Any], int],
    rows: NDArray[Any],
    threads: int,
) -> NDArray[np.uint8]:
    check_engine(engine)
    if not 0 <= threads <= MAX_THREADS:
        raise input_error("bad-value", f"threads must be from 0 to {MAX_THREADS}, not {threads}")
    if engine == "rust":
        return rust(rows, threads)
    areas = np.array([python(row) for row in rows.tolist()], np.uint8)
    if engine == "both" and not np.array_equal(areas, rust(rows, threads)):
        raise EngineDisagreement("the kernel and the reference disagree")
    return areas


def _rows(given: ArrayLike, name: str, columns: str) -> NDArray[Any]:
    names = columns.split(", ")
    count, frame = len(names), cast(Any, given)
    if hasattr(frame, "dtypes") and set(names) <= set(getattr(frame, "columns", ())):
        # Taken in the data frame's order, y could pass for x.
        given = np.column_stack([np.asarray(frame[it]) for it in names])
    if isinstance(given, np.ma.MaskedArray):
        given = np.ma.filled(given.astype(float), np.nan)
    try:
        rows = np.asarray(given)
    except ValueError:
        raise input_error("bad-value", f"the rows of {name} differ in length") from None
    if rows.dtype.kind not in "fiu":
        raise input_error("bad-value", f"{name} must be numbers, not {rows.dtype}")
    if rows.shape == (0,):
        rows = rows.reshape(0, count)
    if rows.ndim != 2 or rows.shape[1] != count:
        raise input_error(
            "bad-value", f"{name} must be rows of {columns}, not of shape {rows.shape}"
        )
    is_readable = (
        rows.dtype in (np.float64, np.float32)
        and rows.flags.aligned
        and not any(it % rows.itemsize for it in rows.strides)
    )
    return rows if is_readable else rows.astype(np.float64)
