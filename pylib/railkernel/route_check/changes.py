"""Where a train has gained or lost track between two states of a network."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from railkernel.model.track import Track
from railkernel.route_check.judge import Survey
from railkernel.route_check.verdicts import TrackVerdict

_MARGIN_MM = 200_000
"""By so much, or by a twentieth, the lengths of one stretch of line may differ between states."""
_Leaving = dict[str, list[tuple[str, Track]]]
"""By operating point, each track that leaves it, with the point at its other end."""


@dataclass(frozen=True)
class TrackChange:
    """A track whose verdict, findings or speed differ between two states."""

    id: str
    """The id of the track."""
    before: TrackVerdict | None
    """The earlier state; `None` if the track is new."""
    after: TrackVerdict | None
    """The later state; `None` if the track has gone."""
    is_redrawn: bool = False
    """Whether the same stretch of line is true in the other state too, under other ids."""

    @property
    def kind(self) -> str:
        """`gained` if only the later state is true, `lost` if only the earlier one is.

        Otherwise, and if it is only redrawn, it is `added`, `removed` or `changed`.
        """
        if bool(self.before) != bool(self.after) and not self.is_redrawn:
            return "gained" if self.after else "lost"
        return "added" if self.before is None else "removed" if self.after is None else "changed"

    @property
    def track(self) -> TrackVerdict:
        """The later state, or the earlier one of a track that has gone."""
        return next(it for it in (self.after, self.before) if it is not None)

    @property
    def causes(self) -> list[str]:
        """In words, each criterion and speed that has changed."""
        if self.is_redrawn:
            return ["the line is divided or named differently"]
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


def changes(before: Survey, after: Survey) -> Iterator[TrackChange]:
    """Each track that differs, by id."""
    gone, new = _true_only_in(before, after), _true_only_in(after, before)
    redrawn = {*_redrawn(gone, new), *_redrawn(new, gone)}
    for key in sorted({*before.tracks, *after.tracks}):
        change = TrackChange(key, before.tracks.get(key), after.tracks.get(key), key in redrawn)
        if change.causes:
            yield change


def _true_only_in(own: Survey, other: Survey) -> list[Track]:
    lines = (it for it in own.network.tracks if it.section)
    return [it for it in lines if own.tracks[it.id] and it.id not in other.tracks]


def _redrawn(wholes: Sequence[Track], parts: Sequence[Track]) -> Iterator[str]:
    """The ids of the wholes for which a chain of parts of the same length stands, and of those."""
    leaving: _Leaving = defaultdict(list)
    for part in parts:
        start, end = _ends(part)
        leaving[start].append((end, part))
        leaving[end].append((start, part))
    for whole in wholes:
        start, end = _ends(whole)
        margin_mm = max(whole.length_mm // 20, _MARGIN_MM)
        limit_mm = whole.length_mm + margin_mm
        onward = _reach_mm(leaving, start, limit_mm)
        if onward.get(end, -limit_mm) >= whole.length_mm - margin_mm:
            yield whole.id
            back = _reach_mm(leaving, end, limit_mm)
            for point, so_far_mm in onward.items():
                for beyond, part in leaving[point]:
                    if so_far_mm + part.length_mm + back.get(beyond, limit_mm) <= limit_mm:
                        yield part.id


def _ends(track: Track) -> tuple[str, str]:
    """The points that it joins. Registers change the case of their ids."""
    assert track.section is not None
    return track.section.start.casefold(), track.section.end.casefold()


def _reach_mm(leaving: _Leaving, origin: str, limit_mm: int) -> dict[str, int]:
    """How far each point within a limit lies from one of them."""
    reached: dict[str, int] = {}
    waiting = [(0, origin)]
    while waiting and waiting[0][0] <= limit_mm:
        so_far_mm, point = heapq.heappop(waiting)
        if point not in reached:
            reached[point] = so_far_mm
            for beyond, part in leaving[point]:
                heapq.heappush(waiting, (so_far_mm + part.length_mm, beyond))
    return reached


def _by_criterion(track: TrackVerdict) -> dict[str, str]:
    return {it.criterion: str(it.verdict) for it in track.findings}
