"""What the generator returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from railkernel.criteria.findings import Finding
from railkernel.criteria.truth import Truth
from railkernel.model.plan import Plan, Steering


@dataclass(frozen=True)
class Assessment:
    """Why a section is marked as it is."""

    route: str
    steering: Steering
    verdict: Truth
    """All criteria together, and the route's equipment."""
    findings: tuple[Finding, ...]
    length_mm: int


@dataclass(frozen=True)
class Proposal:
    """A plan that the validator has yet to accept."""

    plan: Plan
    warnings: tuple[str, ...]
    """Times of the timetable that the train cannot keep."""
    _assess: Callable[[], tuple[Assessment, ...]] = field(repr=False, compare=False)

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
