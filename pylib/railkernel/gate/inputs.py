"""What the gate's plans are checked against: how it is loaded, and how facts, criteria and settings
are replaced.
"""

import json
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import sqlalchemy as sa

from railkernel.criteria.catalogue import Catalogue, compiled_catalogue
from railkernel.gate.trains import Trains, unpacked
from railkernel.model.clock import FOREVER_MS, SECOND
from railkernel.model.facts import EVERY, Fact
from railkernel.model.record import content
from railkernel.model.settings import SectionSetting, Settings
from railkernel.register.changes import stored_rules
from railkernel.register.placement import Arrival, Arrivals
from railkernel.register.versions import RegisterAsOf
from railkernel.storage import journal, tables
from railkernel.storage.database import Database
from railkernel.storage.journal import Inputs, Transaction
from railkernel.storage.plans import Impact, subject
from railkernel.workflows.bookings import stock_names
from railkernel.workflows.timeline import Sources, Timeline, require_usable


class _Loaded(NamedTuple):
    inputs: Inputs
    timeline: Timeline


class Loader:
    """Loads the gate's inputs, and keeps what the latest ones compile to.

    What they are read from never changes once it is written.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self._latest: _Loaded | None = None
        self._trains: dict[str | None, Trains] = {}

    def trains(self, digest: str | None) -> Trains:
        """The timetable that is stored under a digest."""
        known = self._trains
        if (found := known.get(digest)) is None:
            with self._database.reading() as connection:
                found = unpacked(digest, partial(journal.document, connection), known)
            self.remember(digest, found)
        return found

    def remember(self, digest: str | None, trains: Trains) -> None:
        """Keep a timetable, so that the next one can be read as a change to it."""
        self._trains = {digest: trains}

    def timeline(self, inputs: Inputs) -> Timeline:
        """The timeline of these inputs."""
        before = self._latest
        if before and before.inputs == inputs:
            return before.timeline
        with self._database.reading() as connection:
            is_alike = before and before.inputs.has_documents_of(inputs)
            sources = (
                before.timeline.sources
                if before and is_alike
                else self._sources(connection, inputs)
            )
            timeline = Timeline(sources, RegisterAsOf(connection, inputs.register))
        self._latest = _Loaded(inputs, timeline)
        return timeline

    def current(self, connection: sa.Connection) -> Timeline:
        """The timeline of the inputs that this connection sees."""
        return self.timeline(journal.current_inputs(connection))

    def _sources(self, connection: sa.Connection, inputs: Inputs) -> Sources:
        trains, before = self.trains(inputs.timetable), self._latest
        if before and before.inputs.facts == inputs.facts:
            facts, arrivals = before.timeline.sources.facts, before.timeline.sources.arrivals
        else:
            facts, arrivals = _stored_facts(connection, inputs.facts)
        rules = stored_rules(connection, inputs.rules)
        margin = journal.stored_settings(connection, inputs).lateness_margin_s * SECOND
        return Sources(
            self._database, trains.timetable, rules, facts, margin, trains.bookings, arrivals
        )


def _stored_facts(connection: sa.Connection, digest: str | None) -> tuple[Sequence[Fact], Arrivals]:
    if not digest:
        return [], {}
    document = json.loads(journal.document(connection, digest))
    facts = [Fact.model_validate(it) for it in document["facts"]]
    if document["version"] == 1:
        # It does not say when its facts arrived, so they count from the entry that stored it.
        log = tables.log
        naming = sa.select(log.c.seq, log.c.at_ms).where(log.c.body.contains(digest))
        first = connection.execute(naming.order_by(log.c.seq).limit(1)).first()
        document["arrivals"] = [first or (0, 0)] * len(facts)
    pairs = zip(facts, document["arrivals"], strict=True)
    return facts, {content(fact): Arrival(*arrival) for fact, arrival in pairs}


def replace_facts(writing: Transaction, current: Timeline, facts: Sequence[Fact]) -> bool:
    """Store new facts, and say whether they differ from the current ones."""
    old, texts = current.sources, sorted(map(content, facts))
    if texts == sorted(map(content, old.facts)):
        return False
    now = Arrival(writing.inputs.register, writing.now_ms)
    arrivals = {text: old.arrivals.get(text, now) for text in texts}
    new = _usable(writing, current, old.rules, facts, arrivals, check_names=True)
    listed = json.dumps([arrivals[text] for text in texts])
    document = f'{{"version":2,"facts":[{",".join(texts)}],"arrivals":{listed}}}'.encode()
    _replace(writing, "facts", document, [_impact(writing, current, new)])
    return True


def replace_rules(writing: Transaction, current: Timeline, rules: Catalogue) -> bool:
    """Store new criteria, and say whether they differ from the current ones."""
    document = compiled_catalogue(rules).text.encode()
    if journal.digest_of(document) == writing.inputs.rules:
        return False
    old = current.sources
    _usable(writing, current, rules, old.facts, old.arrivals, check_names=False)
    _replace(writing, "rules", document, [Impact()])
    return True


def replace_settings(writing: Transaction, settings: Settings) -> bool:
    """Store new settings, and say whether they differ from the current ones."""
    old = journal.stored_settings(writing.connection, writing.inputs)
    if settings == old:
        return False
    impacts = [] if settings.lateness_margin_s == old.lateness_margin_s else [Impact()]
    arrivals = mark_arrivals(writing.connection, writing.inputs)
    known = {_mark(old.sections[position]): it for position, it in arrivals.items()}
    now = Arrival(writing.inputs.register, writing.now_ms)
    listed = [known.get(_mark(setting), now) for setting in settings.sections]
    document = json.loads(content(settings)) | {"arrivals": listed}
    _replace(writing, "settings", json.dumps(document).encode(), impacts)
    return True


def mark_arrivals(connection: sa.Connection, inputs: Inputs) -> dict[int, Arrival]:
    """When each setting for sections reached the gate, by its position."""
    stored = json.loads(journal.document(connection, inputs.settings) if inputs.settings else "{}")
    # Where the document does not say, they count from the beginning.
    listed = stored.get("arrivals") or [(0, 0)] * len(stored.get("sections", ()))
    return {position: Arrival(*arrival) for position, arrival in enumerate(listed)}


def _mark(setting: SectionSetting) -> tuple[str | None, str | None, bool | None]:
    return setting.train, setting.route, setting.manual


def _usable(
    writing: Transaction,
    current: Timeline,
    rules: Catalogue,
    facts: Sequence[Fact],
    arrivals: Arrivals,
    *,
    check_names: bool,
) -> Timeline:
    """The timeline with other criteria or facts. Raises `InputError` if they do not fit."""
    old = current.sources
    sources = Sources(old.database, old.timetable, rules, facts, old.margin, old.bookings, arrivals)
    timeline = Timeline(sources, current.known)
    require_usable(timeline, writing.now_ms, FOREVER_MS, check_names=check_names, before=current)
    return timeline


def _replace(writing: Transaction, name: str, document: bytes, impacts: Sequence[Impact]) -> None:
    stored = writing.keep(document)
    changed: dict[str, Any] = {name: stored}
    writing.inputs = writing.inputs._replace(**changed)
    writing.record(name, document=stored, outdated=writing.outdate(*impacts))


def _differing(old: Iterable[Fact], new: Iterable[Fact]) -> list[Fact]:
    before, after = ({content(fact): fact for fact in facts} for facts in (old, new))
    either = before | after
    return [either[text] for text in before.keys() ^ after.keys()]


def _impact(writing: Transaction, before: Timeline, timeline: Timeline) -> Impact:
    """What the facts that come or go are about, and what stands in for them in any version."""
    differing = _differing(before.sources.facts, timeline.sources.facts)
    begin_ms = writing.connection.scalar(sa.select(sa.func.min(tables.plans.c.from_ms)))
    if begin_ms is None or any(fact.id == EVERY for fact in differing):
        return Impact()
    subjects = {subject(it.object, it.id) for it in differing if it.object != "train"}
    vectors = timeline.met(begin_ms, FOREVER_MS) if subjects else ()
    for vector in set(map(timeline.known.without_restrictions, vectors)):
        old, new = (it.placed_facts(vector) for it in (before, timeline))
        subjects.update(subject(it.object, it.id) for it in _differing(old, new))
    names = {fact.id.casefold() for fact in differing if fact.object == "train"}
    trains = {
        train: [None]
        for train, bookings in (timeline.sources.bookings.items() if names else ())
        for booking in bookings
        if any(it.casefold() in names for it in (train, *stock_names(booking.run)))
    }
    return Impact(subjects, runs=trains)
