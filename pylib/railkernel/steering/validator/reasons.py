"""Puts the faults of a plan into words. The decision is made before, and does not depend on it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from railkernel.criteria.findings import Finding
from railkernel.errors import did_you_mean
from railkernel.model.clock import SECOND, clock_text
from railkernel.model.timetable import place_name
from railkernel.reference.steering.compiled import AreaPlan, Plan, Route, Section, day_numbers
from railkernel.reference.steering.legs import legs_of
from railkernel.reference.steering.speeds import top_speeds_kmh
from railkernel.steering.compile.railway import CompiledRailway, CompiledRun
from railkernel.steering.validator.findings import equipment_findings, section_findings

_REGENERATE = "generate the plan again"
_BASIS = (
    "timetable revision",
    "description of this train's run",
    "infrastructure",
    "set of facts",
    "catalogue of criteria",
)


@dataclass(frozen=True)
class Reason:
    """One cause of a plan's rejection."""

    code: str
    """A stable name for the kind of cause, such as `stale`. docs/errors.md lists them."""
    message: str
    """The cause in words."""
    route: str | None = None
    """The route concerned, if the cause lies in one section."""
    findings: tuple[Finding, ...] = ()
    """The criteria that are false or unknown on that route."""
    help: str | None = None
    """What to do about it."""

    def to_dict(self) -> dict[str, Any]:
        """The reason as `--json` lists it under `faults`."""
        findings = [finding.to_dict() for finding in self.findings]
        return {"code": self.code, "route": self.route, "findings": findings}

    def __repr__(self) -> str:
        return f"<Reason: {self.code}" + (f", route {self.route}>" if self.route else ">")

    def __str__(self) -> str:
        lines = [self.message]
        lines += [str(it) if len(self.findings) > 1 else it.detail for it in self.findings]
        return "\n  ".join(lines + ([f"help: {self.help}"] if self.help else []))


def unknown_train(railway: CompiledRailway, train: str) -> Reason:
    """The reason for a plan whose train has no usable run."""
    causes = [reason for name, reason in railway.unusable if name == train]
    if causes:
        return Reason("unknown-train", f"the timetable's run cannot be used: {causes[0]}")
    help = did_you_mean(train, railway.by_train)
    return Reason("unknown-train", f"the timetable has no train {train}", help=help)


def stale(field: int, claimed: str, current: str) -> Reason:
    """The reason for a plan made from other inputs; `field` is a position in `Basis`."""
    versions = f"{claimed}; the current one is {current}"
    message = f"the plan was made from another {_BASIS[field]} ({versions})"
    return Reason("stale", message, help=_REGENERATE)


def reasons_for(
    railway: CompiledRailway,
    compiled_run: CompiledRun,
    plan: Plan,
    routes: Sequence[Route],
    faults: Sequence[tuple[str, int]],
) -> Iterator[Reason]:
    """One reason in words for each fault that an engine found."""
    placed = [(area, section) for area in plan.areas for section in area.sections]
    sections = [section for _, section in placed]
    unfit = [index for code, index in faults if code == "does-not-fit"]
    findings = section_findings(railway, compiled_run.compiled, routes, unfit)
    is_too_fast = any(code == "too-fast" for code, _ in faults)
    tops_kmh = allowed_speeds_kmh(compiled_run, routes) if is_too_fast else []
    for code, index in faults:
        if code in ("does-not-fit", "not-equipped"):
            name = sections[index].route
            found = findings[index] if code == "does-not-fit" else equipment_findings(railway, name)
            yield _may_not_steer(code, name, found)
        elif code in ("unknown-route", "gap", "wrong-area", "time-runs-back"):
            yield _about_section(railway, placed, routes, code, index)
        elif code == "too-fast":
            section = sections[index]
            message = (
                f"route {section.route} is planned at {section.speed_kmh} km/h, "
                f"but train and track allow {tops_kmh[index]} km/h at most"
            )
            yield Reason(code, message, section.route, help=_REGENERATE)
        elif code == "stale":
            yield stale(index, plan.basis[index], compiled_run.compiled.basis[index])
        else:
            yield Reason(code, _about_plan(compiled_run, plan, code, index), help=_REGENERATE)


def allowed_speeds_kmh(compiled_run: CompiledRun, routes: Sequence[Route]) -> list[int]:
    """The highest speed that a plan of this run may name on each of these routes."""
    run = compiled_run.compiled
    legs = legs_of(routes, run)
    return [it for leg in legs for it in top_speeds_kmh(leg.journey, leg.routes, run, leg.matches)]


def _may_not_steer(code: str, route: str, findings: Sequence[Finding]) -> Reason:
    verdicts = dict.fromkeys(f"{it.criterion} is {it.verdict}" for it in findings)
    remedies = dict.fromkeys(
        it.help or "supply the missing facts" for it in findings if it.help or it.missing
    )
    message = f"route {route} is marked automatic, but {' and '.join(verdicts) or 'does not fit'}"
    help = ", or ".join(["mark the section manual", *remedies])
    return Reason(code, message, route, tuple(findings), help)


def _about_section(
    railway: CompiledRailway,
    placed: Sequence[tuple[AreaPlan, Section]],
    routes: Sequence[Route],
    code: str,
    index: int,
) -> Reason:
    area, section = placed[index]
    name = section.route
    if code == "unknown-route":
        return Reason(
            code, f"there is no route {name}", name, help=did_you_mean(name, railway.routes.index)
        )
    if code == "wrong-area":
        actual = f"{routes[index].area}, version {routes[index].area_version}"
        claimed = f"{area.area}, version {area.version}"
        message = f"route {name} belongs to control area {actual}, not {claimed}"
        return Reason(code, message, name, help=_REGENERATE)
    _, next_section = placed[index + 1]
    following = next_section.route
    if code == "gap":
        return Reason(code, f"route {following} does not start where {name} ends", following)
    return Reason(code, f"route {following} departs before {name}, which it follows", following)


def _about_plan(compiled_run: CompiledRun, plan: Plan, code: str, index: int) -> str:
    run, calls = compiled_run.compiled, compiled_run.run.calls
    match code:
        case "wrong-days":
            extra = sorted(day_numbers(plan.days) - day_numbers(run.days))
            when = f"on {date.fromordinal(extra[0])}" if extra else "on no day"
            return f"the plan is valid {when}, which is not a day of this run"
        case "wrong-zone":
            return f"the plan's time zone is {plan.zone}, the timetable's {run.zone}"
        case "starts-early":
            return f"the first route does not reach {place_name(calls[0])}, where the run starts"
        case "ends-late":
            return f"the routes go on beyond {place_name(calls[-1])}, where the run ends"
        case "no-reversal":
            place = place_name([call for call in calls if call.reverses][index])
            return f"the train must reverse at {place}, but no route leads back from its tail there"
        case "reverses-too-soon":
            call = [call for call in calls if call.reverses][index]
            least = f"{call.reversal_s or 0:g} s"
            return f"the train leaves {place_name(call)} before it has had {least} to reverse"
        case "wrong-start":
            return f"the plan does not start at {_time(run.checkpoints[0].time_s)}, as the run does"
        case "wrong-passage":
            area = plan.areas[index].area
            return (
                f"the index, entry or re-entry of control area {area} does not match the sections"
            )
        case "wrong-number":
            area = plan.areas[index].area
            return f"the change of train number in control area {area} is not the timetable's"
    place = place_name(calls[compiled_run.course.calls[index]])
    if code == "missed-call":
        return f"the routes do not pass {place} as the timetable requires"
    time = _time(run.checkpoints[index].time_s)
    return f"the departures do not agree with the timetable's {time} at {place}"


def _time(time_s: int | None) -> str:
    return clock_text((time_s or 0) * SECOND)
