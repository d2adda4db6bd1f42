"""What can be written to the register. Each change is logged and outdates the plans it touches."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import product
from typing import Any, cast

import sqlalchemy as sa

from railkernel.criteria.catalogue import Catalogue, compiled_catalogue
from railkernel.errors import input_error, quote_value, require_known
from railkernel.model import clock
from railkernel.model.delivery import Delivery
from railkernel.model.facts import Fact
from railkernel.model.policy import Policy
from railkernel.model.record import content
from railkernel.model.track import Track
from railkernel.register import records, restrictions
from railkernel.register.contents import Contents
from railkernel.register.impact import eases_since, impacts
from railkernel.register.networks import Networks
from railkernel.register.ownership import split
from railkernel.register.versions import STATUSES, RegisterAsOf, Status, Version, period_of
from railkernel.storage import agenda, journal, tables
from railkernel.storage.journal import Transaction
from railkernel.storage.plans import Impact

_LOOKED_UP_SINGLY = 100


def deliver(
    writing: Transaction,
    networks: Networks,
    data: Delivery | Sequence[Fact],
    owner: str,
    status: str,
    period: tuple[int, int],
    rules: Catalogue | None,
) -> Version:
    """Check a delivery or a restriction, and add it as a version."""
    require_known("status", status, STATUSES)
    if not (0 < len(owner) <= 200 and owner.isprintable() and owner == owner.strip()):
        raise input_error("bad-value", f"{quote_value(owner)} is no name for an owner")
    known = RegisterAsOf(writing.connection)
    rules = rules or stored_rules(writing.connection, writing.inputs.rules)
    if isinstance(data, Delivery):
        given = split(data, owner, known.policy, compiled_catalogue(rules).vocabulary)
    else:
        given = _restriction(writing.connection, networks, known, data, owner, period, rules)
    return add(
        writing, networks, known, given, owner, status, period, not isinstance(data, Delivery)
    )


def add(
    writing: Transaction,
    networks: Networks,
    known: RegisterAsOf,
    given: records.Records,
    owner: str,
    status: str,
    period: tuple[int, int],
    is_restriction: bool,
) -> Version:
    """Store records as a new version, unless they repeat one."""
    digest = records.whole_digest(given)
    from_ms, until_ms = period
    alike = [
        version
        for version in known.versions.values()
        if (version.owner, version.is_restriction, period_of(version).from_ms)
        == (owner, is_restriction, from_ms)
        and (version.status != "withdrawn" or status == "withdrawn")
    ]
    for version in alike if is_restriction else alike[-1:]:
        is_same = (version.digest, period_of(version).until_ms) == (digest, until_ms)
        if is_same and any(move.status == status for move in version.transitions):
            return version
    number = max(known.versions, default=0) + 1
    networks.forget(number)
    row = {
        "number": number,
        "owner": owner,
        "is_restriction": is_restriction,
        "from_ms": from_ms,
        "until_ms": until_ms,
        "digest": digest,
        "objects": sum(is_own for is_own, _ in given.values()),
    }
    writing.connection.execute(tables.versions.insert(), row)
    change = records.store(writing.connection, owner, number, given, is_restriction=is_restriction)
    ends = clock.from_ms(from_ms), None if until_ms == clock.FOREVER_MS else clock.from_ms(until_ms)
    made = Version(number, owner, cast(Status, status), *ends, is_restriction, 0, digest, ())
    return _record(writing, networks, "delivery", known, made, status == "released", row | change)


def move(writing: Transaction, networks: Networks, number: int, status: str) -> Version:
    """Give a version a later status."""
    require_known("status", status, STATUSES)
    known = RegisterAsOf(writing.connection)
    version = known.version(number)
    if status == version.status:
        return version
    if STATUSES.index(status) < STATUSES.index(version.status):
        message = f"version {number} is {version.status} and cannot become {status} again"
        raise input_error("contradiction", message, help="deliver it anew")
    counts = "released" in (status, version.status)
    moved = replace(version, status=cast(Status, status))
    return _record(writing, networks, "status", known, moved, counts, {"number": number})


def configure(writing: Transaction, policy: Policy) -> None:
    """Store and log a policy, if it differs from the current one."""
    if policy != RegisterAsOf(writing.connection).policy:
        digest = writing.keep(content(policy).encode())
        seq = writing.record("policy", document=digest, outdated=writing.outdate(Impact()))
        writing.connection.execute(tables.policies.insert(), {"seq": seq, "document": digest})
        writing.inputs = writing.inputs._replace(register=seq)


def stored_rules(connection: sa.Connection, digest: str | None) -> Catalogue:
    """The criteria stored under a digest, or the default ones."""
    return Catalogue.default() if digest is None else _parsed(journal.document(connection, digest))


@lru_cache(maxsize=4)
def _parsed(text: bytes) -> Catalogue:
    return Catalogue(text.decode())


def _record(
    writing: Transaction,
    networks: Networks,
    event: str,
    known: RegisterAsOf,
    version: Version,
    counts: bool,
    body: dict[str, Any],
) -> Version:
    """Log a version's new status. If that `counts` for the gate, outdate what it touches."""
    number, status = version.number, version.status
    outdated = []
    if counts:
        outdated = writing.outdate(*impacts(writing.connection, networks, known, version))
        # The impacts are those on stored plans, and these trains have none.
        if (since := eases_since(writing.connection, version)) is not None:
            agenda.reopen_unplanned(writing.connection, since)
    seq = writing.record(event, **body, status=status, outdated=outdated)
    row = {"seq": seq, "version": number, "status": status}
    writing.connection.execute(tables.statuses.insert(), row)
    if counts:
        writing.inputs = writing.inputs._replace(register=seq)
    writing.flush()
    return RegisterAsOf(writing.connection).version(number)


def _restriction(
    connection: sa.Connection,
    networks: Networks,
    known: RegisterAsOf,
    facts: Sequence[Fact],
    owner: str,
    period: tuple[int, int],
    rules: Catalogue,
) -> records.Records:
    """The records of a restriction, which may name whatever exists at some time in its period."""
    eras = [*known.eras(*period, "released"), *known.eras(*period, ("provisional", "released"))]
    vectors = list(dict.fromkeys(known.without_restrictions(it.vector) for it in eras))
    named = {(fact.object, fact.id) for fact in facts}
    look_up = partial(_restrictable, connection, networks, known, vectors)
    owners, tracks = look_up(named) if len(named) <= _LOOKED_UP_SINGLY else ({}, {})
    if not owners.keys() >= named:
        # A name may be spelt otherwise, and the message for a wrong one suggests the nearest.
        owners, tracks = look_up({(kind, None) for kind, _ in named})
    folded = {fact.id.casefold() for fact in facts}
    models = [
        Track.model_validate_json(it) for key, it in tracks.items() if key.casefold() in folded
    ]
    deliverer = None if owner in known.policy.may_restrict else owner
    return restrictions.as_records(facts, deliverer, owners, models, compiled_catalogue(rules))


def _restrictable(
    connection: sa.Connection,
    networks: Networks,
    known: RegisterAsOf,
    vectors: Sequence[Sequence[int]],
    wanted: Collection[tuple[str, str | None]],
) -> tuple[dict[tuple[str, str], str], dict[str, str]]:
    """The owners of these tracks and routes, and the tracks as JSON. `None` stands for all ids."""
    owners: dict[tuple[str, str], str] = {}
    tracks: dict[str, str] = {}
    for vector, (kind, key) in product(vectors, wanted):
        if kind == "track":
            for track in Contents(connection, known, vector, [kind], key).objects(kind):
                owners.setdefault((kind, track.key), track.owner)
                tracks.setdefault(track.key, track.text)
        elif kind == "route":
            routes = networks.of(connection, known, vector).route_owners
            for route in routes if key is None else routes.keys() & {key}:
                owners.setdefault((kind, route), routes[route])
    return owners, tracks
