"""What the gate needs to know of a plan in order to file it."""

from datetime import date, timedelta
from typing import Any, NamedTuple

import railkernel._kernel as _kernel
from railkernel.model.clock import SECOND
from railkernel.model.plan import Plan
from railkernel.reference.steering.compiled import Days, day_numbers
from railkernel.steering.validator.decision import claims_of


class Outline(NamedTuple):
    train: str
    days: Days
    zone: str
    start: timedelta
    end: timedelta
    """The last section's departure."""
    areas: tuple[str, ...]
    manual_routes: int

    def dates(self) -> list[date]:
        return list(map(date.fromordinal, sorted(day_numbers(self.days))))


def outline_of(plan: Plan) -> Outline:
    return _outline(claims_of(plan))


def plain_outline(document: bytes) -> Outline | None:
    """Its zone has not been checked."""
    claims = _kernel.read_plain(document)
    return None if claims is None else _outline(claims)


def _outline(claims: Any) -> Outline:
    train, days, zone, _, areas = claims
    sections = [section for *_, some in areas for section in some]
    return Outline(
        train,
        Days(*days),
        zone,
        areas[0][3] * SECOND,
        sections[-1][1] * SECOND,
        tuple(dict.fromkeys(area for area, *_ in areas)),
        sum(not automatic for _, _, automatic in sections),
    )
