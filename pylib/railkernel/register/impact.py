"""Works out which tracks and routes a version changes, and when, so that other plans stay."""

from collections.abc import Iterator
from functools import cache
from itertools import groupby, pairwise

import sqlalchemy as sa

from railkernel.model.network import LISTS, Network
from railkernel.register.networks import Networks
from railkernel.register.open_ends import absent_versions
from railkernel.register.placement import Placement
from railkernel.register.versions import RegisterAsOf, Version, period_of
from railkernel.storage import tables
from railkernel.storage.plans import Impact, subject

_Vector = tuple[int, ...]
_Subjects = frozenset[str] | None
"""`None` stands for everything."""

_LOCAL_FIELDS = {"name", "attributes", "ranges", "speed_limits", "gradients", "curves"}
"""The fields of a track that concern only the trains on it."""


def impacts(
    connection: sa.Connection, networks: Networks, before: RegisterAsOf, version: Version
) -> Iterator[Impact]:
    """What changes for stored plans when a version is released or withdrawn."""
    after = before.with_version(version)
    begin_ms, end_ms = _period_concerned(connection, version)
    if begin_ms >= end_ms:
        return
    periods = (it for it in (*before.periods, *after.periods) if not it.is_restriction)
    instants = {ms for period in periods for ms in (period.from_ms, period.until_ms)}
    cuts = [begin_ms, *sorted(it for it in instants if begin_ms < it < end_ms), end_ms]

    @cache
    def changed(old: _Vector, new: _Vector) -> _Subjects:
        if version.is_restriction:
            placed = Placement(connection, networks, after, new).of_restriction(version)
            return frozenset(subject(fact.object, fact.id) for fact in placed)
        was_absent, absent = absent_versions(before, old), absent_versions(after, new)
        if (old, was_absent) == (new, absent):
            return frozenset()
        earlier, later = (networks.of(connection, after, it) for it in (old, new))
        if (subjects := _differing(earlier.network, later.network)) is None:
            return None
        were_open = earlier.open_ends(connection, after, was_absent)
        ends = were_open ^ later.open_ends(connection, after, absent)
        return subjects.union(subject("track", end.track) for end in ends)

    def changed_in(era: tuple[int, int]) -> _Subjects:
        return changed(before.infrastructure(era[0]), after.infrastructure(era[0]))

    since = eases_since(connection, version)
    for subjects, group in groupby(pairwise(cuts), changed_in):
        eras = list(group)
        if subjects is None or subjects:
            yield Impact(subjects, eras[0][0], eras[-1][1], eases_since=since)


def eases_since(connection: sa.Connection, version: Version) -> int | None:
    """The entry from which on plans were made that a version's new status may allow to better.

    A restriction never loosens. To withdraw it helps only what was planned while it stood.
    """
    if not version.is_restriction:
        return 0
    if version.status == "released":
        return None
    statuses = tables.statuses.c
    is_release = (statuses.version == version.number) & (statuses.status == "released")
    return connection.scalar(sa.select(statuses.seq).where(is_release)) or 0


def _period_concerned(connection: sa.Connection, version: Version) -> tuple[int, int]:
    """When a version may concern a stored plan. The period is empty if there is no plan."""
    plans = tables.plans
    if connection.scalar(sa.select(plans.c.seq).order_by(plans.c.seq).limit(1)) is None:
        return 0, 0
    if version.is_restriction:
        return period_of(version).from_ms, period_of(version).until_ms
    # Infrastructure also says something of other times: that a neighbour's track goes on.
    first_ms, last_ms = connection.execute(
        sa.select(sa.func.min(plans.c.from_ms), sa.func.max(plans.c.until_ms))
    ).one()
    return first_ms, last_ms


def _differing(old: Network, new: Network) -> _Subjects:
    """The tracks that differ, if the two networks have the same layout."""
    others = (name for name in LISTS if name != "tracks")
    if len(old.tracks) != len(new.tracks) or any(
        getattr(old, name) != getattr(new, name) for name in others
    ):
        return None
    pairs = [(a, b) for a, b in zip(old.tracks, new.tracks, strict=True) if a != b]
    for before, after in pairs:
        if before.model_dump(exclude=_LOCAL_FIELDS) != after.model_dump(exclude=_LOCAL_FIELDS):
            return None
    return frozenset(subject("track", track.id) for track, _ in pairs)
