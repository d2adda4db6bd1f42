"""Loads what the gate's plans are checked against, and keeps all that a change leaves alone."""

from collections.abc import Collection, Sequence
from functools import partial
from typing import NamedTuple

import sqlalchemy as sa

from railkernel.gate.chain import unpacked
from railkernel.gate.trains import Trains
from railkernel.model.clock import SECOND
from railkernel.model.facts import Fact
from railkernel.model.record import content
from railkernel.model.settings import Settings
from railkernel.register.changes import stored_rules
from railkernel.register.networks import Networks
from railkernel.register.placement import Arrivals
from railkernel.register.versions import RegisterAsOf
from railkernel.storage import journal, tables
from railkernel.storage.arrivals import Arrival, read_with_arrivals
from railkernel.storage.cache import Cache
from railkernel.storage.database import Database
from railkernel.storage.journal import Inputs
from railkernel.workflows.marks import MarkPlaces
from railkernel.workflows.railways import Railways, Terms
from railkernel.workflows.sources import PiecedSources
from railkernel.workflows.timeline import Eras, Timeline

_STATES_KEPT = 3
"""A thread may still want the inputs that it read just before another changed them."""


class Loaded(NamedTuple):
    """One state of the gate's inputs."""

    inputs: Inputs
    trains: Trains
    settings: Settings
    timeline: Timeline
    """It has no trains until `of` chooses some."""
    places: MarkPlaces
    respelt: tuple[str, ...]
    """The trains and the stock of which a fact or another train spells the name otherwise."""

    def is_alike_for(self, other: "Loaded", trains: Collection[str]) -> bool:
        """Whether the two differ only in the timetable of other trains than these."""
        return (
            self.inputs.differ_only_in_timetable(other.inputs)
            and self.respelt == other.respelt
            and all(self.trains.by_name.get(it) is other.trains.by_name.get(it) for it in trains)
        )


class Loader:
    """Loads the gate's inputs. What they are read from never changes once it is committed.

    Attributes:
        latest: What was loaded last, unless this process has changed the inputs since.
    """

    def __init__(self, database: Database, networks: Networks) -> None:
        self._database, self._networks = database, networks
        self._railways = Railways(database, networks)
        self._loaded: Cache[Inputs, Loaded] = Cache(_STATES_KEPT)
        self._trains: Cache[str | None, Trains] = Cache(_STATES_KEPT)
        self._terms: Cache[tuple[object, ...], Terms] = Cache(_STATES_KEPT)
        self._registers: Cache[int, tuple[Eras, MarkPlaces]] = Cache(_STATES_KEPT)
        self.latest: Loaded | None = None

    def load(self, inputs: Inputs) -> Loaded:
        """These inputs. Nothing is compiled until a train is asked for."""
        self.latest = loaded = self._loaded.get(inputs, partial(self._load, inputs))
        return loaded

    def current(self, connection: sa.Connection) -> Loaded:
        """The inputs that this connection sees."""
        return self.load(journal.current_inputs(connection))

    def expect_change(self) -> None:
        """Note that the inputs are no longer those that were loaded last."""
        self.latest = None

    def trains(self, connection: sa.Connection, digest: str | None) -> Trains:
        """The timetable that is stored under a digest."""
        read = partial(journal.document, connection)
        return self._trains.get(digest, lambda: unpacked(digest, read, self._trains.ready()))

    def remember(self, digest: str, trains: Trains) -> None:
        """Keep a timetable that is about to be stored, so that it need not be read."""
        self._trains.get(digest, lambda: trains)

    def _load(self, inputs: Inputs) -> Loaded:
        with self._database.reading() as connection:
            trains = self.trains(connection, inputs.timetable)
            settings = journal.stored_settings(connection, inputs)
            terms = self._terms.get(
                (inputs.facts, inputs.rules, settings.lateness_margin_s),
                partial(_stored_terms, connection, inputs, settings),
            )
            eras, places = self._registers.get(
                inputs.register, partial(self._register, connection, inputs.register)
            )
        respelt = self._respelt(trains, terms)
        timeline = Timeline(PiecedSources(self._railways, terms, trains, respelt), eras)
        return Loaded(inputs, trains, settings, timeline, places, respelt)

    def _register(self, connection: sa.Connection, seq: int) -> tuple[Eras, MarkPlaces]:
        known = RegisterAsOf(connection, seq)
        return Eras(known), MarkPlaces(self._networks, known)

    def _respelt(self, trains: Trains, terms: Terms) -> tuple[str, ...]:
        for earlier in reversed(self._loaded.ready().values()):
            if earlier.timeline.sources.terms is terms:
                names = trains.renamed_since(earlier.trains)
                if not any(name in terms.trains_named for name in names):
                    return earlier.respelt
                break
        return trains.spelt_otherwise(terms.trains_named)


def _stored_terms(connection: sa.Connection, inputs: Inputs, settings: Settings) -> Terms:
    facts, arrivals = _stored_facts(connection, inputs.facts)
    rules = stored_rules(connection, inputs.rules)
    return Terms(rules, facts, settings.lateness_margin_s * SECOND, arrivals)


def _stored_facts(connection: sa.Connection, digest: str | None) -> tuple[Sequence[Fact], Arrivals]:
    if not digest:
        return [], {}
    listed, arrivals = read_with_arrivals("facts", journal.document(connection, digest))
    facts = [Fact.model_validate(it) for it in listed]
    if arrivals is None:
        # It does not say when its facts arrived, so they count from the entry that stored it.
        log = tables.log
        naming = sa.select(log.c.seq, log.c.at_ms).where(log.c.body.contains(digest))
        first = connection.execute(naming.order_by(log.c.seq).limit(1)).first()
        arrivals = [Arrival(*(first or (0, 0)))] * len(facts)
    return facts, dict(zip(map(content, facts), arrivals, strict=True))
