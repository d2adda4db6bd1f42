"""Replaces the gate's facts, criteria and settings, and works out what that touches."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import sqlalchemy as sa

from railkernel.criteria.catalogue import Catalogue, compiled_catalogue
from railkernel.gate.loader import Loaded
from railkernel.model.clock import FOREVER_MS
from railkernel.model.facts import EVERY, Fact
from railkernel.model.record import content
from railkernel.model.settings import SectionSetting, Settings
from railkernel.storage import agenda, journal, tables
from railkernel.storage.arrivals import Arrival, read_with_arrivals, with_arrivals
from railkernel.storage.journal import Inputs, Transaction
from railkernel.storage.plans import Impact, subject
from railkernel.workflows.railways import Terms
from railkernel.workflows.sources import PiecedSources
from railkernel.workflows.usable import require_usable


def replace_facts(writing: Transaction, current: Loaded, facts: Sequence[Fact]) -> bool:
    """Store new facts, and say whether they differ from the current ones."""
    old, texts = current.timeline.sources.terms, sorted(map(content, facts))
    if texts == sorted(map(content, old.facts)):
        return False
    now = Arrival(writing.inputs.register, writing.now_ms)
    new = replace(old, facts=facts, arrivals={it: old.arrivals.get(it, now) for it in texts})
    _require_usable(writing, current, new, check_names=True)
    document = with_arrivals("facts", f"[{','.join(texts)}]", (new.arrivals[it] for it in texts))
    _replace(writing, "facts", document, [_impact(writing, current, new)])
    return True


def replace_rules(writing: Transaction, current: Loaded, rules: Catalogue) -> bool:
    """Store new criteria, and say whether they differ from the current ones."""
    document = compiled_catalogue(rules).text.encode()
    if journal.digest_of(document) == writing.inputs.rules:
        return False
    new = replace(current.timeline.sources.terms, rules=rules)
    _require_usable(writing, current, new, check_names=False)
    _replace(writing, "rules", document, [Impact()])
    return True


def replace_settings(writing: Transaction, settings: Settings) -> bool:
    """Store new settings, and say whether they differ from the current ones."""
    old = journal.stored_settings(writing.connection, writing.inputs)
    if settings == old:
        return False
    impacts = [] if settings.lateness_margin_s == old.lateness_margin_s else [Impact()]
    arrivals = mark_arrivals(writing.connection, writing.inputs)
    known = dict(zip(map(_mark, old.sections), arrivals, strict=True))
    now = Arrival(writing.inputs.register, writing.now_ms)
    listed = [known.get(_mark(setting), now) for setting in settings.sections]
    _replace(writing, "settings", with_arrivals("settings", content(settings), listed), impacts)
    if not _only_adds_marks(old, settings):
        agenda.reopen_unplanned(writing.connection, 0)
        agenda.reopen_partly_manual(writing.connection, 0)
    return True


def mark_arrivals(connection: sa.Connection, inputs: Inputs) -> list[Arrival]:
    """When each setting for sections reached the gate."""
    document = journal.document(connection, inputs.settings) if inputs.settings else b"{}"
    fields, arrivals = read_with_arrivals("settings", document)
    # Where the document does not say, they count from the beginning.
    return arrivals or [Arrival(0, 0)] * len(fields.get("sections", ()))


def _mark(setting: SectionSetting) -> tuple[str | None, str | None, bool | None]:
    return setting.train, setting.route, setting.manual


def _only_adds_marks(old: Settings, new: Settings) -> bool:
    """Whether the settings differ only in further manual marks, and so allow no better plan."""
    kept = set(old.sections)
    sections = tuple(it for it in new.sections if it in kept or not it.manual)
    return new.model_copy(update={"sections": sections}) == old


def _require_usable(
    writing: Transaction, current: Loaded, terms: Terms, *, check_names: bool
) -> None:
    """Raise `InputError` if other criteria or facts do not fit."""
    trains, railways = current.trains, current.timeline.sources.railways
    # A fact for certain days about track is looked at only for the runs that meet it.
    is_dated = any(it.object != "train" and (it.first_day or it.last_day) for it in terms.facts)
    concerned = trains.by_name if is_dated else trains.using(terms.trains_named)
    respelt = trains.spelt_otherwise(terms.trains_named)
    require_usable(
        current.timeline.with_sources(PiecedSources(railways, terms, trains, respelt, concerned)),
        writing.now_ms,
        FOREVER_MS,
        check_names=check_names,
        before=current.timeline.of(concerned),
        other_trains=trains.names() if terms.trains_named else (),
    )


def _replace(writing: Transaction, name: str, document: bytes, impacts: Sequence[Impact]) -> None:
    stored = writing.keep(document)
    changed: dict[str, Any] = {name: stored}
    writing.inputs = writing.inputs._replace(**changed)
    writing.record(name, document=stored, outdated=writing.outdate(*impacts))


def _differing(old: Iterable[Fact], new: Iterable[Fact]) -> list[Fact]:
    before, after = ({content(fact): fact for fact in facts} for facts in (old, new))
    either = before | after
    return [either[text] for text in before.keys() ^ after.keys()]


def _impact(writing: Transaction, current: Loaded, terms: Terms) -> Impact:
    """What the facts that come or go are about, and what stands in for them in any version."""
    timeline, before = current.timeline, current.timeline.sources.terms
    differing = _differing(before.facts, terms.facts)
    begin_ms = writing.connection.scalar(sa.select(sa.func.min(tables.plans.c.from_ms)))
    if begin_ms is None or any(fact.id == EVERY for fact in differing):
        return Impact()
    subjects = {subject(it.object, it.id) for it in differing if it.object != "train"}
    vectors = timeline.met(begin_ms, FOREVER_MS) if subjects else ()
    for vector in set(map(timeline.known.without_restrictions, vectors)):
        place = partial(timeline.sources.railways.placed_facts, timeline.footing(vector))
        subjects.update(subject(it.object, it.id) for it in _differing(place(before), place(terms)))
    names = {fact.id.casefold() for fact in differing if fact.object == "train"}
    return Impact(subjects, runs=dict.fromkeys(current.trains.using(names), (None,)))
