"""Verifies the log and what it vouches for, and replays its decisions."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import sqlalchemy as sa

from railkernel.errors import InputError, input_error
from railkernel.gate.checking import Question, answer, combined
from railkernel.gate.loader import Loader
from railkernel.gate.releases import this_release
from railkernel.model.days import OperatingDays
from railkernel.register import records
from railkernel.steering.validator.decision import Decision
from railkernel.storage import journal, tables
from railkernel.storage.journal import Entry, Inputs
from railkernel.storage.plans import IS_ACTIVE, Row
from railkernel.workflows.validation import read_plan

_MAX_FAULTS = 100


@dataclass(frozen=True)
class Verification:
    """The outcome of `Gate.verify`. It is true in an `if` only if the log is intact."""

    entries: int
    """How many entries were read."""
    hash: str
    """The hash of the last intact entry. Kept elsewhere, it shows later that none was rewritten."""
    faults: tuple[str, ...]
    """What is missing or changed, up to 100 findings."""

    def __bool__(self) -> bool:
        return not self.faults

    def to_dict(self) -> dict[str, Any]:
        """Convert it to plain data.

        Returns:
            The object that `log verify --json` prints.
        """
        fields = {"entries": self.entries, "hash": self.hash, "faults": list(self.faults)}
        return {"intact": bool(self), **fields}

    def __repr__(self) -> str:
        return f"<Verification: {self.entries} entries, {len(self.faults) or 'no'} faults>"

    def __str__(self) -> str:
        intact = f"{self.entries} entries are intact; the last has the hash {self.hash}"
        return "\n".join(self.faults) or intact


@dataclass(frozen=True)
class Replay:
    """The outcome of `Gate.replay`. It is true in an `if` only if it matches the record."""

    entry: Entry
    """The entry of the log, with the recorded decision."""
    decision: Decision
    """The decision as it comes out now."""

    def __bool__(self) -> bool:
        recorded = self.entry.body["accepted"], [it["code"] for it in self.entry.body["reasons"]]
        return recorded == (self.decision.accepted, [it.code for it in self.decision.reasons])

    @property
    def is_corrected(self) -> bool:
        """Whether it differs, and was made by another release. That is no sign of tampering."""
        return not self and self.entry.body.get("release") != this_release()

    def to_dict(self) -> dict[str, Any]:
        """Convert it to plain data.

        Returns:
            The object that `log replay --json` prints.
        """
        replayed = self.decision.to_dict()
        outcome = {"same": bool(self), "corrected": self.is_corrected}
        return outcome | {"recorded": self.entry.body, "replayed": replayed}

    def __repr__(self) -> str:
        outcome = "the same" if self else "corrected" if self.is_corrected else "different"
        return f"<Replay of entry {self.entry.seq}: {outcome}>"

    def __str__(self) -> str:
        if self.is_corrected:
            recorded = "accepted" if self.entry.body["accepted"] else "rejected"
            return (
                f"{self.decision}\nanother release {recorded} this plan in entry {self.entry.seq}; "
                "this release decides otherwise on the same inputs, after a correction"
            )
        return (
            f"{self.decision}\nthis is {'' if self else 'NOT '}what entry {self.entry.seq} records"
        )


def verify(connection: sa.Connection, anchor: str | None) -> Verification:
    """Check the hash chain, and compare the other tables with what the log says."""
    faults, previous, count, is_anchored = [], "", 0, anchor is None
    logged: dict[str, dict[int, Any]] = {"statuses": {}, "versions": {}, "policies": {}}
    intact = set(_intact_documents(connection))
    inputs, accepted = Inputs()._asdict(), {}
    doubted: set[int] = set()
    failed: dict[int, set[date]] = defaultdict(set)
    rows = connection.execute(tables.log.select().order_by("seq").execution_options(yield_per=1000))
    for count, row in enumerate(rows, start=1):
        if (row.seq, row.hash) != (count, journal.link(previous, row.seq, row.at_ms, row.body)):
            faults.append(f"entry {count} is missing or changed")
            break
        previous, body = row.hash, json.loads(row.body)
        is_anchored |= previous == anchor
        if "document" in body and body["document"] not in intact:
            faults.append(f"the document of entry {count} is missing or changed")
        if body["event"] in ("delivery", "status"):
            logged["statuses"][count] = (count, body["number"], body["status"])
        if body["event"] == "delivery":
            logged["versions"][body["number"]] = body
        elif body["event"] == "policy":
            logged["policies"][count] = (count, body["document"])
        elif body["event"] in inputs:
            inputs[body["event"]] = body["document"]
        elif "replaces" in body and (days := _days_of(body)):
            note = set.difference_update if body["accepted"] else set.update
            note(failed[body["replaces"]], days)
            doubted.discard(body["replaces"])
        elif body.get("accepted"):
            accepted[count] = body["document"]
        elif "replaces" in body:
            # Schema 0001 stored a plan that failed as a new one, which may pass a later check.
            accepted[count] = body["document"]
            doubted.add(count)
    else:
        end = connection.execute(tables.head.select()).one()
        if (end.seq, end.hash) != (count, previous):
            faults.append(f"the log ends at entry {count}, but {end.seq} were made")
        if not journal.current_inputs(connection).has_documents_of(Inputs(**inputs)):
            faults.append("the current inputs are not the last that were logged")
        faults += _register_faults(connection, logged)
        served = sa.select(tables.plans).where(IS_ACTIVE)
        faults += [
            f"the log does not accept the plan in service for {plan.train}"
            for plan in map(Row._make, connection.execute(served))
            if accepted.get(plan.seq) != plan.document
            or not failed[plan.seq].isdisjoint(plan.days)
            or plan.seq in doubted
        ]
    if not is_anchored:
        faults.append(f"no intact entry has the hash {anchor}")
    return Verification(count, previous, tuple(faults[:_MAX_FAULTS]))


def _intact_documents(connection: sa.Connection) -> Iterator[str]:
    for row in connection.execute(tables.documents.select().execution_options(yield_per=100)):
        try:
            journal.unpacked(row.digest, row.packed)
        except InputError:
            continue
        yield row.digest


def _register_faults(connection: sa.Connection, logged: dict[str, dict[int, Any]]) -> Iterator[str]:
    versions, columns = logged["versions"], tables.versions.c.keys()
    wanted = logged | {"versions": {n: tuple(map(it.get, columns)) for n, it in versions.items()}}
    for name, rows in wanted.items():
        table = tables.metadata.tables[name]
        if {it[0]: tuple(it) for it in connection.execute(table.select())} != rows:
            yield f"the register's {name} are not those of the log"
    for number, body in versions.items():
        if records.change_digest(connection, body["owner"], number) != body["change"]:
            yield f"the records of version {number} are changed"
    stored = sum(it["stored"] for it in versions.values())
    live = sum(it["stored"] - it["ended"] for it in versions.values() if not it["is_restriction"])
    count = sa.select(sa.func.count()).select_from(tables.records)
    counted = (count, count.where(tables.records.c.until == records.LIVE))
    if (stored, live) != tuple(map(connection.scalar, counted)):
        yield "the register holds other records than were delivered"


def replay(connection: sa.Connection, loader: Loader, seq: int) -> Replay:
    """Decide again on the document of a logged decision, from the inputs that it names."""
    found = journal.entries(connection, seq - 1, 1) if 0 < seq < 2**62 else []
    if not found or found[0].seq != seq or found[0].body["event"] != "decision":
        raise input_error("unknown-name", f"entry {seq} of the log is not a decision")
    (entry,) = found
    timeline = loader.load(Inputs(**entry.body["inputs"])).timeline
    document = journal.document(connection, entry.body["document"])
    plan = read_plan(document)
    if isinstance(plan, Decision):
        return Replay(entry, plan)
    body, run = entry.body, entry.body.get("run")
    # Another release may have other default criteria, and so another digest. That says nothing.
    was_current = all(reason["code"] != "stale" for reason in body["reasons"])
    if run is None and was_current and body.get("release") != this_release():
        run = ""
    (pieces,) = answer(timeline.of([plan.train]), [Question(plan, _days_of(body), run)], "both")
    return Replay(entry, combined(pieces))


def _days_of(body: dict[str, Any]) -> list[date] | None:
    """The days on which a logged decision was made, if not on all of its plan's."""
    return OperatingDays(**body["days"]).dates() if "days" in body else None
