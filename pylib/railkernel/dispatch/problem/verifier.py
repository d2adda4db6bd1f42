"""The decision on a schedule, with its reasons."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from operator import index
from typing import Any, NamedTuple

from railkernel._arguments import require_type
from railkernel.dispatch.problem.definition import Operation, Problem, compiled_problem
from railkernel.engine import Engine, decide
from railkernel.errors import input_error, printable
from railkernel.reference.occupation import feasibility
from railkernel.reference.occupation.feasibility import PLACES, Event, Fault

MAX_REASONS = 1000
_MAX_REASONS_SHOWN = 20
_HUGE = 2**62


@dataclass(frozen=True)
class Reason:
    """One way in which a schedule breaks the rules of its problem."""

    code: str
    """The rule, such as "conflict" or "too-early"."""
    message: str
    """The breach in words."""
    events: tuple[int, ...]
    """The places in the list of the events concerned."""

    def to_dict(self) -> dict[str, Any]:
        """The reason as `railkernel dispatch verify --json` lists it."""
        return {"code": self.code, "message": self.message, "events": list(self.events)}

    def __str__(self) -> str:
        return self.message


class ClaimedSolution(NamedTuple):
    """A schedule from a file, which nothing has checked yet."""

    events: list[Event]
    """The start of each operation, in the file's order."""
    objective: int | None
    """What the file says that the schedule costs."""

    def __repr__(self) -> str:
        return f"<ClaimedSolution: objective {self.objective}, {len(self.events)} events>"


@dataclass(frozen=True)
class Verdict:
    """Whether a schedule solves its problem. It is true in an `if` only if so."""

    feasible: bool
    """Whether the schedule keeps every rule."""
    objective: int | None
    """What it costs, or `None` if it is infeasible."""
    reasons: tuple[Reason, ...]
    """The rules that it breaks: the first thousand."""
    claimed_objective: int | None = None
    """What the schedule's file says that it costs. It has no bearing on the verdict."""

    def to_dict(self) -> dict[str, Any]:
        """The object that `railkernel dispatch verify --json` prints."""
        return asdict(self) | {"reasons": [reason.to_dict() for reason in self.reasons]}

    def to_records(self) -> list[dict[str, Any]]:
        """One flat dict for each reason, with the first and the last event that it concerns."""
        return [
            {
                "code": reason.code,
                "message": reason.message,
                "first_event": min(reason.events, default=None),
                "last_event": max(reason.events, default=None),
            }
            for reason in self.reasons
        ]

    def __bool__(self) -> bool:
        return self.feasible

    def __repr__(self) -> str:
        if self.feasible:
            return f"<Verdict: feasible, objective {self.objective}>"
        return f"<Verdict: infeasible, {len(self.reasons)} reasons>"

    def __str__(self) -> str:
        if self.feasible:
            return f"feasible: objective {self.objective}"
        reasons = (printable(f"  {reason}") for reason in self.reasons[:_MAX_REASONS_SHOWN])
        return "\n".join(["infeasible:", *reasons])


def verify(
    problem: Problem,
    events: Iterable[tuple[int, int, int]] | ClaimedSolution,
    *,
    engine: Engine = "rust",
) -> Verdict:
    """Check a schedule against its problem, and work out what it costs.

    Args:
        problem: The problem.
        events: The schedule, as (time, train, operation) in the order in which they happen; or what
            `read_solution` returned.
        engine: Decide with the `"rust"` kernel, the `"python"` reference, or `"both"`.

    Returns:
        The verdict, with the objective or the reasons.

    Raises:
        InputError: There are more than 2^20 events.
        TypeError: An argument is of another type.
    """
    compiled_problem(problem)
    help = "give a solution's events, or read a file with read_solution"
    require_type("events", events, Iterable, help=help)
    if isinstance(events, str | bytes):
        raise TypeError(f"events must be (time, train, operation) each; {help}")
    claimed = None
    if isinstance(events, ClaimedSolution):
        claimed, events = events.objective, events.events
    listed = [Event(*map(index, event)) for event in events]
    if len(listed) > PLACES:
        raise input_error("limit", f"a schedule may have at most {PLACES} events")
    return judged(problem, list(map(in_range, listed)), engine, listed, claimed)


def judged(
    problem: Problem,
    bounded: Sequence[Event],
    engine: Engine,
    listed: Sequence[Event] = (),
    claimed: int | None = None,
) -> Verdict:
    """The verdict on events that the kernel can hold. `listed` has them as they were given."""
    compiled = compiled_problem(problem)

    def reference() -> tuple[list[Fault], int | None]:
        faults = feasibility.faults(compiled.numbered, bounded)
        return faults, None if faults else feasibility.objective(compiled.numbered, bounded)

    try:
        faults, objective = decide(engine, lambda: compiled.kernel.verify(bounded), reference)
    except ValueError as error:
        if "too many conflicts" not in str(error):
            raise
        return Verdict(
            False, None, (Reason("conflict", "there are over ten million conflicts", ()),), claimed
        )
    faults.sort(key=lambda fault: fault[2])
    reasons = tuple(_reason(problem, listed or bounded, *it) for it in faults[:MAX_REASONS])
    return Verdict(not faults, objective, reasons, claimed)


def in_range(event: Event) -> Event:
    """The event with each number that the kernel cannot hold replaced by one just as wrong."""
    return event if 0 <= min(event) <= max(event) < _HUGE else Event(*map(_held, event))


def _held(number: int) -> int:
    return number if 0 <= number < _HUGE else _HUGE


def _reason(problem: Problem, events: Sequence[Event], code: str, a: int, b: int) -> Reason:
    if code == "unfinished":
        return Reason(code, f"train {a} does not reach its last operation", ())
    event = events[b]
    subject = f"event {b} (train {event.train}, operation {event.operation}, time {event.time})"
    return Reason(code, f"{subject} {_cause(problem, events, code, a, b)}", tuple(sorted({a, b})))


def _cause(problem: Problem, events: Sequence[Event], code: str, a: int, b: int) -> str:
    if code == "unknown-operation":
        return "names no operation of the problem"
    if code == "time-runs-back":
        return "is earlier than the event before it, or not between 0 and 10^12"
    first, then = events[a], events[b]
    operation, spent = _operation(problem, first), then.time - first.time
    other = f"operation {first.operation} of train {first.train} (event {a}, time {first.time})"
    if code == "conflict":
        return _conflict(problem, events, a, b)
    return {
        "wrong-entry": "is the train's first, but does not start operation 0",
        "too-early": f"is before the earliest start, {operation.earliest}",
        "too-late": f"is after the latest start, {operation.latest}",
        "no-successor": f"does not follow from operation {first.operation}",
        "too-short": f"ends operation {first.operation} after {spent} of {operation.duration}",
        "held": f"ends operation {first.operation} after {spent}, "
        f"but it must last exactly {operation.duration}",
        "excluded": f"may not be run together with {other}",
        "broken-link": f"comes too soon for its link from {other}",
        "out-of-turn": f"must come before {other}, by the order on their resource",
    }[code]


def _conflict(problem: Problem, events: Sequence[Event], a: int, b: int) -> str:
    first, then = events[a], events[b]
    later = (it for it in range(a + 1, len(events)) if events[it].train == first.train)
    wanted = {use[0] for use in _operation(problem, then).uses}
    release, name = max((r, name) for name, r in _operation(problem, first).uses if name in wanted)
    taken = f"takes {name}, which train {first.train} holds"
    if (end := next(later, None)) is None:
        return f"{taken} for ever"
    if (free := events[end].time + release) == then.time:
        return f"{taken} until event {end}, at the same time but listed later"
    return f"{taken} until {free}, so it is {free - then.time} too early"


def _operation(problem: Problem, event: Event) -> Operation:
    return problem.trains[event.train][event.operation]
