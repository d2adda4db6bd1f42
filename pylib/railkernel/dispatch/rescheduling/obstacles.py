"""Why there is no revised timetable: which trains stand in the way, and where."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from railkernel.dispatch.conflicts.conflict import Conflict


@dataclass(frozen=True)
class Obstacle:
    """Trains for which no schedule was found, and the place at which they fail."""

    trains: tuple[str, ...]
    """The trains' names."""
    place: str
    """A track, a track circuit or an operating point."""
    message: str
    """The obstacle in words."""

    def to_dict(self) -> dict[str, Any]:
        """The obstacle as `railkernel dispatch reschedule --json` lists it."""
        return {"trains": list(self.trains), "place": self.place, "message": self.message}

    def __repr__(self) -> str:
        return f"<Obstacle: {len(self.trains)} trains at {self.place}>"

    def __str__(self) -> str:
        return self.message


def barred(train: str, track: str) -> Obstacle:
    """The obstacle of a train that cannot avoid track which stays closed."""
    message = (
        f"{train} has no way round the closed track {track}; cancel it, or end it before there"
    )
    return Obstacle((train,), track, message)


def from_conflict(conflict: Conflict, is_proved: bool) -> Obstacle:
    """The obstacle of a conflict that cannot be resolved, or that was not."""
    first, second = conflict.trains
    when = f"{conflict.begin:%Y-%m-%d %H:%M:%S %Z}"
    what = {
        "closure": f"{first} needs the closed track {conflict.place} at {when}",
        "platform": f"{first} is to form {second}, but they stand on {conflict.place}",
        "turn": f"{first} comes too late to form {second} on {conflict.place} at {when}",
        "connection": f"{first} comes too late for {second} at {conflict.place} at {when}",
    }.get(conflict.kind, f"{first} and {second} both need {conflict.place} at {when}")
    why = "nothing that the scenario allows can help that" if is_proved else "no way out was found"
    return Obstacle(tuple(dict.fromkeys(conflict.trains)), conflict.place, f"{what}, and {why}")


def first_of_each(conflicts: Sequence[Conflict]) -> list[Conflict]:
    """The first conflict of each pair of trains."""
    firsts: dict[frozenset[str], Conflict] = {}
    for conflict in conflicts:
        firsts.setdefault(frozenset(conflict.trains), conflict)
    return list(firsts.values())
