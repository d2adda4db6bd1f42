"""From what users say of a track to what is judged on it, for every small track.

The code only compares offsets and values with each other, so a few numbers stand for all.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations, permutations, product
from typing import Any

from proofs.claims import Mutant, comparison
from railkernel.reference.railway.stretches import (
    Reading,
    Statement,
    Track,
    pieces,
    profile_of,
    stretches_of,
)
from railkernel.reference.railway.values import Said
from railkernel.reference.steering import compiled as c
from railkernel.reference.steering.evidence import evaluations_by_section
from railkernel.reference.steering.journey import Journey

fault = partial(Mutant, "reference/railway/stretches.py")
Compared = Iterator[tuple[Any, Any, Any]]

# Each statement is about an attribute of its own, so a row shows which of them hold.
_READING = Reading(("a", "b"), {}, lambda _, values: min(values))  # type: ignore[type-var]
_OWN: Any = {"a": 9, "b": 9}


def tracks(length_mm: int, directions: Sequence[tuple[int, int]]) -> Iterator[Track]:
    """Every way to lay a range and a restriction on a track. A third statement says nothing."""
    ranges = list(combinations(range(length_mm + 1), 2))
    for one, other, (way, other_way) in product(ranges, ranges, directions):
        ranged = Statement(*one, way, values=(("a", 1),))
        restricted = Statement(*other, other_way, restrictions=(Said("b", 1),))
        yield Track(length_mm, _OWN, [ranged, restricted, Statement(2, 3, 0)])


def said_of(track: Track, at_mm: int, direction: int) -> tuple[int, ...]:
    """The values of one millimetre, straight from the statements."""
    return tuple(
        1 if said.from_mm <= at_mm < said.to_mm and said.direction != -direction else 9
        for said in track.statements[:2]
    )


def profile(track: Track, direction: int) -> Any:
    """The values stand in place of the numbers of their rows."""
    rows: Any = [(cut_mm, it.values) for cut_mm, it in pieces(track, direction, _READING)]
    return profile_of(track.length_mm, rows)


def millimetres(from_mm: int, to_mm: int) -> range:
    return range(from_mm, to_mm) if from_mm < to_mm else range(from_mm - 1, to_mm - 1, -1)


@comparison(
    fault("it.direction in (0, direction)", "it.direction == direction"),
    fault("for end_mm in (it.from_mm, it.to_mm)", "for end_mm in (it.from_mm,)"),
    fault("else found[::-1]", "else found"),
    bound="2 statements on 5 mm",
)
def each_millimetre_has_what_is_said_of_it() -> Compared:
    """The stretches of a way over a track have each of its millimetres once and in order, with the
    values that the statements for that direction give it. Neighbours differ.
    """
    ways = {1: [(0, 5), (1, 4), (2, 3)], -1: [(5, 0), (4, 1), (3, 2)]}
    for track in tracks(5, [(0, 0), (0, 1), (-1, 0), (1, -1)]):
        for direction, spans in ways.items():
            cut = profile(track, direction)
            for span in spans:
                found = stretches_of(0, cut, *span)
                walked = [(mm, it.row) for it in found for mm in millimetres(it.from_mm, it.to_mm)]
                wanted = [(mm, said_of(track, mm, direction)) for mm in millimetres(*span)]
                yield (track, span), walked, wanted
            rows = [said_of(track, at_mm, direction) for at_mm in range(5)]
            changes = [at_mm for at_mm in range(1, 5) if rows[at_mm - 1] != rows[at_mm]]
            yield (track, direction), cut.cuts_mm, [0, *changes, 5]


def part_of(track: Track, from_mm: int, to_mm: int) -> Track:
    """A part of a track as a track of its own. An empty statement is left out."""
    moved = (
        said._replace(
            from_mm=max(said.from_mm, from_mm) - from_mm, to_mm=min(said.to_mm, to_mm) - from_mm
        )
        for said in track.statements
    )
    return Track(to_mm - from_mm, track.values, [it for it in moved if it.from_mm < it.to_mm])


def judged(way: Sequence[c.Stretch], stop: c.Place, train_mm: int) -> set[Any]:
    """Each situation of the train with each row of track, on one route with one passenger stop."""
    call = c.Checkpoint((stop,), 0, c.UNBOUNDED_MM, c.Halt.PASSENGER, 0, None)
    run = c.Run("", c.Days(1, "1"), "", c.Basis(*"trifr"), (call,), (c.Phase(0, train_mm, ""),))
    journey = Journey([c.Route("", 0, 1, "", "", True, tuple(way), ())])
    pair: Any = lambda train, track: (train, track)  # noqa: E731
    return set(evaluations_by_section(journey, run, journey.matches(run.checkpoints), pair)[0])


@comparison(
    fault("sorted({0, *ends_mm} -", "sorted({0, 1} -"),
    Mutant("reference/steering/journey.py", "self.placed[-1].end_mm", "self.placed[0].end_mm"),
    bound="2 statements on 4 mm",
)
def cutting_a_track_in_two_changes_nothing() -> Compared:
    """A route is judged by the values of all its millimetres, and a standing train by those under
    it, in either direction, whether its track is whole or cut in two at any place.
    """
    for track, direction in product(tracks(4, [(0, 0)]), (1, -1)):
        ways = {}
        for cut_mm in (1, 2, 3, 4):
            parts = [part_of(track, *it) for it in ((0, cut_mm), (cut_mm, 4)) if it[0] < it[1]]
            ways[cut_mm] = [
                stretch
                for number, part in list(enumerate(parts))[::direction]
                for stretch in stretches_of(
                    number, profile(part, direction), *(0, part.length_mm)[::direction]
                )
            ]
        running = {(c.Situation.RUNNING, said_of(track, at_mm, direction)) for at_mm in range(4)}
        for tail_mm, head_mm in permutations((0, 1, 3, 4), 2):
            if (head_mm - tail_mm) * direction > 0:
                under = (said_of(track, it, direction) for it in millimetres(tail_mm, head_mm))
                wanted = running | {(c.Situation.AT_PASSENGER_STOP, row) for row in under}
                for cut_mm, way in ways.items():
                    is_beyond = head_mm > cut_mm
                    stop = c.Place(int(is_beyond), head_mm - cut_mm * is_beyond, 0)
                    found = judged(way, stop, abs(head_mm - tail_mm))
                    yield (track, cut_mm, tail_mm, head_mm), found, wanted
