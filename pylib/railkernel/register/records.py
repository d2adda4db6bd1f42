"""Stores a version as its difference from the owner's previous one, and reads it back whole."""

import hashlib
import json
from collections.abc import Collection, Iterable, Mapping
from itertools import islice
from typing import Any

import sqlalchemy as sa

from railkernel.model import record
from railkernel.model.policy import RESTRICTION
from railkernel.model.train import RollingStock
from railkernel.storage.tables import records

LIVE = 2**62
_ROWS_AT_ONCE = 20_000

Records = Mapping[tuple[str, str], tuple[bool, str]]
"""By class and key: whether it is the deliverer's own, and its content as JSON."""


def digest_of(rows: Iterable[Iterable[Any]]) -> str:
    """The SHA-256 of rows, whatever their order."""
    total = hashlib.sha256()
    for line in sorted("\t".join(map(str, row)) for row in rows):
        total.update(f"{line}\n".encode())
    return total.hexdigest()


def whole_digest(given: Records) -> str:
    """The digest of all records of a delivery. A figure that is at its default is no part of it."""

    def plain(kind: str, text: str) -> str:
        is_unit = kind == "traction_unit"
        return record.content(RollingStock.model_validate_json(text)) if is_unit else text

    return digest_of(
        (*name, is_own, plain(name[0], text)) for name, (is_own, text) in given.items()
    )


def store(
    connection: sa.Connection, owner: str, number: int, given: Records, *, is_restriction: bool
) -> dict[str, Any]:
    """Store a version's records, and return the counts and the digest for the log."""
    c, new, ended = records.c, dict(given), []
    if not is_restriction:
        live = sa.select(c.since, c.kind, c.key, c.is_own, c.content)
        for since, kind, key, is_own, content in connection.execute(
            live.where(c.owner == owner, c.until == LIVE)
        ).all():
            if new.get((kind, key)) == (is_own, content):
                del new[kind, key]
            else:
                ended.append({"s": since, "c": kind, "k": key})
    if ended:
        named = (c.since == sa.bindparam("s"), c.kind == sa.bindparam("c"))
        end = records.update().where(*named, c.key == sa.bindparam("k")).values(until=number)
        connection.execute(end, ended)
    shared = {"since": number, "until": number + 1 if is_restriction else LIVE, "owner": owner}
    rows = (
        {"kind": kind, "key": key, "is_own": is_own, "content": content, **shared}
        for (kind, key), (is_own, content) in sorted(new.items())
    )
    while some := list(islice(rows, _ROWS_AT_ONCE)):
        connection.execute(records.insert(), some)
    return {
        "stored": len(new),
        "ended": len(ended),
        "change": change_digest(connection, owner, number),
    }


def change_digest(connection: sa.Connection, owner: str, number: int) -> str:
    """The digest of the rows that a version begins or ends, by which the log vouches for them."""
    c = records.c
    selected = sa.select(c.since, c.kind, c.key, c.owner, c.is_own, c.content)
    begun = connection.execute(selected.where(c.since == number)).all()
    ended = connection.execute(
        selected.where(c.owner == owner, c.until == number, c.kind != RESTRICTION)
    ).all()
    return digest_of([*begun, *ended])


def read(
    connection: sa.Connection,
    owner: str,
    number: int,
    *,
    is_restriction: bool,
    kinds: Collection[str] | None = None,
    key: str | None = None,
) -> Iterable[tuple[str, str, bool, str]]:
    """A version's records: class, key, whether it is the owner's own, and content."""
    c = records.c
    query = sa.select(c.kind, c.key, c.is_own, c.content)
    # "+ 0" keeps the database from an index that would lead it through the whole history.
    if is_restriction:
        query = query.where(c.since == number)
    else:
        until = c.until if key is None else c.until + 0
        query = query.where(c.owner == owner, until > number, c.since + 0 <= number)
        query = query.where(c.kind != RESTRICTION)
    if kinds is not None:
        query = query.where(c.kind.in_(kinds))
    if key is not None:
        query = query.where(c.key == key)
    rows: Any = connection.execute(query).all()
    return rows  # type: ignore[no-any-return]


def canonical(value: Any) -> str:
    """JSON text that is the same for equal values."""
    return json.dumps(value, sort_keys=True, separators=(",", ":"), allow_nan=False)
