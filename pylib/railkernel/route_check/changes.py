"""Where a train has gained or lost track between two states of a network."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from railkernel.route_check.verdicts import TrackVerdict


@dataclass(frozen=True)
class TrackChange:
    """A track whose verdict, findings or speed differ between two states."""

    id: str
    """The id of the track."""
    before: TrackVerdict | None
    """The earlier state; `None` if the track is new."""
    after: TrackVerdict | None
    """The later state; `None` if the track has gone."""

    @property
    def kind(self) -> str:
        """`gained` if only the later state is true, `lost` if only the earlier one is.

        Otherwise it is `added`, `removed` or `changed`.
        """
        if bool(self.before) != bool(self.after):
            return "gained" if self.after else "lost"
        return "added" if self.before is None else "removed" if self.after is None else "changed"

    @property
    def track(self) -> TrackVerdict:
        """The later state, or the earlier one of a track that has gone."""
        return next(it for it in (self.after, self.before) if it is not None)

    @property
    def causes(self) -> list[str]:
        """In words, each criterion and speed that has changed."""
        if self.before is None or self.after is None:
            return ["the track has gone" if self.after is None else "the track is new"]
        old, new = _by_criterion(self.before), _by_criterion(self.after)
        found = [
            f"{name} {old.get(name, 'true')} → {new.get(name, 'true')}"
            for name in sorted(old.keys() | new.keys())
            if old.get(name) != new.get(name)
        ]
        speeds = [it.speed_kmh or it.speed_at_most_kmh or 0 for it in (self.before, self.after)]
        if all(speeds) and speeds[0] != speeds[1]:
            label = "speed" if self.before.speed_kmh and self.after.speed_kmh else "speed at most"
            found.append(f"{label} {speeds[0]:g} → {speeds[1]:g} km/h")
        return found

    def __repr__(self) -> str:
        return f"<TrackChange: {self.id} {self.kind}>"

    def __str__(self) -> str:
        return f"{self.id} {self.kind}: {', '.join(self.causes)}"

    def to_dict(self) -> dict[str, Any]:
        """The change as `railkernel compatibility --since --json` lists it."""
        before, after = (
            None if it is None else str(it.verdict) for it in (self.before, self.after)
        )
        return {
            "id": self.id,
            "name": self.track.name,
            "length_km": (self.track.length_mm or 0) / 1e6,
            "change": self.kind,
            "before": before,
            "after": after,
            "causes": self.causes,
        }


def changes(
    before: Mapping[str, TrackVerdict], after: Mapping[str, TrackVerdict]
) -> Iterator[TrackChange]:
    """Each track that differs, by id."""
    found = (TrackChange(it, before.get(it), after.get(it)) for it in sorted({*before, *after}))
    return (it for it in found if it.causes)


def _by_criterion(track: TrackVerdict) -> dict[str, str]:
    return {it.criterion: str(it.verdict) for it in track.findings}
