"""The timetable feed: takes in its revisions, and notes when it was last heard."""

import json
from collections.abc import Collection
from dataclasses import replace

import sqlalchemy as sa

from railkernel.errors import InputError, input_error
from railkernel.gate import revisions
from railkernel.gate.chain import Change, packed
from railkernel.gate.loader import Loader
from railkernel.gate.mentions import Mentions
from railkernel.gate.revisions import Outcome, Revision, RunDays
from railkernel.gate.trains import Trains
from railkernel.model.settings import Settings
from railkernel.storage import agenda
from railkernel.storage.journal import Transaction, digest_of
from railkernel.storage.plans import Impact
from railkernel.storage.statements import Among
from railkernel.storage.tables import head, rejections
from railkernel.workflows.bookings import stock_names

_DROP_REJECTIONS = Among(rejections.delete(), rejections.c.train)


def revise(
    writing: Transaction, loader: Loader, old: Trains, revision: Revision, outcome: Outcome
) -> list[str] | InputError:
    """Store a revision, and name the trains that change.

    A refusal is returned and not raised, since what it does to the trains must be committed.
    """
    new, changes, label = outcome.trains, outcome.runs, revision.timetable.revision
    notes = {name for name in outcome.named if _notes(old, name) != _notes(new, name)}
    reuse = json.dumps({"version": 1, "reused": label}).encode()
    if writing.has(digest_of(outcome.receipt)):
        was_reused = writing.has(digest_of(reuse))
        undone = revisions.differences(old, new, outcome.named, usable=False)
        is_new = not outcome.error and revisions.is_going_back(old, revision, undone, was_reused)
        if undone and not is_new:
            message = f"revision {label} was submitted before, and has been revised since"
            return input_error(
                "superseded", message, help="to go back to it, give it a new revision"
            )
        if not (is_new and (changes or notes or _is_restocked(old, new, outcome.change))):
            if is_new or old.submission in (None, new.submission):
                hear(writing)
            return []
    elif outcome.error:
        runs = revisions.concerned(old, revision, outcome)
        _refuse(
            writing, loader, old, outcome.receipt, runs, label, revision.sequence, outcome.error
        )
        return outcome.error
    elif revisions.reuses_label(old, revision, outcome.named):
        writing.keep(reuse)
    writing.keep(outcome.receipt)
    _store(writing, loader, old, new, outcome.change, changes, revision=label)
    _DROP_REJECTIONS.run(writing.connection, changes)
    doubted = {name for name in outcome.change.trains if new.train(name).doubt}
    agenda.put_lacking(writing.connection, (notes | doubted) - changes.keys())
    hear(writing)
    return sorted({*changes, *notes})


def refuse_unreadable(
    writing: Transaction,
    loader: Loader,
    old: Trains,
    data: bytes,
    cancel: Collection[str],
    sequence: int | None,
    error: InputError,
) -> None:
    """Make the runs manual that are in `cancel`, or whose train or stock a broken file names."""
    mentions, runs = Mentions(data), {}
    for name, train in old.by_name.items():
        concerned = (
            booking.days
            for booking in train.bookings
            if name in cancel or any(it in mentions for it in (name, *stock_names(booking.run)))
        )
        runs[name] = frozenset().union(*concerned)
    number = "" if sequence is None else str(sequence)
    submitted = data + f"{json.dumps(sorted(cancel))}{number}".encode()
    _refuse(writing, loader, old, submitted, runs, None, sequence, error)


def hear(writing: Transaction) -> None:
    """Note a sign of life. If a silence was logged, its end is logged too."""
    if writing.connection.scalar(sa.select(head.c.silent_since_ms)):
        writing.record("feed", state="heard again", outdated=[])
    writing.connection.execute(head.update().values(heard_ms=writing.now_ms, silent_since_ms=0))


def is_silent(connection: sa.Connection, settings: Settings, now_ms: int) -> bool:
    """Whether the feed has been silent for longer than the settings allow."""
    if settings.max_feed_silence_s is None:
        return False
    heard_ms: int = connection.execute(sa.select(head.c.heard_ms)).scalar_one()
    return now_ms - heard_ms > settings.max_feed_silence_s * 1000


def is_silence_unlogged(connection: sa.Connection, settings: Settings, now_ms: int) -> bool:
    """Whether the feed is silent, and readers who follow the log have not been told."""
    is_logged = sa.select(head.c.silent_since_ms)
    return is_silent(connection, settings, now_ms) and not connection.scalar(is_logged)


def log_silence(writing: Transaction, settings: Settings) -> None:
    """Log once that the feed has fallen silent."""
    if is_silence_unlogged(writing.connection, settings, writing.now_ms):
        writing.record("feed", state="silent", outdated=[])
        writing.connection.execute(head.update().values(silent_since_ms=writing.now_ms))


def end_excused_silence(writing: Transaction, settings: Settings) -> None:
    """Forget a logged silence that new settings allow, so that it is logged if it outlasts them."""
    if not is_silent(writing.connection, settings, writing.now_ms):
        writing.connection.execute(head.update().values(silent_since_ms=0))


def _refuse(
    writing: Transaction,
    loader: Loader,
    old: Trains,
    submitted: bytes,
    runs: RunDays,
    label: str | None,
    sequence: int | None,
    error: InputError,
) -> None:
    """Put the runs in doubt that a refused submission concerns, unless it was refused before."""
    receipt = json.dumps({"version": 1, "refused": digest_of(submitted)}).encode()
    if writing.has(digest_of(receipt)):
        return
    writing.keep(receipt)
    runs = {name: days for name, days in runs.items() if days}
    # A lower number that comes late is not the latest word. The same number may correct this one.
    is_ahead = sequence is not None and (old.sequence is None or old.sequence < sequence - 1)
    if runs or is_ahead:
        why = error.problems[0].message
        new = revisions.in_doubt(old, runs, f"the latest revision was refused: {why}")
        if sequence is not None and is_ahead:
            new = replace(new, sequence=sequence - 1)
        _store(writing, loader, old, new, Change(sorted(runs)), runs, revision=label, refused=why)


def _store(
    writing: Transaction,
    loader: Loader,
    old: Trains,
    new: Trains,
    change: Change,
    runs: RunDays,
    **body: str | None,
) -> None:
    document, trains = packed(old, writing.inputs.timetable, new, change)
    digest = writing.keep(document)
    loader.remember(digest, trains)
    named = loader.load(writing.inputs).timeline.sources.terms.trains_named
    writing.inputs = writing.inputs._replace(timetable=digest)
    # Where names differ only in case, one that comes or goes changes what a fact is about.
    renamed = (name for name in (new.renamed_since(old) if named else ()) if name in named)
    contested = {name for name in renamed if new.spellings(name) & old.spellings(name)}
    touched = {**runs, **dict.fromkeys(new.using(contested), (None,))}
    outdated = writing.outdate(Impact((), runs=touched))
    writing.record("timetable", **body, document=digest, outdated=outdated)


def _notes(trains: Trains, name: str) -> tuple[object, ...]:
    """What is said of a train besides its runs."""
    train = trains.train(name)
    return train.refused.keys(), train.unread


def _is_restocked(old: Trains, new: Trains, change: Change) -> bool:
    pairs = ((old.stock.get(name), new.stock.get(name)) for name in change.stock)
    return any((before and before.digest) != (after and after.digest) for before, after in pairs)
