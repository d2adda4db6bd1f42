"""What `solve` returns."""

from dataclasses import dataclass
from typing import Any, Literal

from railkernel.reference.occupation.feasibility import Event

Method = Literal["search", "milp", "fcfs", "on-time-first"]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True)
class Solution:
    """The best schedule that a solver found. It is true in an `if` only if there is one."""

    status: Status
    """How the search ended.

    Only "optimal" and "feasible" come with events. "infeasible" means that there is no schedule,
    and "unknown" that none was found in time.
    """
    objective: int | None
    """What the schedule costs, by the verifier. `None` without a schedule."""
    bound: int | None
    """A cost below which there is no schedule. `None` if the problem is infeasible."""
    events: tuple[Event, ...]
    """The schedule: the start of each operation that is run, in order."""
    seconds: float
    """How long solving and verifying took."""
    first_seconds: float | None
    """How long the first schedule took."""
    interrupted: bool
    """Whether Ctrl-C ended the run."""
    note: str | None = None
    """Why the method could not do all that it should, if so."""
    method: Method = "search"
    """The solver."""

    @property
    def gap(self) -> float | None:
        """The share of the objective that a better schedule might still save."""
        if self.objective is None or self.bound is None:
            return None
        return (self.objective - self.bound) / self.objective if self.objective else 0.0

    def to_dict(self) -> dict[str, Any]:
        """The object that `railkernel dispatch solve --json` prints, with `None` as its file."""
        fields = {name: value for name, value in vars(self).items() if name != "events"}
        return fields | {"gap": self.gap, "file": None}

    def to_records(self) -> list[dict[str, int]]:
        """One dict for each event, with its time, train and operation."""
        return [event._asdict() for event in self.events]

    def __bool__(self) -> bool:
        return self.status in ("optimal", "feasible")

    def __repr__(self) -> str:
        return f"<Solution: {self.status}, objective {self.objective}, {len(self.events)} events>"

    def __str__(self) -> str:
        best = f"objective {self.objective}"
        found = {
            "optimal": best,
            "feasible": f"{best}, none below {self.bound} (gap {self.gap or 0:.1%})",
            "infeasible": "there is no schedule",
            "unknown": "no schedule was found",
        }[self.status]
        text = f"{self.status}: {found}, after {self.seconds:.2f} s"
        if self.interrupted:
            text += ", when interrupted"
        return f"{text}; {self.note}" if self.note else text
