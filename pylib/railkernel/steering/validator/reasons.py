"""Puts the faults of a plan into words. The decision is made before, and does not depend on it."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any

from railkernel.criteria.findings import Finding
from railkernel.errors import did_you_mean
from railkernel.model.clock import SECOND, clock_text
from railkernel.reference.steering.compiled import Route
from railkernel.reference.steering.legs import legs_of
from railkernel.reference.steering.speeds import top_speeds_kmh
from railkernel.steering.compile.railway import CompiledRailway, CompiledRun
from railkernel.steering.validator.findings import equipment_findings

Details = tuple[str, Sequence[str], Sequence[int]]
"""The code of a fault, with the names and the numbers that its message needs."""

_MAX_SUGGESTIONS = 5
"""In one batch. Each takes a search through all names, and a batch may have thousands."""
_MESSAGES = {
    "gap": "route {1} does not start where {0} ends",
    "time-runs-back": "route {1} departs before {0}, which it follows",
    "too-fast": "route {} is planned at {} km/h, but train and track allow {} km/h at most",
    "wrong-area": "route {} belongs to control area {}, version {}, not {}, version {}",
    "wrong-days": "the plan is valid on {}, which is not a day of this run",
    "wrong-zone": "the plan's time zone is {}, the timetable's {}",
    "starts-early": "the first route does not reach {}, where the run starts",
    "ends-late": "the routes go on beyond {}, where the run ends",
    "no-reversal": "the train must reverse at {}, but no route leads back from its tail there",
    "reverses-too-soon": "the train leaves {0} before it has had {2:g} s to reverse",
    "wrong-start": "the plan does not start at {1}, as the run does",
    "wrong-passage": "the index, entry or re-entry of control area {} does not match the sections",
    "wrong-number": "the change of train number in control area {} is not the timetable's",
    "missed-call": "the routes do not pass {} as the timetable requires",
    "off-timetable": "the departures do not agree with the timetable's {1} at {0}",
}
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


def stale(field: int, claimed: str, current: str) -> Reason:
    """The reason for a plan made from other inputs; `field` is a position in `Basis`."""
    versions = f"{claimed}; the current one is {current}"
    message = f"the plan was made from another {_BASIS[field]} ({versions})"
    return Reason("stale", message, help=_REGENERATE)


def reasons_of(
    railway: CompiledRailway, details: Iterable[Details], findings: Sequence[Finding]
) -> list[Reason]:
    """Each of the kernel's reasons in words. Some name `findings` by their positions."""
    causes = cache(lambda: dict(reversed(railway.unusable)))
    suggestions = iter(range(_MAX_SUGGESTIONS))

    def closest(name: str, known: Collection[str]) -> str | None:
        return None if next(suggestions, None) is None else did_you_mean(name, known)

    def reason(code: str, names: Sequence[str], numbers: Sequence[int]) -> Reason:
        match code:
            case "does-not-fit":
                return _may_not_steer(code, names[0], [findings[it] for it in numbers])
            case "not-equipped":
                return _may_not_steer(code, names[0], equipment_findings(railway, names[0]))
            case "stale":
                return stale(numbers[0], *names)
            case "empty":
                return Reason("malformed", "a control area of the plan has no section")
            case "unknown-train" if cause := causes().get(names[0]):
                return Reason(code, f"the timetable's run cannot be used: {cause}")
            case "unknown-train":
                help = closest(names[0], railway.by_train)
                return Reason(code, f"the timetable has no train {names[0]}", help=help)
            case "unknown-route":
                help = closest(names[0], railway.routes.index)
                return Reason(code, f"there is no route {names[0]}", names[0], help=help)
            case "gap" | "time-runs-back":
                return Reason(code, _MESSAGES[code].format(*names), names[1])
        route = names[0] if code in ("too-fast", "wrong-area") else None
        return Reason(code, _message(code, names, numbers), route, help=_REGENERATE)

    return [reason(*it) for it in details]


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


def _message(code: str, names: Sequence[str], numbers: Sequence[int]) -> str:
    figures: Sequence[object] = numbers
    if code == "wrong-days":
        figures = [date.fromordinal(numbers[0]) if numbers else "no day"]
    elif code in ("wrong-start", "off-timetable"):
        figures = [clock_text(numbers[0] * SECOND)]
    elif code == "reverses-too-soon":
        figures = [float(names[1])]
    return _MESSAGES.get(code, "the plan could not be checked").format(*names, *figures)
