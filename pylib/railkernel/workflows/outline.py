"""What the gate needs to know of a plan in order to file it."""

from datetime import date, timedelta
from itertools import compress
from operator import not_
from typing import Any, NamedTuple

import railkernel._kernel as _kernel
from railkernel.model.clock import SECOND
from railkernel.model.plan import Plan
from railkernel.reference.steering.compiled import AreaPlan, Basis, Days, day_numbers
from railkernel.steering.validator.decision import claims_of


class Outline(NamedTuple):
    """Whose plan it is, when and where it applies, and which of its routes are manual."""

    train: str
    days: Days
    zone: str
    basis: Basis
    start: timedelta
    end: timedelta
    """The latest departure of a section."""
    areas: tuple[str, ...]
    routes: tuple[str, ...]
    departures_s: tuple[int, ...]
    manual_routes: tuple[str, ...]
    new_numbers: tuple[str, ...]
    claims: Any
    """All that the plan claims, as the kernel takes it."""

    def dates(self) -> list[date]:
        """The days on which the plan is valid, in order."""
        return list(map(date.fromordinal, sorted(day_numbers(self.days))))


def outline_of(plan: Plan) -> Outline:
    """The outline of a plan."""
    return _outline(claims_of(plan))


def plain_outline(document: bytes) -> Outline | None:
    """The outline of plain XML, or `None` for another document. Its zone is unchecked."""
    claims = _kernel.read_plain(document)
    return None if claims is None else _outline(claims)


def _outline(claims: Any) -> Outline:
    """The outline of a plan's claims, which the kernel gives as unnamed tuples."""
    train, days, zone, basis, unnamed = claims
    areas = list(map(AreaPlan._make, unnamed))
    sections = [section for area in areas for section in area.sections]
    routes, departures_s, are_automatic, _ = zip(*sections, strict=True)
    return Outline(
        train,
        Days(*days),
        zone,
        Basis(*basis),
        areas[0].entry_s * SECOND,
        max(departures_s) * SECOND,
        tuple(dict.fromkeys(area.area for area in areas)),
        routes,
        departures_s,
        tuple(compress(routes, map(not_, are_automatic))),
        tuple(area.new_number for area in areas if area.new_number),
        claims,
    )
