"""Combines what is said of a track, and cuts it into stretches wherever an attribute changes."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from railkernel.reference.criteria.expression import Typed
from railkernel.reference.railway.values import Clash, Row, Said, with_facts, withheld
from railkernel.reference.steering.compiled import Stretch


class Statement(NamedTuple):
    """What is said of a half-open range, for trains that go up (1), down (-1) or either way (0)."""

    from_mm: int
    to_mm: int
    direction: int
    values: tuple[tuple[str, Typed], ...] = ()
    """From the source. They replace the track's own."""
    doubted: frozenset[str] = frozenset()
    """The attributes that an unread field may bear on."""
    facts: tuple[Said, ...] = ()
    restrictions: tuple[Said, ...] = ()


class Track(NamedTuple):
    """A track, with its own values and all that is said of its parts."""

    length_mm: int
    values: Row
    statements: Sequence[Statement]


class Reading(NamedTuple):
    """How tracks are read."""

    names: Sequence[str]
    """The attributes that the criteria read."""
    defaults: Row
    """The facts with the id `*`."""
    strictest: Callable[[str, Sequence[Typed]], Typed]


class Combined(NamedTuple):
    """The values at one place, and the contradictions that made some of them unknown."""

    values: tuple[Typed, ...]
    overlapping: list[str]
    """The attributes to which two ranges give different values."""
    clashes: list[Clash]


class Profile(NamedTuple):
    """One track in one direction: `rows[i]` holds from `cuts_mm[i]` to `cuts_mm[i + 1]`."""

    cuts_mm: list[int]
    rows: list[int]


def combined(own: Row, covering: Sequence[Statement], reading: Reading) -> Combined:
    """The values at a place of which exactly these things are said."""
    ranged: Row = {}
    stated = (pair for statement in covering for pair in statement.values)
    overlapping = [name for name, value in stated if ranged.setdefault(name, value) != value]
    facts = [fact for statement in covering for fact in statement.facts]
    row, clashes = with_facts(own | ranged, facts)
    doubted = set(overlapping).union(*(statement.doubted for statement in covering))
    row = reading.defaults | withheld(row, doubted, facts)
    row |= dict.fromkeys(clash.fact.name for clash in clashes)
    restrictions = [fact for statement in covering for fact in statement.restrictions]
    for name in {fact.name for fact in restrictions}.intersection(reading.names):
        stricter = [fact.value for fact in restrictions if fact.name == name]
        row[name] = reading.strictest(name, [row.get(name), *stricter])
    return Combined(tuple(map(row.get, reading.names)), overlapping, clashes)


def covered(cuts_mm: Sequence[int], statement: Statement) -> slice:
    """The pieces that a statement is about, among those that begin at these cuts."""
    return slice(bisect_left(cuts_mm, statement.from_mm), bisect_left(cuts_mm, statement.to_mm))


def pieces(track: Track, direction: int, reading: Reading) -> Iterator[tuple[int, Combined]]:
    """Each offset at which a statement begins or ends, with what holds from there to the next."""
    facing = [it for it in track.statements if it.direction in (0, direction)]
    ends_mm = {end_mm for it in facing for end_mm in (it.from_mm, it.to_mm)}
    cuts_mm = sorted({0, *ends_mm} - {track.length_mm})
    covering: list[list[Statement]] = [[] for _ in cuts_mm]
    for statement in facing:
        for of_piece in covering[covered(cuts_mm, statement)]:
            of_piece.append(statement)
    for cut_mm, of_piece in zip(cuts_mm, covering, strict=True):
        yield cut_mm, combined(track.values, of_piece, reading)


def profile_of(length_mm: int, rows: Sequence[tuple[int, int]]) -> Profile:
    """The profile of pieces, each given by its start and its row. Equal neighbours are joined."""
    kept = [rows[0], *(after for before, after in pairwise(rows) if before[1] != after[1])]
    return Profile([*(cut_mm for cut_mm, _ in kept), length_mm], [row for _, row in kept])


def reached(profile: Profile, from_mm: int, to_mm: int) -> tuple[int, int]:
    """The half-open range of a profile's rows that hold somewhere between two offsets."""
    first = bisect_right(profile.cuts_mm, min(from_mm, to_mm)) - 1
    return first, bisect_left(profile.cuts_mm, max(from_mm, to_mm))


def clipped(track: int, profile: Profile, index: int, from_mm: int, to_mm: int) -> Stretch:
    """The part of the way from one offset to another on which one of a profile's rows holds."""
    low_mm, high_mm = profile.cuts_mm[index], profile.cuts_mm[index + 1]
    enters_mm, leaves_mm = min(max(from_mm, low_mm), high_mm), min(max(to_mm, low_mm), high_mm)
    return Stretch(track, enters_mm, leaves_mm, profile.rows[index])


def stretches_of(track: int, profile: Profile, from_mm: int, to_mm: int) -> list[Stretch]:
    """The stretches between two offsets, in the order of travel, from that direction's profile."""
    indices = range(*reached(profile, from_mm, to_mm))
    found = [clipped(track, profile, index, from_mm, to_mm) for index in indices]
    return found if from_mm < to_mm else found[::-1]
