"""Every write is one transaction that holds the head's lock and appends to the log."""

import hashlib
import json
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any, NamedTuple

import sqlalchemy as sa

from railkernel.errors import input_error
from railkernel.model.clock import FOREVER_MS, from_ms, to_ms
from railkernel.model.settings import Settings
from railkernel.storage import agenda, plans
from railkernel.storage.arrivals import read_with_arrivals
from railkernel.storage.database import Database
from railkernel.storage.statements import Among, Writes
from railkernel.storage.tables import documents, head, log

Clock = Callable[[], datetime]

_LOCK = sa.select(head).with_for_update()
_INPUTS = sa.select(head.c.inputs)
_DOCUMENTS = Among(documents.select(), documents.c.digest)


class Inputs(NamedTuple):
    """What decisions rest on: the entry of the register's last change, and documents by digest."""

    register: int = 0
    timetable: str | None = None
    facts: str | None = None
    rules: str | None = None
    settings: str | None = None

    def has_documents_of(self, other: "Inputs") -> bool:
        """Whether both have the same timetable, facts, criteria and settings."""
        return self._replace(register=other.register) == other

    def differ_only_in_timetable(self, other: "Inputs") -> bool:
        """Whether both have the same register, facts, criteria and settings."""
        return self._replace(timetable=other.timetable) == other


@dataclass(frozen=True)
class Entry:
    """One entry of the log: a change of the inputs, or a decision on a plan."""

    seq: int
    """Its number, from 1 on."""
    at: datetime
    """When it was made."""
    body: dict[str, Any]
    """What happened. `body["event"]` is its kind, and `body["by"]` its author."""
    hash: str
    """The SHA-256 of this entry and the hash of the one before."""

    def to_dict(self) -> dict[str, Any]:
        """Convert it to plain data.

        Returns:
            One item of what `log show --json` lists.
        """
        return {"seq": self.seq, "at": self.at.isoformat(), "body": self.body, "hash": self.hash}

    def __repr__(self) -> str:
        return f"<Entry {self.seq}: {event_text(self)[:160]}>"

    def __str__(self) -> str:
        return f"{self.seq} at {self.at:%Y-%m-%d %H:%M:%S}Z: {event_text(self)}"


def event_text(entry: Entry) -> str:
    """What an entry records, in one line."""
    body = entry.body
    if body["event"] == "decision":
        codes = ", ".join(dict.fromkeys(it["code"] for it in body["reasons"]))
        outcome = "accepted" if body["accepted"] else f"rejected ({codes})"
        return f"{body['cause']}: {body['train'] or 'a document'} {outcome}"
    what = (
        f"version {body['number']} {body['status']}" if "number" in body else body.get("revision")
    )
    if "refused" in body:
        what = f"{what or 'a file'} refused ({body['refused']})"
    trains = "1 train" if len(body["outdated"]) == 1 else f"{len(body['outdated'])} trains"
    outdated = body["outdated"] and f"; plans of {trains} out of service"
    return f"{body['event']}: {what or body.get('state', 'replaced')}{outdated or ''}"


def now() -> datetime:
    """The present instant, in UTC."""
    return datetime.now(UTC)


def link(previous: str, seq: int, at_ms: int, body: str) -> str:
    """The hash of an entry, which covers that of the one before."""
    return hashlib.sha256(f"{previous}\n{seq}\n{at_ms}\n{body}".encode()).hexdigest()


def digest_of(document: bytes) -> str:
    """The SHA-256 under which a document is stored."""
    return hashlib.sha256(document).hexdigest()


class Transaction:
    """One write, which holds the lock and collects entries and documents for the log.

    These, and whatever is put into `writes`, cannot be read back before `flush`.
    """

    def __init__(self, connection: sa.Connection, clock: Clock, by: str | None) -> None:
        self.connection, self.by, self.writes = connection, by, Writes(connection)
        row = connection.execute(_LOCK).one()
        self.seq: int = row.seq
        self.inputs = Inputs(**json.loads(row.inputs))
        self.now_ms = to_ms(clock())
        # "As known at" needs the log's times to ascend, whatever the writers' clocks say.
        self._at_ms, self._hash = max(self.now_ms, row.at_ms), row.hash
        self._entries: list[tuple[int, int, str, str]] = []
        self._documents: dict[str, bytes] = {}

    def record(self, event: str, **body: Any) -> int:
        """Append an entry to the log, and return its number."""
        text = json.dumps({"version": 1, "event": event, "by": self.by, **body})
        self.seq += 1
        self._hash = link(self._hash, self.seq, self._at_ms, text)
        self._entries.append((self.seq, self._at_ms, text, self._hash))
        return self.seq

    def keep(self, document: bytes) -> str:
        """Store a document, and return its digest."""
        self._documents[digest := digest_of(document)] = document
        return digest

    def has(self, digest: str) -> bool:
        """Whether a document with this digest is stored."""
        return digest in self._documents or bool(
            self.connection.scalar(sa.select(sa.exists().where(documents.c.digest == digest)))
        )

    def outdate(self, *impacts: plans.Impact) -> list[str]:
        """Take what a change touches out of service, and name the trains.

        Those trains that the change may leave without a plan, or allow a better one, become due.
        """
        touched = set()
        for impact in impacts:
            touched |= plans.outdate(self.connection, impact, self.now_ms)
            agenda.put_lacking(self.connection, impact.runs)
            since = impact.eases_since
            if since is not None and (impact.subjects is None or impact.subjects):
                agenda.reopen_unplanned(self.connection, since)
                agenda.reopen_partly_manual(self.connection, since, impact.from_ms, impact.until_ms)
        return sorted(touched)

    def flush(self) -> None:
        """Send what was collected so far to the database."""
        packed = [(digest, zlib.compress(it, 1)) for digest, it in self._documents.items()]
        self.writes.insert(documents, packed, unless_there=True)
        if self._entries:
            self.writes.insert(log, self._entries)
            inputs = json.dumps(self.inputs._asdict())
            self.writes.update(
                head, seq=self.seq, hash=self._hash, at_ms=self._at_ms, inputs=inputs
            )
        self.writes.send()
        self._entries, self._documents = [], {}


@contextmanager
def transaction(database: Database, clock: Clock, by: str | None = None) -> Iterator[Transaction]:
    """A write that is committed when the block is left without an error."""
    with database.writing() as connection:
        started = Transaction(connection, clock, by)
        before = started.inputs
        yield started
        started.flush()
    for watcher in tuple(database.watchers) if started.inputs != before else ():
        watcher()


def current_inputs(connection: sa.Connection) -> Inputs:
    """The inputs that decisions now rest on."""
    return Inputs(**json.loads(connection.execute(_INPUTS).scalar_one()))


def stored_settings(connection: sa.Connection, inputs: Inputs) -> Settings:
    """The operator's settings among these inputs."""
    return _settings(document(connection, inputs.settings) if inputs.settings else b"{}")


@lru_cache(maxsize=4)
def _settings(text: bytes) -> Settings:
    fields, _ = read_with_arrivals("settings", text)
    return Settings.model_validate_json(json.dumps(fields))


def document(connection: sa.Connection, digest: str) -> bytes:
    """The stored document with this digest."""
    return documents_by_digest(connection, [digest])[digest]


def documents_by_digest(connection: sa.Connection, digests: Collection[str]) -> dict[str, bytes]:
    """The stored documents with these digests."""
    packed = {row.digest: row.packed for row in _DOCUMENTS.rows(connection, digests)}
    return {digest: unpacked(digest, packed.get(digest)) for digest in digests}


def unpacked(digest: str, packed: bytes | None) -> bytes:
    """Decompress a stored document, and check it against its digest."""
    try:
        data = zlib.decompress(packed or b"")
    except zlib.error:
        data = None
    if data is None or digest_of(data) != digest:
        raise input_error("tampered", f"the stored document {digest} is missing or changed")
    return data


def entries(connection: sa.Connection, after: int, max_entries: int) -> list[Entry]:
    """The entries of the log after this one, in order."""
    rows = connection.execute(
        log.select().where(log.c.seq > after).order_by(log.c.seq).limit(max_entries)
    )
    return [Entry(it.seq, from_ms(it.at_ms), json.loads(it.body), it.hash) for it in rows]


def require_seen(connection: sa.Connection, seq: int, anchor: str | None) -> None:
    """Raise `InputError` unless the log has the entry that a reader saw last."""
    if seq <= 0:
        return
    found = connection.scalar(sa.select(log.c.hash).where(log.c.seq == min(seq, FOREVER_MS)))
    if found is None or anchor not in (None, found):
        message = f"the log does not have the entry {seq} that you saw; it may have been restored"
        raise input_error(
            "ahead-of-log", message, help="drop your copies, and fetch the plans again"
        )


def seq_at(connection: sa.Connection, at_ms: int) -> int:
    """The last entry made by then, found by bisection since times ascend."""
    low, high = 0, int(connection.execute(sa.select(head.c.seq)).scalar_one())
    while low < high:
        middle = (low + high + 1) // 2
        made_ms = connection.execute(sa.select(log.c.at_ms).where(log.c.seq == middle)).scalar_one()
        low, high = (middle, high) if made_ms <= at_ms else (low, middle - 1)
    return low
