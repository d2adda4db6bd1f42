"""The inputs of `plan` and `validate`, with the network taken from a register."""

from collections.abc import Sequence

from railkernel.criteria.catalogue import Catalogue
from railkernel.model.facts import Fact
from railkernel.model.timetable import Timetable
from railkernel.register.register import Instant, Register, knowledge
from railkernel.register.versions import Statuses
from railkernel.workflows.timeline import Sources, Timeline, extent_of, require_usable


def timeline_of(
    register: Register,
    timetable: Timetable,
    rules: Catalogue | None,
    facts: Sequence[Fact],
    statuses: Statuses,
    known_at: Instant | None,
) -> Timeline:
    """Raises `InputError` if the facts or rules do not fit a version that the timetable meets."""
    with register._database.reading() as connection:
        known = knowledge(connection, known_at)
    sources = Sources(register._database, timetable, rules or Catalogue.default(), facts)
    timeline = Timeline(sources, known, statuses)
    extents = [(extent_of(it, it.zone or timetable.zone), it.days.dates()) for it in timetable.runs]
    if extents:
        begin_ms = min(extent.on(days[0])[0] for extent, days in extents)
        end_ms = max(extent.on(days[-1])[1] for extent, days in extents)
        require_usable(timeline, begin_ms, end_ms, check_names=True)
    return timeline
