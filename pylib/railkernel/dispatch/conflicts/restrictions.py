"""Closures and speed restrictions, with their periods as instants."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from railkernel.criteria.compiled import CompiledCatalogue
from railkernel.dispatch.conflicts.scenario_clock import (
    instant_ms,
    railway_zone,
    readings_ms,
    scenario_zone,
)
from railkernel.dispatch.scenario import Closure, Scenario, SpeedRestriction
from railkernel.errors import Problems, input_error, require_known
from railkernel.model.clock import FOREVER_MS
from railkernel.model.geometry import SIGN
from railkernel.steering.compile.facts import Facts
from railkernel.steering.compile.railway import CompiledRailway, ids_in
from railkernel.steering.compile.tracks import Tracks, TrackTable
from railkernel.steering.routing.running_time import TemporaryLimit

_CLOSED = "track.closed"


class ClosedTrack(NamedTuple):
    """A closure. `direction` is 1 for up, -1 for down and 0 for both."""

    track: str
    from_mm: int
    to_mm: int
    direction: int
    begin_ms: int = -FOREVER_MS
    end_ms: int = FOREVER_MS
    is_foreign: bool = False
    """It is of another version of the register, under which trains take other routes."""

    def binds(self, booked_end_ms: int) -> bool:
        """Whether it counts for a trip that, by the timetable, is over at this instant."""
        return not self.is_foreign or booked_end_ms <= self.begin_ms


class Restrictions(NamedTuple):
    """All closures, and the temporary speed limits with their periods in seconds since 1970."""

    closed: tuple[ClosedTrack, ...] = ()
    limits: tuple[TemporaryLimit, ...] = ()


def closed_in(railway: CompiledRailway) -> Iterator[ClosedTrack]:
    """The track that the network and the facts say is closed, whatever the rules make of that."""
    vocabulary, network = railway.catalogue.vocabulary, railway.network
    timetable = railway.timetable
    if _CLOSED in railway.catalogue.names["track"] and not railway.has_dated_facts:
        yield from _closed(railway.tracks)
        return
    rules = CompiledCatalogue(f"criterion open require not {_CLOSED}")
    facts = Facts(railway.facts, vocabulary, ids_in(network, timetable), contain=True)
    yield from _closed(Tracks(network.tracks, rules, facts, vocabulary))
    zone = railway_zone(timetable)
    for track in network.tracks:
        for first, last in sorted(facts.periods([("track", track.id)])):
            then = facts.on(frozenset({((first, last), True)}))
            begin_ms = -FOREVER_MS if first == date.min else instant_ms(zone, first, timedelta())
            end_ms = FOREVER_MS if last == date.max else instant_ms(zone, last, timedelta(days=1))
            for closure in _closed(Tracks([track], rules, then, vocabulary)):
                yield closure._replace(begin_ms=begin_ms, end_ms=end_ms)


def _closed(tracks: TrackTable) -> Iterator[ClosedTrack]:
    for track, direction, from_mm, to_mm, is_closed in tracks.ranges(_CLOSED):
        if is_closed:
            yield ClosedTrack(track, from_mm, to_mm, direction)


def period_ms(zone: str, day: date, restriction: Closure | SpeedRestriction) -> tuple[int, int]:
    """When a restriction holds. In the hour of a clock change, it gets the longer reading."""
    begin, end = restriction.begin, restriction.end
    return (
        -FOREVER_MS if begin is None else min(readings_ms(zone, day, begin)),
        FOREVER_MS if end is None else max(readings_ms(zone, day, end)),
    )


def restrictions_of(scenario: Scenario, railway: CompiledRailway, day: date) -> Restrictions:
    """The scenario's closures and speed restrictions. Raises `InputError` if one has no place."""
    lengths_mm = {track.id: track.length_mm for track in railway.network.tracks}
    given: list[Closure | SpeedRestriction] = [*scenario.closures, *scenario.speed_restrictions]
    closed, limits, problems = [], [], Problems()
    zone = scenario_zone(railway.timetable, scenario)
    for restriction in given:
        track, direction = restriction.track, restriction.direction
        with problems.at(f"the restriction on {track}"):
            require_known("track", track, lengths_mm)
            from_mm, to_mm = restriction.from_mm, restriction.to_mm or lengths_mm[track]
            if not from_mm < to_mm <= lengths_mm[track]:
                message = f"the range is off track {track} of {lengths_mm[track]} mm"
                raise input_error("off-track", message)
            begin_ms, end_ms = period_ms(zone, day, restriction)
            if isinstance(restriction, Closure):
                closed.append(ClosedTrack(track, from_mm, to_mm, SIGN[direction], begin_ms, end_ms))
            else:
                speed_kmh, period_s = restriction.speed_kmh, (begin_ms / 1000, end_ms / 1000)
                limits.append(
                    TemporaryLimit(track, from_mm, to_mm, speed_kmh, direction, *period_s)
                )
    problems.raise_any()
    return Restrictions(tuple(closed), tuple(limits))
