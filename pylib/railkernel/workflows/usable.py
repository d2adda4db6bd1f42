"""Refuses facts and criteria that do not fit the versions of a timeline."""

from collections import defaultdict
from collections.abc import Iterable

from railkernel.criteria.catalogue import compiled_catalogue
from railkernel.errors import InputError
from railkernel.model.extent import extent_of
from railkernel.model.record import content
from railkernel.steering.compile.facts import Facts
from railkernel.steering.compile.railway import CompiledRailway, ids_in
from railkernel.steering.compile.troubles import Kind
from railkernel.workflows.timeline import Timeline


def require_usable(
    timeline: Timeline,
    begin_ms: int,
    end_ms: int,
    *,
    check_names: bool,
    before: Timeline | None = None,
    other_trains: Iterable[str] = (),
) -> None:
    """Raise `InputError` unless the inputs fit each version of the period.

    With `check_names`, each fact must also be about something in one of them, or about one of
    the `other_trains`. The mistakes of the inputs `before` are contained already, and do not count
    against these.
    """
    kinds: tuple[Kind, ...] = ("unreadable", "misfit") if check_names else ("unreadable",)
    ids: dict[str, set[str]] = defaultdict(set, train=set(other_trains))
    for vector in timeline.met(begin_ms, end_ms):
        if isinstance(railway := timeline.railway(vector), InputError):
            raise railway
        found = railway.troubles.of(*kinds)
        if found and before and isinstance(earlier := before.railway(vector), CompiledRailway):
            contained = {it.message for it in earlier.troubles.of(*kinds)}
            found = [it for it in found if it.message not in contained]
        if found:
            raise InputError(*found)
        for kind, names in ids_in(railway.network, railway.timetable).items():
            ids[kind] |= names
    if check_names:
        taken = set(map(content, before.sources.facts if before else ()))
        facts = [it for it in timeline.sources.facts if not taken or content(it) not in taken]
        Facts(facts, compiled_catalogue(timeline.sources.rules).vocabulary, ids)


def require_timetable_usable(timeline: Timeline) -> None:
    """Raise `InputError` if the facts or rules do not fit a version that the timetable meets."""
    timetable, margin = timeline.sources.timetable, timeline.sources.margin
    extents = [
        (extent_of(it, it.zone or timetable.zone, margin), it.days.dates()) for it in timetable.runs
    ]
    if extents:
        begin_ms = min(extent.on(days[0])[0] for extent, days in extents)
        end_ms = max(extent.on(days[-1])[1] for extent, days in extents)
        require_usable(timeline, begin_ms, end_ms, check_names=True)
