"""A plan as plain tuples with times in seconds, which are cheaper to build than its model."""

from datetime import date
from typing import NamedTuple

from railkernel.model.clock import SECOND
from railkernel.model.days import day_mask
from railkernel.model.plan import Plan, Steering


class SectionRow(NamedTuple):
    """A `Section` as a tuple."""

    route: str
    departure_s: int
    wait_s: int
    priority_trains: tuple[str, ...]
    speed_kmh: int
    steering: Steering


class AreaRows(NamedTuple):
    """An `AreaPlan` as a tuple."""

    area: str
    version: str
    passage: int
    entry_s: int
    reentry_s: int | None
    new_number: str | None
    sections: list[SectionRow]


class PlanRows(NamedTuple):
    """A `Plan` as a tuple."""

    id: str
    train: str
    first: date
    mask: str
    zone: str
    basis: dict[str, str]
    areas: list[AreaRows]


def rows_of(plan: Plan) -> PlanRows:
    """Convert a plan to tuples."""
    areas = [
        AreaRows(
            area.area,
            area.version,
            area.index,
            area.entry // SECOND,
            None if area.reentry is None else area.reentry // SECOND,
            area.new_number,
            [
                SectionRow(
                    section.route,
                    section.departure // SECOND,
                    section.wait_s,
                    section.priority_trains,
                    section.speed_kmh,
                    section.steering,
                )
                for section in area.sections
            ],
        )
        for area in plan.areas
    ]
    days = plan.days.first, day_mask(plan.days)
    return PlanRows(plan.id, plan.train, *days, plan.zone, plan.basis.model_dump(), areas)


def plan_of(rows: PlanRows) -> Plan:
    """Build and check the plan that the tuples describe."""
    areas = [
        {
            "area": area.area,
            "version": area.version,
            "index": area.passage,
            "entry": area.entry_s * SECOND,
            "reentry": None if area.reentry_s is None else area.reentry_s * SECOND,
            "new_number": area.new_number,
            "sections": list(map(_section, area.sections)),
        }
        for area in rows.areas
    ]
    names = {"id": rows.id, "train": rows.train, "zone": rows.zone, "basis": rows.basis}
    return Plan.model_validate(
        names | {"days": {"first": rows.first, "mask": rows.mask}, "areas": areas}
    )


def _section(row: SectionRow) -> dict[str, object]:
    fields = row._asdict()
    fields["departure"] = fields.pop("departure_s") * SECOND
    return fields
