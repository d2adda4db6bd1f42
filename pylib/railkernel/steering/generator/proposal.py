"""What the generator returns."""

from collections.abc import Callable, Sequence
from dataclasses import InitVar, asdict, dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol

from railkernel._kernel import railway as _railway
from railkernel.criteria.findings import Finding
from railkernel.criteria.truth import Truth
from railkernel.model.days import OperatingDays
from railkernel.model.plan import Plan, Steering
from railkernel.model.plan_rows import PlanRows, plan_of
from railkernel.steering.compile.runs import Part


@dataclass(frozen=True, slots=True)
class Assessment:
    """Why one section of a plan is automatic or manual."""

    route: str
    """The section's route."""
    steering: Steering
    """Whether automatic route setting or a signaller sets the route."""
    verdict: Truth
    """All criteria together, and the route's equipment."""
    findings: tuple[Finding, ...]
    """The criteria that are false or unknown, and where."""
    length_mm: int
    """The length of the route."""

    def to_dict(self) -> dict[str, Any]:
        """The section as `railkernel plan --json` lists it."""
        return {
            "route": self.route,
            "steering": str(self.steering),
            "verdict": str(self.verdict),
            "findings": [finding.to_dict() for finding in self.findings],
        }

    def __repr__(self) -> str:
        return f"<Assessment: route {self.route} {self.steering}, {self.verdict}>"

    def __str__(self) -> str:
        return "\n  ".join([f"route {self.route}: {self.steering}", *map(str, self.findings)])


class Drafted(Protocol):
    """The plans of one generation, by number, as the kernel holds them."""

    kernel: _railway.Plans
    parts: Sequence[Part]
    """The run of each."""

    @property
    def assessments(self) -> list[Assessment]:
        """The distinct assessments of all sections."""

    def uses(self) -> list[int]:
        """For each of those, how many sections share it."""

    def rows(self, number: int) -> PlanRows:
        """One plan."""

    def sections(self, number: int) -> tuple[Assessment, ...]:
        """The assessment of each section of a plan."""

    def manual_sections(self, number: int) -> list[Assessment]:
        """The assessments of those sections of a plan that are not automatic."""


class ProposalSource(NamedTuple):
    """What a proposal builds its plan and assessments from, when it is asked for them."""

    days: OperatingDays
    rows: Callable[[], PlanRows]
    assess: Callable[[], tuple[Assessment, ...]]


class DraftSource(NamedTuple):
    """The same, for a plan that the kernel holds."""

    days: OperatingDays
    plans: Drafted
    number: int

    def rows(self) -> PlanRows:
        """The plan."""
        return self.plans.rows(self.number)

    def assess(self) -> tuple[Assessment, ...]:
        """The assessment of each section."""
        return self.plans.sections(self.number)


@dataclass(frozen=True, eq=False)
class Proposal:
    """A plan that the validator has yet to accept, with the reason for each section's marking.

    `generate` and `plan` make proposals. They can be pickled.
    """

    train: str
    """The name of the train."""
    warnings: tuple[str, ...]
    """What the timetable's reader notes on the run, and times that the train cannot keep."""
    _made_from: InitVar[ProposalSource | DraftSource]

    def __post_init__(self, _made_from: ProposalSource | DraftSource) -> None:
        # Not a field, so that `asdict` and data frames leave it out.
        self._source: ProposalSource | DraftSource
        object.__setattr__(self, "_source", _made_from)

    @property
    def days(self) -> OperatingDays:
        """The days on which the plan is valid."""
        return self._source.days

    @property
    def plan(self) -> Plan:
        """The plan. It is built at each call, since a nation's plans as objects fill gigabytes."""
        return plan_of(self._source.rows())

    @cached_property
    def sections(self) -> tuple[Assessment, ...]:
        """The assessment of each section, in the order of travel."""
        return self._source.assess()

    def to_dict(self) -> dict[str, Any]:
        """The train, sections and warnings as `railkernel plan --json` lists them."""
        sections = [section.to_dict() for section in self.sections]
        return {"train": self.train, "sections": sections, "warnings": list(self.warnings)}

    def to_records(self) -> list[dict[str, Any]]:
        """One flat dict for each section, for a data frame.

        The keys are train, first_day, route, steering, verdict, length_mm, and criteria: the
        names of those that are not true.
        """
        first_day = self.days.dates()[0].isoformat()
        return [
            {
                "train": self.train,
                "first_day": first_day,
                "route": section.route,
                "steering": str(section.steering),
                "verdict": str(section.verdict),
                "length_mm": section.length_mm,
                "criteria": ", ".join(_criteria(section)),
            }
            for section in self.sections
        ]

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self.train, self.warnings, self.days, self._source.rows(), self.sections)

    def __repr__(self) -> str:
        return f"<Proposal: {self}>"

    def __str__(self) -> str:
        automatic = sum(section.steering is Steering.AUTOMATIC for section in self.sections)
        return f"{self.train}, {automatic} of {len(self.sections)} sections automatic"


def proposal_rows(proposal: Proposal) -> PlanRows:
    """A proposal's plan as plain rows, for the rest of the package."""
    return proposal._source.rows()  # noqa: SLF001


def drafted_as(proposal: Proposal) -> tuple[Drafted, int] | None:
    """The plans among which the kernel holds a proposal, and its number there."""
    source = proposal._source  # noqa: SLF001
    return (source.plans, source.number) if isinstance(source, DraftSource) else None


def _criteria(section: Assessment) -> list[str]:
    return list(dict.fromkeys(finding.criterion for finding in section.findings))


def _restored(
    train: str,
    warnings: tuple[str, ...],
    days: OperatingDays,
    rows: PlanRows,
    sections: tuple[Assessment, ...],
) -> Proposal:
    """A proposal from its pickle, which holds the finished plan and not the railway."""
    return Proposal(train, warnings, ProposalSource(days, lambda: rows, lambda: sections))


@dataclass(frozen=True)
class Unplanned:
    """A train that gets no plan, and so is steered by hand throughout."""

    train: str
    """The name of the train."""
    reason: str
    """Why it has no plan."""

    def to_dict(self) -> dict[str, Any]:
        """The train and the reason, as `railkernel plan --json` lists them."""
        return asdict(self)

    def __str__(self) -> str:
        return f"{self.train} has no plan: {self.reason}"


@dataclass(frozen=True)
class Generation:
    """What `generate` proposes for a timetable. Nothing in it is validated.

    It is true in an `if` only if no train is left unplanned. It can be pickled.
    """

    proposals: tuple[Proposal, ...]
    """One for each run that has a chain of routes."""
    unplanned: tuple[Unplanned, ...]
    """The other runs."""

    @property
    def plans(self) -> list[Plan]:
        """The plan of each proposal, built at each call."""
        return [proposal.plan for proposal in self.proposals]

    def to_dict(self) -> dict[str, Any]:
        """The proposals and the unplanned trains, as plain values that `json.dumps` takes."""
        return {
            "plans": [proposal.to_dict() for proposal in self.proposals],
            "unplanned": [train.to_dict() for train in self.unplanned],
        }

    def to_records(self) -> list[dict[str, Any]]:
        """One flat dict for each section of each proposal; see `Proposal.to_records`."""
        return [record for proposal in self.proposals for record in proposal.to_records()]

    def __bool__(self) -> bool:
        return not self.unplanned

    def __repr__(self) -> str:
        return f"<Generation: {len(self.proposals)} proposals, {len(self.unplanned)} unplanned>"

    def __str__(self) -> str:
        return "\n".join(map(str, (*self.proposals, *self.unplanned)))
