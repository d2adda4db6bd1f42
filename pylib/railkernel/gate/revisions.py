"""What a revision does to the timetable: which runs it replaces, cancels or puts in doubt."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from railkernel.errors import InputError, Problems, input_error, require_known
from railkernel.gate.chain import Change, Label, whole_change
from railkernel.gate.trains import Train, Trains, without_days
from railkernel.model.record import digest
from railkernel.model.timetable import Timetable
from railkernel.storage.journal import digest_of
from railkernel.workflows.bookings import Booking, Stock, bookings_of, stock_by_id, stock_names

RunDays = dict[str, frozenset[date]]
"""Some days of some trains."""


class Revision(NamedTuple):
    """A timetable as it was submitted, with the arguments that say what it replaces."""

    timetable: Timetable
    merge: bool
    cancel: frozenset[str]
    cancel_days: frozenset[date] | None
    sequence: int | None

    @property
    def is_whole(self) -> bool:
        """Whether it replaces the whole timetable."""
        return not (self.merge or self.cancel)

    @property
    def has_label(self) -> bool:
        """Whether its sender named it. A reader labels a file without one by its content."""
        return self.timetable.revision != digest(*self.timetable.runs)

    def receipt(self) -> bytes:
        """The document whose presence in the database shows that this was accepted before."""
        parts: list[object] = [self.timetable, self.merge, sorted(self.cancel)]
        if self.cancel_days is not None or self.sequence is not None:
            parts += [sorted(map(str, self.cancel_days or ())), self.sequence]
        return json.dumps({"version": 1, "submitted": digest(*parts)}).encode()


class Outcome(NamedTuple):
    """The timetable that a revision would leave, and why it cannot be accepted, if so."""

    trains: Trains
    named: Collection[str]
    """The trains about which it says anything."""
    change: Change
    """What is to be stored."""
    runs: RunDays
    """The runs that can be planned, before or after, and differ."""
    receipt: bytes
    error: InputError | None


def applied(old: Trains, revision: Revision) -> Outcome:
    """Work out what a revision says, as far as it can be understood."""
    given, receipt = revision.timetable, revision.receipt()
    sent = stock_by_id(given.rolling_stock)
    stock: Mapping[str, Stock] = sent if revision.is_whole else old.stock.changed(sent)
    runs: dict[str, list[Booking]] = defaultdict(list)
    for booking in bookings_of(given, stock):
        is_day_run = not revision.is_whole and len(booking.days) == 1
        inherited = frozenset(booking.stock.keys() - sent.keys())
        runs[booking.run.train].append(
            replace(booking, is_day_run=is_day_run, sequence=revision.sequence, inherited=inherited)
        )
    lay = _replaced if revision.is_whole else _merged
    changed = {name: lay(old.train(name), some) for name, some in runs.items()}
    if revision.merge and not (given.runs or given.unread or revision.cancel):
        changed = _restocked(old, sent)
    for run in given.unread:
        train = changed.get(run.train) or old.train(run.train)
        refused = dict.fromkeys(train.days, f"its latest run could not be read: {run.reason}")
        changed[run.train] = train._replace(refused={**train.refused, **refused}, unread=run.reason)
    words: dict[str, Train | None] = dict(changed)
    for name in revision.cancel:
        if (known := changed.get(name) or old.by_name.get(name)) is not None:
            days = revision.cancel_days
            words[name] = None if days is None else _cancelled(known, days)
    numbers = [it for it in (old.sequence, revision.sequence) if it is not None]
    new = replace(
        (Trains() if revision.is_whole else old).changed(words, sent),
        revision=given.revision,
        zone=given.zone if revision.is_whole or not old.by_name else old.zone,
        sequence=max(numbers, default=None),
        submission=digest_of(receipt),
    )
    if revision.is_whole:
        named = {*old.by_name, *words}
        change = whole_change(old, new, Label(given.revision, revision.sequence))
    else:
        named = {*changed, *revision.cancel}
        change = Change(list(words), list(sent))
    changes = differences(old, new, named, usable=True)
    return Outcome(new, named, change, changes, receipt, _objection(old, revision, runs))


def differences(old: Trains, new: Trains, names: Iterable[str], *, usable: bool) -> RunDays:
    """The days on which these trains' runs differ. With `usable`, a refused day has no run."""
    found = {}
    for name in names:
        trains = (it.train(name) for it in (old, new))
        before, after = (_by_content(it.usable if usable else it.bookings) for it in trains)
        unequal = (
            before.get(it, frozenset()) ^ after.get(it, frozenset()) for it in {*before, *after}
        )
        if days := frozenset().union(*unequal):
            found[name] = days
    return found


def reuses_label(old: Trains, revision: Revision, named: Collection[str]) -> bool:
    """Whether a new submission has the label of the timetable, or of a train that it names."""
    bookings = (booking for name in named for booking in old.train(name).bookings)
    return revision.timetable.revision in {old.revision, *(it.run.revision for it in bookings)}


def is_going_back(old: Trains, revision: Revision, changes: RunDays, was_reused: bool) -> bool:
    """Whether a submission that was accepted before is a new revision, and not a late repeat.

    It is if nothing tells it from one: it has no number, and its label says nothing. With
    `was_reused`, the sender has given that label to other content too.
    """
    if revision.sequence is not None:
        return False
    replaced = {
        booking.run.revision
        for name, days in changes.items()
        for booking in old.train(name).bookings
        if not booking.days.isdisjoint(days)
    }
    is_reused = bool(changes) and (replaced or {old.revision}) == {revision.timetable.revision}
    return (was_reused and is_reused) or not revision.has_label


def concerned(old: Trains, revision: Revision, outcome: Outcome) -> RunDays:
    """The runs that a refused revision would have changed, but for those with a later word."""
    found = differences(old, outcome.trains, outcome.named, usable=False)
    if revision.sequence is None:
        return found
    for name, days in found.items():
        train, revised = (it.train(name) for it in (old, outcome.trains))
        day_runs = (it.days for it in revised.bookings if it.is_day_run)
        singly = revised.cancelled.union(*day_runs)
        # A day's word would have outlasted a later run of several days.
        later = (
            booking.days if booking.is_day_run else booking.days - singly
            for booking in train.bookings
            if booking.sequence is not None and booking.sequence > revision.sequence
        )
        found[name] = days.difference(train.cancelled, *later)
    for name, days in _inheriting(old, revision.timetable, revision.sequence):
        found[name] = days.union(found.get(name, ()))
    return {name: days for name, days in found.items() if days}


def _inheriting(
    old: Trains, timetable: Timetable, sequence: int
) -> Iterator[tuple[str, frozenset[date]]]:
    """The runs of higher numbers that would have had this stock, had it come in its turn."""
    sent = stock_by_id(timetable.rolling_stock)
    for name, train in old.by_name.items() if sent else ():
        for booking in train.bookings:
            shared = booking.inherited & sent.keys()
            is_later = booking.sequence is not None and booking.sequence > sequence
            if is_later and any(sent[it].digest != booking.stock[it].digest for it in shared):
                yield name, booking.days


def in_doubt(old: Trains, runs: RunDays, cause: str) -> Trains:
    """The timetable with these runs marked as refused."""
    doubted = {}
    for name, days in runs.items():
        train = old.train(name)
        doubted[name] = train._replace(refused={**train.refused, **dict.fromkeys(days, cause)})
    return old.changed(doubted)


def _objection(
    old: Trains, revision: Revision, runs: Mapping[str, Sequence[Booking]]
) -> InputError | None:
    """Why a revision is refused. A misspelt cancellation would leave a train's plans in service."""
    problems, days = Problems(), revision.cancel_days
    with problems.at():
        if None not in (revision.sequence, old.sequence) and (revision.sequence or 0) <= (
            old.sequence or 0
        ):
            message = f"revision number {revision.sequence} is not above {old.sequence}"
            raise input_error("superseded", message, help="send it again with a higher number")
    with problems.at():
        if revision.cancel and not revision.merge:
            message = "cancel needs merge; a whole timetable omits the trains"
            raise input_error("contradiction", message)
    for name in sorted(revision.cancel):
        with problems.at():
            require_known("train", name, old.by_name)
            train = old.by_name[name]
            is_unread = any(it.train == name for it in revision.timetable.unread)
            if is_unread or any(days is None or it.days & days for it in runs.get(name, ())):
                raise input_error("contradiction", f"train {name} is both revised and cancelled")
            for day in sorted(
                (days or frozenset()).difference(train.days, train.cancelled, train.refused)
            ):
                raise input_error("unknown-name", f"train {name} does not run on {day}")
    try:
        problems.raise_any()
    except InputError as error:
        return error
    return None


def _merged(train: Train, runs: Sequence[Booking]) -> Train:
    """The train with these runs on their days. One of several days gives way to a day's word."""
    singly = frozenset().union(*(it.days for it in runs if len(it.days) == 1))
    standing = train.cancelled.union(*(it.days for it in train.bookings if it.is_day_run))
    day_runs = [it for it in runs if it.is_day_run]
    covered = (standing - singly).union(*(it.days for it in day_runs))
    added = (*without_days([it for it in runs if not it.is_day_run], covered), *day_runs)
    taken = frozenset().union(*(it.days for it in added))
    return Train(
        (*without_days(train.bookings, taken), *added),
        train.cancelled - taken,
        {day: cause for day, cause in train.refused.items() if day not in taken},
    )


def _replaced(train: Train, runs: Sequence[Booking]) -> Train:
    """The train with only these runs, and what was said of single days that they cover."""
    day_runs = [it for it in train.bookings if it.is_day_run]
    if not day_runs and not train.cancelled:
        return Train(tuple(runs))
    days = frozenset().union(*(it.days for it in runs))
    kept = Train(
        tuple(it for it in day_runs if it.days <= days),
        train.cancelled & days,
        {day: cause for day, cause in train.refused.items() if day in days},
    )
    return _merged(kept, runs)


def _cancelled(train: Train, days: frozenset[date]) -> Train:
    return train._replace(
        bookings=without_days(train.bookings, days),
        cancelled=train.cancelled | days,
        refused={day: cause for day, cause in train.refused.items() if day not in days},
    )


def _restocked(old: Trains, sent: Mapping[str, Stock]) -> dict[str, Train]:
    """The trains that use this rolling stock, with its new description."""

    def restocked(booking: Booking) -> Booking:
        used = {name: sent[name] for name in stock_names(booking.run) if name in sent}
        return replace(booking, stock={**booking.stock, **used}) if used else booking

    bookings = {name: tuple(map(restocked, it.bookings)) for name, it in old.by_name.items()}
    return {
        name: train._replace(bookings=bookings[name])
        for name, train in old.by_name.items()
        if bookings[name] != train.bookings
    }


def _by_content(bookings: Iterable[Booking]) -> dict[str, frozenset[date]]:
    days: dict[str, frozenset[date]] = {}
    for booking in bookings:
        # Two alike on one day are ambiguous, and so no usable run.
        earlier = days.get(booking.content)
        days[booking.content] = booking.days if earlier is None else earlier ^ booking.days
    return days
