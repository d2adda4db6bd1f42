"""One conflict between two trains."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal


@dataclass(frozen=True)
class Conflict:
    """Two trains that need the same thing at the same time."""

    kind: Literal["route", "overlap", "connection", "turn", "platform", "closure"]
    """What goes wrong.

    With "route" and "overlap", both trains block one track circuit. With "connection" and "turn",
    the second leaves too soon after the first arrives. With "platform", the two trains of a turn
    stand on different tracks, or far apart. With "closure", one train needs track that is closed.
    """
    place: str
    """A track circuit; for a connection the operating point, and for the others the track."""
    trains: tuple[str, str]
    """The train that needs the place first, and the other; for a closure, the one train twice."""
    begin: datetime
    """When the conflict begins, in the railway's time zone."""
    end: datetime
    """When it ends."""
    delay_s: float | None
    """The smallest delay to the second train that clears this place, if any delay does."""
    pair_delay_s: float | None
    """The smallest delay to the second train's whole run after which the two conflict nowhere."""
    days: int = 1
    """On how many days it occurs; `begin` and `end` are those of the first."""

    @property
    def duration_s(self) -> float:
        """The time from `begin` to `end`."""
        return round(self.end.timestamp() - self.begin.timestamp(), 3)

    def to_dict(self) -> dict[str, Any]:
        """The conflict as `railkernel dispatch conflicts --json` lists it."""
        return {
            "kind": self.kind,
            "place": self.place,
            "trains": list(self.trains),
            "begin": self.begin.isoformat(),
            "end": self.end.isoformat(),
            "duration_s": self.duration_s,
            "delay_s": self.delay_s,
            "pair_delay_s": self.pair_delay_s,
            "days": self.days,
        }

    def __repr__(self) -> str:
        return f"<Conflict: {self}>"

    def __str__(self) -> str:
        first, second = self.trains
        what = f"{first} and {second}: {self.kind} conflict at {self.place}"
        if self.kind == "closure":
            what = f"{first} needs the closed track {self.place}"
        return f"{what} from {self.begin:%Y-%m-%d %H:%M:%S %Z}, for {self.duration_s:.1f} s"
