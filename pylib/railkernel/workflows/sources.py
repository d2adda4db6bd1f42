"""Everything that plans are made from but the infrastructure: some runs, criteria and facts."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from functools import cached_property, partial
from typing import Protocol

from railkernel.errors import InputError
from railkernel.model.timetable import Run, Timetable
from railkernel.register.networks import Networks
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.compile.runs import RunOrigin
from railkernel.storage.database import Database
from railkernel.workflows.bookings import Booking, bookings_of, stock_by_id
from railkernel.workflows.railways import Footing, Railways, Terms

Bookings = Mapping[str, Sequence[Booking]]
"""Runs by train."""


class Pieced(Protocol):
    """A timetable that is pieced together from revisions, and of which a step needs a part."""

    @property
    def by_name(self) -> Collection[str]:
        """All its trains."""

    def part(self, trains: Collection[str]) -> tuple[Timetable, Bookings]:
        """The runs of these trains."""


class Sources:
    """A timetable that is compiled whole, with criteria and facts.

    Attributes:
        railways: What the infrastructure compiles to, whichever trains are asked for.
    """

    def __init__(self, railways: Railways, terms: Terms, timetable: Timetable) -> None:
        self.railways, self.terms, self.timetable = railways, terms, timetable
        self.rules, self.facts, self.margin = terms.rules, terms.facts, terms.margin

    @cached_property
    def bookings(self) -> Bookings:
        """The timetable's runs by train."""
        bookings = defaultdict(list)
        for booking in bookings_of(self.timetable, stock_by_id(self.timetable.rolling_stock)):
            bookings[booking.run.train].append(booking)
        return dict(bookings)

    def booking_on(self, train: str, day: date) -> Booking | None:
        """The train's run that starts on this day, if there is one."""
        return next((it for it in self.bookings.get(train, ()) if day in it.days), None)

    def of(self, trains: Collection[str]) -> "Sources":
        """Sources that have at least these trains."""
        return self

    def with_timetable(self, timetable: Timetable) -> "Sources":
        """The same criteria and facts with another whole timetable."""
        return whole_sources(self.railways.database, self.railways.networks, self.terms, timetable)

    def ground(self, footing: Footing) -> CompiledRailway | InputError:
        """A railway that has the network, facts and digests of a version, and perhaps no runs."""
        return self.railways.on(footing, self.terms, self.timetable.other_trains)

    def railway(self, footing: Footing) -> CompiledRailway | InputError:
        """The railway with the runs on a version, or why it cannot be compiled."""
        return self.ground(footing)


def whole_sources(
    database: Database, networks: Networks, terms: Terms, timetable: Timetable
) -> Sources:
    """The sources of a timetable that was given as a whole."""
    return Sources(Railways(database, networks, timetable), terms, timetable)


class PiecedSources(Sources):
    """Some trains of a pieced timetable. Only these are compiled, onto railways without runs.

    The verdict on a plan does not depend on the other trains, but for their names: a fact may
    spell an id in any case. `respelt` has the names of the whole timetable that settle what such a
    fact is about.
    """

    def __init__(
        self,
        railways: Railways,
        terms: Terms,
        pieced: Pieced,
        respelt: tuple[str, ...],
        trains: Collection[str] = (),
    ) -> None:
        timetable, self.bookings = pieced.part(trains)
        super().__init__(railways, terms, timetable)
        self.pieced, self._respelt = pieced, respelt

    def of(self, trains: Collection[str]) -> "PiecedSources":
        """The sources of just these trains."""
        return PiecedSources(self.railways, self.terms, self.pieced, self._respelt, trains)

    def ground(self, footing: Footing) -> CompiledRailway | InputError:
        """The railway without runs."""
        return self.railways.on(footing, self.terms, self._respelt)

    def railway(self, footing: Footing) -> CompiledRailway | InputError:
        """The railway with these trains' runs, or why it cannot be compiled."""
        if isinstance(ground := self.ground(footing), InputError):
            return ground
        try:
            return ground.with_runs(self.timetable, partial(_origin, self.bookings))
        except InputError as error:
            return error


def _origin(bookings: Bookings, run: Run) -> RunOrigin:
    first, *others = bookings[run.train]
    day = run.days.dates()[0] if others else None
    return next((it for it in (first, *others) if day in it.days), first).origin
