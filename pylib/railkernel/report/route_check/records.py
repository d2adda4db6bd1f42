"""A compatibility check as plain values, and as the rows of tables."""

from collections.abc import Iterable
from typing import Any

from railkernel.criteria.truth import Truth
from railkernel.model.credits import notices
from railkernel.route_check.verdicts import TrackVerdict
from railkernel.workflows.compatibility import Check

Row = dict[str, Any]


def km_text(length_mm: int) -> str:
    """A length in kilometres, with one decimal."""
    return f"{length_mm / 1e6:,.1f}"


def headline(check: Check) -> str:
    """The train, and its way or its kilometres by verdict."""
    lengths = ", ".join(f"{km_text(mm)} km {it}" for it, mm in check.lengths_mm().items())
    return f"{check.survey.train.name}: {lengths if check.way is None else check.way}"


def changed_mm(check: Check, kind: str) -> int:
    """The length of the tracks with one kind of change."""
    return sum(it.track.length_mm or 0 for it in check.changes or () if it.kind == kind)


def summary(check: Check) -> dict[str, Any]:
    """What `--json` prints."""

    def km(criterion: str | None = None) -> dict[str, float]:
        return {str(verdict): mm / 1e6 for verdict, mm in check.lengths_mm(criterion).items()}

    survey, changes = check.survey, None
    if check.changes is not None:
        changes = {f"{it}_km": changed_mm(check, it) / 1e6 for it in ("gained", "lost")}
    return {
        "train": survey.train.name,
        "rules": check.rules.digest,
        "km": km(),
        "criteria": [{"criterion": it, "km": km(it)} for it in check.rules.criteria],
        "criteria_left_out": check.left_out,
        "way": None if check.way is None else check.way.to_dict(),
        "changes": changes and changes | {"tracks": [it.to_dict() for it in check.changes or ()]},
        "missing_facts": [it.to_dict() for it in check.missing],
        "needs_a_person": [it._asdict() | {"conditions": [*it.conditions]} for it in check.by_hand],
        "warnings": check.warnings,
        "notices": notices(survey.network),
        "tracks": [it.to_dict() for it in survey.tracks.values()],
        "points": [it.to_dict() for it in survey.points.values() if it.tracks],
    }


def track_rows(check: Check) -> list[Row]:
    """One row for each track, with its section of line and each criterion's verdict."""
    rows = []
    for track in check.survey.network.tracks:
        own, section = check.survey.tracks[track.id], track.section
        place = {it: section and getattr(section, it) for it in ("line", "start", "end")}
        # The worst finding of a criterion comes first.
        found = {it.criterion: str(it.verdict) for it in reversed(own.findings)}
        criteria = {name: found.get(name, str(Truth.TRUE)) for name in check.rules.criteria}
        rows.append({"id": own.id} | place | criteria | _row(own))
    first = ("id", "name", "line", "start", "end", "length_km", "verdict", "speed_kmh")
    return [dict.fromkeys((*first, "speed_at_most_kmh")) | row for row in rows]


def point_rows(check: Check) -> list[Row]:
    """One row for each track and each platform of an operating point."""
    return [
        {"point": point.id, "point_name": point.name, "kind": kind, "id": own.id}
        | {"verdict": str(own.verdict), "findings": _findings(own)}
        for point in check.survey.points.values()
        for kind, listed in (("track", point.tracks), ("platform", point.platforms or ()))
        for own in listed
    ]


def way_rows(check: Check) -> list[Row]:
    """One row for each leg of the way, and then one for each of its points."""
    if check.way is None:
        return []
    against = "against_usual_direction"
    rows = [_row(it.track) | {against: it.is_against_usual_direction} for it in check.way.legs]
    return rows + [_row(it) | {against: None} for it in check.way.points]


def change_rows(check: Check) -> list[Row]:
    """One row for each track that has changed."""
    return [it.to_dict() | {"causes": ", ".join(it.causes)} for it in check.changes or ()]


def causes(tracks: Iterable[TrackVerdict], verdict: Truth) -> dict[str, list[TrackVerdict]]:
    """By criterion, the tracks on which it has this verdict. The most kilometres come first."""
    found: dict[str, list[TrackVerdict]] = {}
    for track in tracks:
        for name in dict.fromkeys(it.criterion for it in track.findings if it.verdict is verdict):
            found.setdefault(name, []).append(track)
    ranked = sorted(found, key=lambda name: (-sum(it.length_mm or 0 for it in found[name]), name))
    return {name: found[name] for name in ranked}


def _row(track: TrackVerdict) -> Row:
    return track.to_dict() | {"findings": _findings(track)}


def _findings(track: TrackVerdict) -> str:
    return " | ".join(map(str, track.findings))
