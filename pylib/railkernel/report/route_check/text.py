"""A compatibility check in words and tables."""

from collections.abc import Iterator, Sequence

from railkernel.criteria.truth import Truth
from railkernel.model.credits import notices
from railkernel.report.common.console import table_text
from railkernel.report.route_check.records import causes, changed_mm, headline, km_text
from railkernel.route_check.verdicts import TrackVerdict
from railkernel.route_check.way import Way
from railkernel.workflows.compatibility import Check

_MAX_ROWS = 15


def check_text(check: Check) -> str:
    """The verdicts, what stands in the way, the missing facts and the checks by hand."""
    parts = [headline(check), *(_network(check) if check.way is None else _way(check.way))]
    if check.changes is not None:
        parts += _changes(check)
    if check.missing:
        rows = [
            (it.attribute, km_text(it.length_mm), it.tracks, _some(it.ids)) for it in check.missing
        ]
        parts.append(_table(("missing fact", "km", "tracks", "for"), rows))
    if check.left_out:
        parts.append("Criteria that were left out: " + ", ".join(check.left_out) + ".")
    items = ", ".join(it.item for it in check.by_hand)
    parts.append(f"No verdict covers these, which need a person: {items}.")
    return "\n\n".join([*parts, *notices(check.survey.network)])


def _network(check: Check) -> Iterator[str]:
    lengths = {name: check.lengths_mm(name) for name in check.rules.criteria}
    open_ = [name for name, it in lengths.items() if it[Truth.FALSE] or it[Truth.UNKNOWN]]
    open_.sort(key=lambda name: (-lengths[name][Truth.FALSE], -lengths[name][Truth.UNKNOWN]))
    if open_:
        rows = ((name, *map(km_text, lengths[name].values())) for name in open_)
        yield table_text(("criterion", "km true", "km false", "km unknown"), rows).rstrip()
    if len(open_) < len(lengths):
        yield "True on every track: " + ", ".join(it for it in lengths if it not in open_) + "."
    if speeds := [it.speed_kmh for it in check.survey.tracks.values() if it.speed_kmh]:
        yield f"Where it is true, it may run at {min(speeds):g} to {max(speeds):g} km/h."
    if served := [it.may_stop for it in check.survey.points.values() if it.platforms]:
        counts = ", ".join(f"{served.count(it)} {it}" for it in check.lengths_mm())
        yield f"Points at which it may stop for passengers: {counts}."


def _way(way: Way) -> Iterator[str]:
    if way.legs:
        rows = (
            (
                (leg.track.name or leg.track.id)
                + (" (against the usual direction)" if leg.is_against_usual_direction else ""),
                km_text(leg.track.length_mm or 0),
                leg.track.verdict,
                speed_text(leg.track),
            )
            for leg in way.legs
        )
        yield table_text(("track", "km", "verdict", "km/h"), rows).rstrip()
    for verdict in (Truth.FALSE, Truth.UNKNOWN):
        lines = []
        for name, tracks in causes(way.blocking, verdict).items():
            first = next(it for it in tracks[0].findings if it.criterion == name)
            lines.append(f"{name} is {verdict} at {_some([it.name or it.id for it in tracks])}")
            lines += [f"  {first.detail}", *([f"  help: {first.help}"] if first.help else [])]
        if lines:
            yield "\n".join(lines)


def _changes(check: Check) -> Iterator[str]:
    changes = check.changes or []
    gained, lost = (km_text(changed_mm(check, it)) for it in ("gained", "lost"))
    yield f"It has gained {gained} km and lost {lost} km; tracks that differ: {len(changes)}."
    order = ("lost", "gained", "changed", "removed", "added")
    rows = [
        (
            change.kind,
            change.track.name or change.id,
            km_text(change.track.length_mm or 0),
            ", ".join(change.causes),
        )
        for change in sorted(changes, key=lambda own: order.index(own.kind))
    ]
    if rows:
        yield _table(("change", "track", "km", "because"), rows)


def speed_text(track: TrackVerdict) -> str:
    """The permitted speed, or the most that it could be."""
    if track.speed_kmh:
        return f"{track.speed_kmh:g}"
    return f"at most {track.speed_at_most_kmh:g}" if track.speed_at_most_kmh else ""


def _table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    more = f"\nand {len(rows) - _MAX_ROWS} more; --out and --json list all"
    return table_text(headings, rows[:_MAX_ROWS]).rstrip() + (more if rows[_MAX_ROWS:] else "")


def _some(names: Sequence[str]) -> str:
    return names[0] + (f" and {len(names) - 1} more" if len(names) > 1 else "") if names else ""
