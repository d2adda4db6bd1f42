"""That no millimetre escapes judgement: from a statement about a track to the train that is on it.

A millimetre is named by its lower end. These theorems are about tracks and chains of any size;
`proofs/harnesses/tracks.py` runs the loops that join them on every small track.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from proofs.claims import Mutant, Obligation, theorem
from proofs.plain import greatest, in_order, least, library_on_symbols, on_every_path
from proofs.world import Many, World
from railkernel.reference.logic import no, pick
from railkernel.reference.railway import stretches
from railkernel.reference.railway.stretches import Profile, Statement
from railkernel.reference.steering import journey
from railkernel.reference.steering.compiled import (
    UNBOUNDED_MM,
    Checkpoint,
    Halt,
    Phase,
    Situation,
    Stretch,
)
from railkernel.reference.steering.journey import CheckpointMatch, Journey, PlacedStretch
from railkernel.symbolic.symbols import all_true, any_true, implies

fault = partial(Mutant, "reference/railway/stretches.py")
journey_fault = partial(Mutant, "reference/steering/journey.py")


def is_between(at_mm: Any, one_mm: Any, other_mm: Any) -> Any:
    return (least(one_mm, other_mm) <= at_mm) & (at_mm < greatest(one_mm, other_mm))


def any_cuts(world: World) -> Any:
    cuts_mm = world.any(Sequence[int], "cuts")
    world.assume(cuts_mm.length > 0, cuts_mm[0] == 0)
    return cuts_mm


@theorem(
    fault("bisect_left(cuts_mm, statement.from_mm)", "bisect_right(cuts_mm, statement.from_mm)"),
    fault("bisect_left(cuts_mm, statement.to_mm)", "bisect_right(cuts_mm, statement.to_mm)"),
)
def a_statement_holds_on_exactly_its_range(world: World) -> Iterator[Obligation]:
    """On a track that is cut at the ends of a range, fact or restriction, and anywhere else, a
    millimetre's piece gets that statement if and only if the millimetre is in its range.
    """
    cuts_mm, (from_mm, to_mm, at_mm) = any_cuts(world), world.any(tuple[int, int, int])
    length_mm = world.any(int, "length")
    begins, ends, piece = (world.index_of(cuts_mm) for _ in range(3))
    world.assume(cuts_mm[cuts_mm.length - 1] < length_mm, from_mm < to_mm)
    world.assume(from_mm == cuts_mm[begins], (to_mm == cuts_mm[ends]) | (to_mm == length_mm))
    end_mm = pick(piece + 1 < cuts_mm.length, cuts_mm[piece + 1], length_mm)
    world.assume(cuts_mm[piece] <= at_mm, at_mm < end_mm)
    with library_on_symbols(world, stretches) as found:
        covered = stretches.covered(cuts_mm, Statement(from_mm, to_mm, 0))
    world.assume(in_order(cuts_mm, [*found, begins, ends, piece, piece + 1, cuts_mm.length - 1]))
    gets_it = (covered.start <= piece) & (piece < covered.stop)
    yield Obligation("exactly", gets_it == is_between(at_mm, from_mm, to_mm))


@theorem(
    fault("min(from_mm, to_mm)) - 1", "min(from_mm, to_mm))"),
    fault("bisect_left(profile.cuts_mm, max(", "bisect_right(profile.cuts_mm, max("),
    fault("min(max(to_mm, low_mm), high_mm)", "max(to_mm, low_mm)"),
    fault("profile.rows[index]", "profile.rows[0]"),
)
def stretches_cover_each_millimetre_once(world: World) -> Iterator[Obligation]:
    """Between any two offsets of a track there is a stretch. The stretches join end to end in the
    direction of travel, and none is empty. Each millimetre between the offsets is on exactly one,
    which has that millimetre's row, and no other millimetre is on any.
    """
    cuts_mm, (from_mm, to_mm, at_mm) = any_cuts(world), world.any(tuple[int, int, int])
    rows: Any = Many(cuts_mm.length - 1, world.function(int, "row"))
    profile, length_mm = Profile(cuts_mm, rows), cuts_mm[rows.length]
    world.assume(from_mm != to_mm, least(from_mm, to_mm) >= 0)
    world.assume(greatest(from_mm, to_mm) <= length_mm)
    own, index = world.index_of(rows), world.any(int, "index")
    world.assume(cuts_mm[own] <= at_mm, at_mm < cuts_mm[own + 1])
    with library_on_symbols(world, stretches) as found:
        first, end = stretches.reached(profile, from_mm, to_mm)
        lowest, highest, stretch, above = (
            stretches.clipped(0, profile, number, from_mm, to_mm)
            for number in (first, end - 1, index, index + 1)
        )
    world.assume(in_order(cuts_mm, [*found, own, own + 1, index, index + 1, index + 2]))
    goes_up, is_wanted = from_mm < to_mm, is_between(at_mm, from_mm, to_mm)
    yield Obligation("there is one", (first >= 0) & (first < end) & (end <= rows.length))
    yield Obligation("none is left out", (first <= own) & (own < end), [is_wanted])
    entered, left = pick(goes_up, (lowest, highest), (highest, lowest))
    yield Obligation("from end to end", (entered.from_mm == from_mm) & (left.to_mm == to_mm))
    world.assume(first <= index, index < end)
    is_on_it = is_between(at_mm, stretch.from_mm, stretch.to_mm)
    yield Obligation("once", is_on_it == (is_wanted & (index == own)))
    yield Obligation("with its row", stretch.row == rows[own], [is_on_it])
    runs_on = pick(goes_up, stretch.from_mm < stretch.to_mm, stretch.from_mm > stretch.to_mm)
    yield Obligation("in the direction of travel", runs_on)
    before, after = pick(goes_up, (stretch, above), (above, stretch))
    yield Obligation("joined", before.to_mm == after.from_mm, [index + 1 < end])


def is_chain(placed: Many, end_mm: Any, among: Sequence[Any]) -> Any:
    """The stretches at these indices lie in order between the entry and the end. None is empty."""

    def is_inside(item: PlacedStretch) -> Any:
        return (item.begin_mm >= 0) & (item.begin_mm < item.end_mm) & (item.end_mm <= end_mm)

    are_inside = all_true(implies(placed.has_index(it), is_inside(placed[it])) for it in among)
    return are_inside & (end_mm >= 0) & in_order(placed, among, lambda a, b: a.end_mm <= b.begin_mm)


def has(placed: Any, at_mm: Any) -> Any:
    return (placed.begin_mm <= at_mm) & (at_mm < placed.end_mm)


@theorem(
    journey_fault("abs(stretch.to_mm - stretch.from_mm)", "stretch.to_mm - stretch.from_mm"),
    journey_fault("PlacedStretch(section, begin_mm,", "PlacedStretch(section, begin_mm + 1,"),
)
def a_chain_has_each_millimetre_once(world: World) -> Iterator[Obligation]:
    """However many stretches are laid end to end, they stay in order, and each millimetre of track
    gets one position of the chain, with none between them.

    By induction: the empty chain is in order, and this is the step.
    """
    placed, (end_mm, at_mm) = world.any(Sequence[PlacedStretch]), world.any(tuple[int, int])
    stretch, any_two = world.any(Stretch), world.any(tuple[int, int])
    world.assume(is_chain(placed, end_mm, any_two), stretch.from_mm != stretch.to_mm)
    new = journey.laid(world.any(int, "section"), end_mm, stretch)
    longer = Many(placed.length + 1, lambda at: pick(at < placed.length, placed[at], new))
    yield Obligation("in order", is_chain(longer, new.end_mm, any_two))
    yield Obligation("no gap", has(new, at_mm), [end_mm <= at_mm, at_mm < new.end_mm])
    into_mm = at_mm - new.begin_mm
    goes_up = stretch.from_mm < stretch.to_mm
    offset_mm = pick(goes_up, stretch.from_mm + into_mm, stretch.from_mm - into_mm - 1)
    is_track = is_between(offset_mm, stretch.from_mm, stretch.to_mm)
    yield Obligation("one for one", has(new, at_mm) == is_track)


class Followed(Many):
    """A sequence of any length, of which a slice shows only whether it has one chosen item.

    That is enough for code that treats each item of the slice by itself.
    """

    def __init__(self, world: World, items: Many) -> None:
        super().__init__(items.length, items.__getitem__)
        self.index = world.index_of(items)
        self.chosen = items[self.index]

    def __getitem__(self, index: Any) -> Any:
        if not isinstance(index, slice):
            return super().__getitem__(index)
        return [self.chosen] if (index.start <= self.index) & (self.index < index.stop) else []


@theorem(
    journey_fault("head_mm - (phase.length_mm or 1)", "head_mm - (phase.length_mm or 1) + 1"),
    journey_fault("self.placed[first:last]", "self.placed[first + 1 : last]"),
    journey_fault("situation, 0, last_head_mm)", "situation, 1, last_head_mm)"),
    journey_fault("if from_mm < placed.end_mm and", "if from_mm < placed.begin_mm and"),
    bound="1 stop, on a chain of any length",
)
def no_part_of_a_train_escapes(world: World) -> Iterator[Obligation]:
    """The running train is judged on every stretch of the chain. The standing train is judged on
    exactly the stretches that have a millimetre under it, also behind the first entry; if its
    length is unknown, on all behind its head.
    """
    placed, rear = world.any(Sequence[PlacedStretch]), world.any(PlacedStretch, "rear")
    end_mm, head_mm, train_mm = world.any(tuple[int, int, int])
    world.assume(end_mm < UNBOUNDED_MM)
    world.assume(head_mm > 0, train_mm > 0, rear.begin_mm < rear.end_mm, rear.end_mm <= 0)
    chain: Any = object.__new__(Journey)
    chain.placed = Followed(world, placed)
    chosen, stop = chain.placed.chosen, Checkpoint((), 0, 0, Halt.PASSENGER, 0, None)

    def is_judged(where: Any, situation: Situation, length_mm: Any, wanted: Any) -> Any:
        matches = [CheckpointMatch(stop, journey.UNCHARTED, head_mm, found=True)]
        found = list(chain.trains_on_stretches([Phase(0, length_mm, "")], matches))
        is_found = any_true(it.placed is where and it.train_row == situation for it in found)
        return wanted if is_found else no(wanted)

    def is_under(where: Any, tail_mm: Any) -> Any:
        """If any of its millimetres is under the train, the first past the tail is."""
        at_mm = greatest(where.begin_mm, tail_mm)
        return has(where, at_mm) & (at_mm < head_mm)

    tail_mm, standing = head_mm - train_mm, Situation.AT_PASSENGER_STOP
    for case, where, situation, length_mm, wanted in (
        ("running", chosen, Situation.RUNNING, train_mm, True),
        ("standing", chosen, standing, train_mm, is_under(chosen, tail_mm)),
        ("of unknown length", chosen, Situation.MAYBE_AT_PASSENGER_STOP, None, is_under(chosen, 0)),
        ("behind the entry", rear, standing, train_mm, is_under(rear, tail_mm)),
    ):
        chain.rear = [rear] if where is rear else []
        with library_on_symbols(world, journey) as found:
            claim = on_every_path(partial(is_judged, where, situation, length_mm, wanted))
        yield Obligation(case, claim, [is_chain(placed, end_mm, [*found, chain.placed.index])])
