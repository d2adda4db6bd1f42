"""The validator: it decides whether a plan may go to automatic route setting.

It takes from a plan only its claims. Train, track and criteria come from the `Railway`.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cache, partial
from typing import Any

from pydantic import ValidationError

from railkernel.engine import Engine, EngineDisagreement, check_engine, decide
from railkernel.model.clock import SECOND, is_zone
from railkernel.model.plan import Plan, Steering
from railkernel.reference.steering import acceptance, compiled
from railkernel.reference.steering.evidence import NO_ROUTE, gather_evidence
from railkernel.steering.compile.ground import KernelRoutes
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.compile.routes import Routes
from railkernel.steering.compile.runs import days_of
from railkernel.steering.validator.findings import findings_of
from railkernel.steering.validator.reasons import Reason, allowed_speeds_kmh, reasons_of

Faults = list[tuple[str, int]]


@dataclass(frozen=True)
class Decision:
    """The validator's answer on one plan. It is true in an `if` only if the plan is accepted."""

    train: str | None
    """The plan's train; `None` if the document is too broken to name one."""
    accepted: bool
    """Whether the plan may go to automatic route setting."""
    reasons: tuple[Reason, ...] = ()
    """Why the plan is rejected; empty if it is accepted."""

    @property
    def has_internal_error(self) -> bool:
        """Whether the plan was rejected because railkernel failed, or its engines disagreed."""
        return any(it.code in ("internal-error", "engines-disagree") for it in self.reasons)

    def to_dict(self) -> dict[str, Any]:
        """The decision as `railkernel validate --json` lists it, with `None` for the file."""
        return {
            "train": self.train,
            "accepted": self.accepted,
            "file": None,
            "reasons": [str(reason) for reason in self.reasons],
            "faults": [reason.to_dict() for reason in self.reasons],
        }

    def to_records(self) -> list[dict[str, Any]]:
        """One flat dict for each reason, for a data frame."""
        return [
            {
                "train": self.train,
                "code": reason.code,
                "route": reason.route,
                "message": str(reason),
            }
            for reason in self.reasons
        ]

    def __repr__(self) -> str:
        outcome = "accepted" if self.accepted else f"rejected, {len(self.reasons)} reasons"
        return f"<Decision: {self.train or 'plan'} {outcome}>"

    def __bool__(self) -> bool:
        return self.accepted

    def __str__(self) -> str:
        train = self.train or "plan"
        if self.accepted:
            return f"{train} accepted"
        return "\n".join(f"{train} rejected: {reason}" for reason in self.reasons)


def malformed(train: str | None, causes: Iterable[str]) -> Decision:
    """The rejection of a plan that is not well formed."""
    return Decision(train, False, tuple(Reason("malformed", cause) for cause in causes))


def failure(train: str | None, error: BaseException) -> Decision:
    """The rejection of a plan whose check raised an error."""
    code = "engines-disagree" if isinstance(error, EngineDisagreement) else "internal-error"
    message = f"the plan could not be checked: {type(error).__name__}: {error}"
    return Decision(train, False, (Reason(code, message),))


def validate_plans(
    railway: CompiledRailway, plans: Sequence[Plan], engine: Engine, threads: int | None = None
) -> list[Decision]:
    """One decision for each plan. Whatever goes wrong on the way is a refusal of that plan."""
    check_engine(engine)
    try:
        return _validate(railway, plans, engine, threads or 0)
    except (KeyboardInterrupt, SystemExit):
        raise
    # A panic in Rust arrives as a BaseException.
    except BaseException as error:
        if len(plans) > 1:
            return [it for plan in plans for it in validate_plans(railway, [plan], engine, 1)]
        return [failure(plan.train, error) for plan in plans]


def revalidate_model(plan: Plan) -> Plan | Decision:
    """The plan after pydantic's checks, or its rejection.

    `model_copy` and `model_construct` skip pydantic's checks, so they are run again.
    """
    try:
        return Plan.model_validate(plan.model_dump(warnings=False))
    except ValidationError as error:
        causes = (f"{'.'.join(map(str, it['loc']))}: {it['msg']}" for it in error.errors())
        train = getattr(plan, "train", None)
        return malformed(train if isinstance(train, str) else None, causes)


def claims_of(plan: Plan) -> compiled.Plan:
    """What a plan claims, in the form that the engines read."""
    areas = tuple(
        compiled.AreaPlan(
            area.area,
            area.version,
            area.index,
            area.entry // SECOND,
            None if area.reentry is None else area.reentry // SECOND,
            area.new_number,
            tuple(
                compiled.Section(
                    section.route,
                    section.departure // SECOND,
                    section.steering != Steering.MANUAL,
                    section.speed_kmh,
                )
                for section in area.sections
            ),
        )
        for area in plan.areas
    )
    basis = compiled.Basis(**plan.basis.model_dump())
    return compiled.Plan(plan.train, days_of(plan.days), plan.zone, basis, areas)


def reference_faults(railway: CompiledRailway, plan: compiled.Plan) -> Faults:
    """The faults that the Python reference finds in a plan; none if it accepts it."""
    compiled_run = railway.run_on(plan.train, plan.days)
    if compiled_run is None:
        return [("unknown-train", 0)]
    if not plan.areas or not all(area.sections for area in plan.areas):
        return [("empty", 0)]
    reference = railway.reference
    routes, run = _routes(reference.routes, plan), reference.runs[compiled_run.position]
    case = gather_evidence(
        plan, run, routes, reference.routes.links, cache(reference.pairs.evidence)
    )
    return [] if acceptance.accepts(case) else acceptance.faults(case) or [("internal-error", 0)]


def decide_documents(
    railway: CompiledRailway, documents: Sequence[bytes], threads: int | None = None
) -> list[Decision | None]:
    """Have the kernel read plans of the plain form and decide on them, in one go.

    `None` leaves a document to the full parser and `validate_plans`.
    """
    try:
        return _decide_documents(railway, documents, threads or 0)
    except (KeyboardInterrupt, SystemExit):
        raise
    # It goes wrong again in `validate_plans`, which then refuses the plan at fault alone.
    except BaseException:
        return [None] * len(documents)


def _decide_documents(
    railway: CompiledRailway, documents: Sequence[bytes], threads: int
) -> list[Decision | None]:
    decisions = _worded(railway, railway.kernel.decide(documents, threads))
    if not railway.has_dated_facts:
        return decisions
    runs, waiting = railway.usable, defaultdict(list)
    for index, decision in enumerate(decisions):
        decisions[index], positions = None, runs.positions.get(getattr(decision, "train", ""), [])
        if len(positions) == 1 and not (part := runs.parts[positions[0]]).may_outlast:
            waiting[railway.of(part)].append(index)
    for found, indices in waiting.items():
        decided = found.kernel.decide([documents[index] for index in indices], threads)
        for index, decision in zip(indices, _worded(found, decided), strict=True):
            decisions[index] = decision or None
    return decisions


def _worded(railway: CompiledRailway, decided: tuple[Any, ...]) -> list[Decision | None]:
    """The kernel's decisions. Only the full parser says that a time zone does not exist."""
    decisions, details, explained = decided
    reasons = reasons_of(railway, details, findings_of(railway, explained))
    # Faults at several checkpoints of one call have the same words, which are said once.
    firsts: dict[object, int] = {}
    alike = [
        number if reason.findings else firsts.setdefault(reason, number)
        for number, reason in enumerate(reasons)
    ]

    def worded(train: str, zone: str, is_accepted: bool, numbers: list[int]) -> Decision | None:
        if is_accepted:
            return Decision(train, True)
        own = tuple(map(reasons.__getitem__, dict.fromkeys(map(alike.__getitem__, numbers))))
        return Decision(train, False, own) if is_zone(zone) else None

    return [it and worded(*it) for it in decisions]


def _validate(
    railway: CompiledRailway, plans: Sequence[Plan], engine: Engine, threads: int
) -> list[Decision]:
    claims = [claims_of(plan) for plan in plans]
    if not railway.has_dated_facts:
        return _decide(railway, claims, engine, threads)
    decisions = []
    for plan in claims:
        parts = [_decide(found, [part], engine, 1)[0] for found, part in _by_days(railway, plan)]
        reasons = dict.fromkeys(reason for part in parts for reason in part.reasons)
        end_s = max((it.departure_s for area in plan.areas for it in area.sections), default=0)
        late = outlasts_facts(railway, plan.train, plan.days, end_s * SECOND)
        decisions.append(Decision(plan.train, all(parts) and not late, (*reasons, *late)))
    return decisions


def outlasts_facts(
    railway: CompiledRailway, train: str, days: compiled.Days, end: timedelta
) -> list[Reason]:
    """The reason to reject a plan that lasts into days whose facts it is not judged with."""
    if (day := railway.outrun_on(train, days, end)) is None:
        return []
    message = (
        f"the run of {day} goes on for more than a day after the timetable's last time, "
        "into days with other facts about track"
    )
    return [Reason("off-timetable", message, help="give the last call a time")]


def _by_days(
    railway: CompiledRailway, plan: compiled.Plan
) -> list[tuple[CompiledRailway, compiled.Plan]]:
    """A plan in parts whose days have the same facts, each with the railway of those days."""
    first = railway.run_on(plan.train, plan.days)
    left, parts = set(compiled.day_numbers(plan.days)), []
    for compiled_run in railway.by_train.get(plan.train, ()):
        days = left & compiled.day_numbers(compiled_run.compiled.days)
        if days and first and compiled_run.compiled.basis == first.compiled.basis:
            parts.append((railway.of(compiled_run), _on_days(plan, days)))
            left -= days
    # What is left over is rejected, for its days or for its basis.
    return [*parts, (railway, _on_days(plan, left))] if left or not parts else parts


def _on_days(plan: compiled.Plan, days: set[int]) -> compiled.Plan:
    first, mask = plan.days
    digits = ("1" if first + index in days else "0" for index in range(len(mask)))
    return plan._replace(days=compiled.Days(first, "".join(digits)))


def _decide(
    railway: CompiledRailway, claims: Sequence[compiled.Plan], engine: Engine, threads: int
) -> list[Decision]:
    if engine == "both":
        railway.require_agreement()
    faults = decide(
        engine,
        partial(railway.kernel.validate, claims, threads),
        lambda: [reference_faults(railway, plan) for plan in claims],
    )
    rejected = [(plan, found) for plan, found in zip(claims, faults, strict=True) if found]
    explained = iter(_worded(railway, railway.kernel.explain(rejected, threads)))
    return [
        Decision(plan.train, not found, getattr(next(explained), "reasons", ()) if found else ())
        for plan, found in zip(claims, faults, strict=True)
    ]


def slowed(railway: CompiledRailway, plan: Plan) -> Plan:
    """The plan, with each speed lowered to what its train and this railway allow."""
    allowed = [
        allowed_speeds_kmh(compiled_run, _routes(found.routes, part))
        for found, part in _by_days(railway, claims_of(plan))
        if (compiled_run := found.run_on(part.train, part.days))
    ]
    if not allowed:
        return plan
    tops_kmh = map(min, zip(*allowed, strict=True))
    areas = []
    for area in plan.areas:
        sections = tuple(
            section.model_copy(update={"speed_kmh": min(section.speed_kmh, next(tops_kmh))})
            for section in area.sections
        )
        areas.append(area.model_copy(update={"sections": sections}))
    return plan.model_copy(update={"areas": tuple(areas)})


def _routes(routes: Routes | KernelRoutes, plan: compiled.Plan) -> list[compiled.Route]:
    indices = (routes.index.get(it.route) for area in plan.areas for it in area.sections)
    return [NO_ROUTE if index is None else routes.routes[index] for index in indices]
