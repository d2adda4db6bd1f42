"""Works out which tracks and routes a version changes, and when, so that other plans stay."""

from collections.abc import Iterator
from functools import cache
from itertools import groupby, pairwise

import sqlalchemy as sa

from railkernel.model.network import LISTS, Network
from railkernel.register.contents import Contents
from railkernel.register.open_ends import absent_versions, open_ends
from railkernel.register.placement import Placement
from railkernel.register.versions import RegisterAsOf, Version, period_of
from railkernel.storage import tables
from railkernel.storage.plans import Impact, subject

_Vector = tuple[int, ...]
_Subjects = frozenset[str] | None
"""`None` stands for everything."""

_LOCAL_FIELDS = {"name", "attributes", "ranges", "speed_limits", "gradients", "curves"}
"""The fields of a track that concern only the trains on it."""


def impacts(connection: sa.Connection, before: RegisterAsOf, version: Version) -> Iterator[Impact]:
    """What changes for stored plans when a version is released or withdrawn."""
    after, period, plans = before.with_version(version), period_of(version), tables.plans
    first_ms, last_ms = connection.execute(
        sa.select(sa.func.min(plans.c.from_ms), sa.func.max(plans.c.until_ms))
    ).one()
    if first_ms is None:
        return
    # Infrastructure also says something of other times: that a neighbour's track goes on.
    begin_ms, end_ms = first_ms, last_ms
    if version.is_restriction:
        begin_ms, end_ms = max(first_ms, period.from_ms), min(last_ms, period.until_ms)
    if begin_ms >= end_ms:
        return
    instants = {*before.changes("released"), *after.changes("released")}
    cuts = [begin_ms, *sorted(it for it in instants if begin_ms < it < end_ms), end_ms]
    contents = cache(lambda vector: Contents(connection, after, vector))

    def network(vector: _Vector) -> Network:
        return contents(vector).network

    @cache
    def changed(old: _Vector, new: _Vector) -> _Subjects:
        if version.is_restriction:
            placed = Placement(connection, after, new, network).of_restriction(version)
            return frozenset(subject(fact.object, fact.id) for fact in placed)
        was_absent, absent = absent_versions(before, old), absent_versions(after, new)
        if (old, was_absent) == (new, absent):
            return frozenset()
        if (subjects := _differing(network(old), network(new))) is None:
            return None
        were_open = open_ends(connection, contents(old), was_absent)
        ends = were_open ^ open_ends(connection, contents(new), absent)
        return subjects.union(subject("track", end.track) for end in ends)

    def changed_in(era: tuple[int, int]) -> _Subjects:
        return changed(before.infrastructure(era[0]), after.infrastructure(era[0]))

    for subjects, group in groupby(pairwise(cuts), changed_in):
        eras = list(group)
        if subjects is None or subjects:
            yield Impact(subjects, eras[0][0], eras[-1][1])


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
