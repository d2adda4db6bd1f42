"""What the generator returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from railkernel.criteria.findings import Finding
from railkernel.criteria.truth import Truth
from railkernel.model.days import OperatingDays
from railkernel.model.plan import Plan, Steering
from railkernel.model.plan_rows import PlanRows, plan_of


@dataclass(frozen=True, slots=True)
class Assessment:
    """Why a section is marked as it is."""

    route: str
    steering: Steering
    verdict: Truth
    """All criteria together, and the route's equipment."""
    findings: tuple[Finding, ...]
    length_mm: int


@dataclass(frozen=True, eq=False)
class Proposal:
    """A plan that the validator has yet to accept."""

    train: str
    warnings: tuple[str, ...]
    """Times of the timetable that the train cannot keep."""
    _days: OperatingDays = field(repr=False)
    _rows: Callable[[], PlanRows] = field(repr=False)
    _assess: Callable[[], tuple[Assessment, ...]] = field(repr=False)

    @property
    def plan(self) -> Plan:
        """Built at each call and not kept, since a nation's plans as objects fill gigabytes."""
        return plan_of(self._rows())

    @cached_property
    def sections(self) -> tuple[Assessment, ...]:
        return self._assess()


@dataclass(frozen=True)
class Unplanned:
    """A train that gets no plan, and so is steered by hand throughout."""

    train: str
    reason: str


@dataclass(frozen=True)
class Generation:
    proposals: tuple[Proposal, ...]
    unplanned: tuple[Unplanned, ...]

    @property
    def plans(self) -> list[Plan]:
        return [proposal.plan for proposal in self.proposals]
