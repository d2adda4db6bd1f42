"""Why an object that lies in the path, seen from above, called for no brake. It only explains."""

import math
from collections.abc import Sequence

from railkernel.onboard.parameters import Parameters
from railkernel.onboard.reaction import Reaction
from railkernel.reference.zones import corridor, geometry, sizes
from railkernel.reference.zones.frame import Box, Point
from railkernel.reference.zones.geometry import Piece

_MOST_THROW_M = 3.0


def ignored_objects(p: Parameters, path: Sequence[Point], reaction: Reaction) -> dict[str, str]:
    """The reason for each such object, by id."""
    size = reaction.dimensions
    if not (size and reaction.path_m):
        return {}
    half_m, pieces, reasons = p.half_width_m + size.widening_m, list[Piece](), {}
    for each in reaction.objects:
        if each.zone in (1, 2, 3) or each.box is None or each.offset_m is None:
            continue
        box = each.box
        if abs(each.offset_m) > math.hypot(box.length, box.width) / 2 + half_m + _MOST_THROW_M:
            continue
        pieces = pieces or corridor.lay(p, path)
        under = [
            it for it in pieces if geometry.box_apart_m2(it, box) <= (half_m + it.throw_m) ** 2
        ]
        if under and under[0].start_m <= size.zone_3_m:
            piece = corridor.locate(pieces, box.x, box.y)[2]
            why = "on the map" if each.mapped else _by_size(p, box, piece, size.widening_m)
            reasons[each.id] = why
    return reasons


def _by_size(p: Parameters, box: Box, piece: Piece, aside_m: float) -> str:
    if geometry.is_tiny(p, box):
        return "too small"
    if sizes.is_equipment(p, box, piece, aside_m):
        kinds = (it for it in p.size_categories if it.top_m is not None)
        return "low, and sized like a " + next(
            it.name for it in kinds if sizes.fits(it, box, piece)
        )
    span = sizes.span(p, box, piece, person=False)
    if span.top_m < piece.high_m + p.least_height_m:
        return "too low"
    return "above the train" if span.bottom_m > piece.low_m + p.roof_m else "outside the gauge"
