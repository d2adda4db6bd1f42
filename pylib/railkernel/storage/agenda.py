"""The trains that lack a plan or might get a better one, so that nobody has to go through all.

A train is on the agenda from the write that may have left it so, until the generator finds
nothing to wish for. The agenda never decides whether a plan is served.
"""

from collections.abc import Collection, Iterable
from typing import NamedTuple

import sqlalchemy as sa

from railkernel.model.clock import FOREVER_MS
from railkernel.storage.statements import Among, Writes
from railkernel.storage.tables import agenda

LACKING, IMPROVABLE, UNPLANNED, PARTLY_MANUAL = 1, 2, 3, 4
"""The first two are due. The generator has seen the other two, and could do no better."""

_DROP = Among(agenda.delete(), agenda.c.train)
_DUE = (
    sa.select(agenda.c.train)
    .where(agenda.c.standing == sa.bindparam("standing"))
    .order_by(agenda.c.standing, agenda.c.seen_at)
    .limit(sa.bindparam("limit"))
)


class Item(NamedTuple):
    """One train on the agenda: a row of the table `agenda`."""

    train: str
    standing: int
    seen_at: int = 0
    """The register's last entry when the generator saw the train."""
    from_ms: int = -FOREVER_MS
    until_ms: int = FOREVER_MS
    """With `from_ms`, the period of the runs that leave something to wish for."""
    reasons: str = "[]"
    """Why the generator has no plan for it, as a JSON list."""


def put(connection: sa.Connection, items: Collection[Item], done: Iterable[str] = ()) -> None:
    """Put trains on the agenda in place of what it says of them, and take those `done` off it."""
    _DROP.run(connection, [*done, *(it.train for it in items)])
    writes = Writes(connection)
    writes.insert(agenda, items)
    writes.send()


def put_lacking(connection: sa.Connection, trains: Iterable[str]) -> None:
    """Note that these trains may lack a plan."""
    put(connection, [Item(train, LACKING) for train in trains])


def reopen_unplanned(connection: sa.Connection, since: int) -> None:
    """Make due the trains for which no plan was found at this entry of the log or later."""
    is_concerned = (agenda.c.standing == UNPLANNED) & (agenda.c.seen_at >= since)
    connection.execute(agenda.update().where(is_concerned).values(standing=LACKING))


def reopen_partly_manual(
    connection: sa.Connection, since: int, from_ms: int = -FOREVER_MS, until_ms: int = FOREVER_MS
) -> None:
    """Make due the trains of a period whose plans were the best at this entry or later."""
    is_concerned = (agenda.c.standing == PARTLY_MANUAL) & (agenda.c.seen_at >= since)
    is_then = (agenda.c.from_ms < until_ms) & (agenda.c.until_ms > from_ms)
    connection.execute(agenda.update().where(is_concerned, is_then).values(standing=IMPROVABLE))


def due(connection: sa.Connection, standing: int, limit: int) -> list[str]:
    """Up to so many of the trains that are `LACKING`, or of those that are `IMPROVABLE`."""
    return list(connection.scalars(_DUE, {"standing": standing, "limit": limit}))


def without_plan(connection: sa.Connection) -> list[Item]:
    """Each train that has a run which no stored plan covers, or no usable run; and some more."""
    query = agenda.select().where(agenda.c.standing.in_([LACKING, UNPLANNED]))
    return list(map(Item._make, connection.execute(query)))
