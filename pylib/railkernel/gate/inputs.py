"""The gate's timetable, facts and catalogue: how they are stored, revised and loaded."""

import json
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa

from railkernel.criteria.catalogue import Catalogue, compiled_catalogue
from railkernel.errors import input_error, require_known
from railkernel.model.clock import FOREVER_MS
from railkernel.model.facts import Fact
from railkernel.model.record import content, digest
from railkernel.model.timetable import Timetable
from railkernel.register.changes import stored_rules
from railkernel.register.versions import RegisterAsOf
from railkernel.steering.compile.railway import run_basis
from railkernel.storage import journal, tables
from railkernel.storage.database import Database
from railkernel.storage.journal import Inputs, Transaction
from railkernel.workflows.timeline import Sources, Timeline, require_usable

_NO_TIMETABLE = Timetable(revision="none", zone="UTC", runs=())


class _Loaded(NamedTuple):
    inputs: Inputs
    timeline: Timeline


class Loader:
    """Loads the gate's inputs, and keeps what the latest ones compile to."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._latest: _Loaded | None = None

    def timeline(self, inputs: Inputs) -> Timeline:
        """The timeline of these inputs. What it is read from never changes once it is written."""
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
        timetable, facts = _NO_TIMETABLE, []
        if self._latest and self._latest.inputs.timetable == inputs.timetable:
            timetable = self._latest.timeline.sources.timetable
        elif inputs.timetable:
            timetable = Timetable.model_validate_json(
                journal.document(connection, inputs.timetable)
            )
        if inputs.facts:
            stored = json.loads(journal.document(connection, inputs.facts))["facts"]
            facts = [Fact.model_validate(it) for it in stored]
        return Sources(self._database, timetable, stored_rules(connection, inputs.rules), facts)


def revise(
    writing: Transaction, old: Timetable, given: Timetable, merge: bool, cancel: Collection[str]
) -> list[str] | None:
    """Store a timetable, and name the trains that change; `None` if it is the current one."""
    submission = json.dumps(
        {"version": 1, "submitted": digest(given, merge, sorted(cancel))}
    ).encode()
    new = _merged(old, given, cancel) if merge and writing.inputs.timetable else given
    document = content(new).encode()
    is_repeated = writing.has(journal.digest_of(submission))
    # A misspelt cancellation would leave the train's plans in service.
    for train in () if is_repeated else cancel:
        require_known(
            "train", train, {it.train for it in old.runs} | {it.train for it in old.unread}
        )
    if journal.digest_of(document) == writing.inputs.timetable:
        return None
    # A delayed repeat of an old submission must not undo a newer one.
    if is_repeated:
        message = f"revision {given.revision} was submitted before, and has been revised since"
        raise input_error("superseded", message, help="to go back to it, give it a new revision")
    before, after = _by_train(old), _by_train(new)
    trains = sorted(it for it in {*before, *after} if before.get(it) != after.get(it))
    outdated = writing.outdate(None if before.keys() <= set(trains) else trains)
    writing.keep(submission)
    writing.inputs = writing.inputs._replace(timetable=writing.keep(document))
    writing.record(
        "timetable", revision=given.revision, document=writing.inputs.timetable, outdated=outdated
    )
    if trains:
        gone = tables.rejections.delete().where(tables.rejections.c.train == sa.bindparam("name"))
        writing.connection.execute(gone, [{"name": it} for it in trains])
    return trains


def replace_facts(writing: Transaction, current: Timeline, facts: Sequence[Fact]) -> bool:
    """Store new facts, and say whether they differ from the current ones."""
    listed = sorted(map(content, facts))
    document = f'{{"version":1,"facts":[{",".join(listed)}]}}'.encode()
    if not facts and writing.inputs.facts is None:
        return False
    return _replace(writing, "facts", document, current, current.sources.rules, facts)


def replace_rules(writing: Transaction, current: Timeline, rules: Catalogue) -> bool:
    """Store new criteria, and say whether they differ from the current ones."""
    return _replace(
        writing,
        "rules",
        compiled_catalogue(rules).text.encode(),
        current,
        rules,
        current.sources.facts,
    )


def _replace(
    writing: Transaction,
    name: str,
    document: bytes,
    current: Timeline,
    rules: Catalogue,
    facts: Sequence[Fact],
) -> bool:
    if journal.digest_of(document) == getattr(writing.inputs, name):
        return False
    sources = Sources(current.sources.database, current.sources.timetable, rules, facts)
    require_usable(
        Timeline(sources, current.known), writing.now_ms, FOREVER_MS, check_names=name == "facts"
    )
    stored = writing.keep(document)
    changed: dict[str, Any] = {name: stored}
    writing.inputs = writing.inputs._replace(**changed)
    writing.record(name, document=stored, outdated=writing.outdate())
    return True


def _merged(old: Timetable, given: Timetable, cancel: Collection[str]) -> Timetable:
    named = {it.train for it in given.runs} | {it.train for it in given.unread}
    for train in set(cancel) & named:
        raise input_error("contradiction", f"train {train} is both revised and cancelled")
    named |= set(cancel)
    stamped = [
        run.model_copy(
            update={"revision": run.revision or given.revision, "zone": run.zone or given.zone}
        )
        for run in given.runs
    ]
    runs = [*(it for it in old.runs if it.train not in named), *stamped]
    unread = [*(it for it in old.unread if it.train not in named), *given.unread]
    stock = {it.id: it for it in (*old.rolling_stock, *given.rolling_stock)}
    return old.model_copy(
        update={
            "runs": tuple(sorted(runs, key=lambda run: run.train)),
            "unread": tuple(sorted(unread, key=lambda run: run.train)),
            "rolling_stock": tuple(stock.values()),
        }
    )


def _by_train(timetable: Timetable) -> dict[str, list[tuple[str, str]]]:
    stock = {it.id: digest(it) for it in timetable.rolling_stock}
    runs = defaultdict(list)
    for run in timetable.runs:
        runs[run.train].append(run_basis(timetable, run, stock))
    for unread in timetable.unread:
        runs[unread.train].append(("", unread.reason))
    return {train: sorted(bases) for train, bases in runs.items()}
