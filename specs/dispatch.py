"""What holds of the occupation check, for any times, trains and resources."""

from collections.abc import Iterator
from functools import partial
from typing import Any
from unittest.mock import patch

from proofs.claims import Mutant, Obligation, theorem
from proofs.world import World
from railkernel.reference.logic import no, pick
from railkernel.reference.occupation import blocking_times, feasibility
from railkernel.reference.occupation.blocking_times import (
    Claim,
    Margins,
    Mark,
    Movement,
    Occupation,
)
from railkernel.reference.occupation.feasibility import PLACES, Listed, charge, holding, keeps_link
from railkernel.symbolic.symbols import all_true, implies

MARKS = 3

fault = partial(Mutant, "reference/occupation/blocking_times.py")
schedule_fault = partial(Mutant, "reference/occupation/feasibility.py")


def occupation(world: World) -> Any:
    held = world.any(Occupation, "held")
    world.assume(held.begin < held.end)
    return held


def holds_at(held: Any, time: Any) -> Any:
    return (held.begin <= time) & (time < held.end)


def overlap(a: Any, b: Any) -> Any:
    """Two intervals share an instant exactly if they share the later beginning."""
    later = pick(a.begin < b.begin, b.begin, a.begin)
    return holds_at(a, later) & holds_at(b, later)


def in_order(a: Any, b: Any) -> Any:
    """As Python compares the keys by which the sweep sorts."""
    result: Any = True
    for x, y in reversed(list(zip(blocking_times.order(a), blocking_times.order(b), strict=True))):
        result = (x < y) | ((x == y) & result)
    return result


@theorem(
    fault("later.begin < first.end", "later.begin <= first.end"),
    fault("later.begin < first.end", "later.end < first.end"),
    fault("(later.resource == first.resource) &", ""),
    fault("goes_on & (later.train != first.train)", "goes_on"),
    fault("return goes_on, goes_on &", "return goes_on & (later.train != first.train), goes_on &"),
    fault(
        "return occupation.resource, occupation.begin", "return occupation.resource, occupation.end"
    ),
    fault(
        "return occupation.resource, occupation.begin",
        "return occupation.begin, occupation.resource",
    ),
)
def the_sweep_reports_exactly_the_overlaps(world: World) -> Iterator[Obligation]:
    """The sweep reports two occupations if and only if different trains hold one resource at some
    instant, and it stops early only where nothing later could be reported.

    Take any two rows in sorted order, and any row between them. `occupations.the_sweep_...` shows
    that the loop visits rows in this way.
    """
    first, between, later = (occupation(world) for _ in range(3))
    world.assume(in_order(first, between), in_order(between, later))
    time = world.any(int, "time")
    rivals = (first.resource == later.resource) & (first.train != later.train)
    reports = blocking_times.meet(first, later)[1]
    yield Obligation("only if", rivals & overlap(first, later), [reports])
    at_once = [rivals, holds_at(first, time), holds_at(later, time)]
    yield Obligation("if", reports, at_once)
    yield Obligation("it gets that far", blocking_times.meet(first, between)[0], at_once)


@theorem(
    fault("other.end - delayed.begin", "other.end - delayed.begin + 1"),
    fault("other.end - delayed.begin", "other.end - delayed.end"),
)
def the_clearing_delay_is_the_smallest(world: World) -> Iterator[Obligation]:
    """The reported delay parts two conflicting occupations, and no smaller delay does."""
    delayed, other, less = occupation(world), occupation(world), world.any(int, "less")
    world.assume(overlap(delayed, other))

    def still_overlaps(delay: Any) -> Any:
        return overlap(
            delayed._replace(begin=delayed.begin + delay, end=delayed.end + delay), other
        )

    delay = blocking_times.clearing_delay(delayed, other)
    yield Obligation("enough", no(still_overlaps(delay)))
    yield Obligation("needed", still_overlaps(less), [less >= 0, less < delay])


def event(world: World) -> Any:
    chosen = world.any(Listed, "event")
    world.assume(chosen.time >= 0, chosen.place >= 0, chosen.place < PLACES)
    return chosen


def listed(world: World, *events: Any) -> None:
    """What the first stage of the check establishes: time never runs back along the list."""
    for index, a in enumerate(events):
        for b in events[:index]:
            world.assume(a.place != b.place, implies(a.place < b.place, a.time <= b.time))
            world.assume(implies(b.place < a.place, b.time <= a.time))


def is_reported(a: Any, b: Any) -> Any:
    return pick(a.begin <= b.begin, blocking_times.meet(a, b)[1], blocking_times.meet(b, a)[1])


@theorem(
    schedule_fault("event.time * PLACES + event.place", "event.time * PLACES"),
    schedule_fault("event.time * PLACES + event.place", "event.time + event.place"),
    schedule_fault("Listed(end.time + release, 0)", "Listed(end.time + release, PLACES)"),
    schedule_fault("Listed(end.time + release, 0)", "Listed(start.time + release, 0)"),
    schedule_fault("pick(release == 0, end,", "pick(release < 0, end,"),
)
def a_schedule_conflicts_as_displib_defines(world: World) -> Iterator[Obligation]:
    """Of two uses of a resource, the check accepts exactly those in which the first ends before
    the second starts in the list, and its release time has run.
    """
    start, end, other_start, other_end = events = [event(world) for _ in range(4)]
    release, other_release = world.any(int, "release"), world.any(int, "release")
    listed(world, *events)
    world.assume(release >= 0, other_release >= 0, start.place < other_start.place)
    world.assume(start.place < end.place, other_start.place < other_end.place)
    a, b = holding(0, 0, start, end, release), holding(0, 1, other_start, other_end, other_release)
    is_allowed = (end.place < other_start.place) & (other_start.time >= end.time + release)
    yield Obligation("the sweep may be used", (a.begin < a.end) & (b.begin < b.end))
    yield Obligation("exactly", is_reported(a, b) == no(is_allowed))


@theorem(schedule_fault("event.time * PLACES + event.place", "event.time * PLACES"))
def no_two_trains_swap_places(world: World) -> Iterator[Obligation]:
    """Two trains that each move straight into what the other holds are always reported, whatever
    the times and the order of the list.
    """
    events = [event(world) for _ in range(6)]
    listed(world, *events)
    releases = [world.any(int, "release") for _ in range(4)]
    world.assume(*(it >= 0 for it in releases))
    held = {}
    for train in (0, 1):
        enters, moves, leaves = events[3 * train : 3 * train + 3]
        world.assume(enters.place < moves.place, moves.place < leaves.place)
        held[train, train] = holding(train, train, enters, moves, releases[train])
        held[train, 1 - train] = holding(1 - train, train, moves, leaves, releases[2 + train])
    world.assume(events[0].place < events[4].place, events[3].place < events[1].place)
    world.assume(events[0].place < events[5].place, events[3].place < events[2].place)
    reported = [is_reported(held[0, resource], held[1, resource]) for resource in (0, 1)]
    yield Obligation("reported", reported[0] | reported[1])


@theorem(
    schedule_fault(
        "(then.place > first.place) &", "", "a link's order within an instant is dropped"
    ),
    schedule_fault("first.time + gap", "first.time"),
)
def links_order_their_events(world: World) -> Iterator[Obligation]:
    """Along a chain of accepted links the gaps add up, and each event comes later in the order by
    which resources are handed over, even within one instant. So no circle of links is accepted.
    """
    first, between, last = (event(world) for _ in range(3))
    gap, next_gap, back_gap = world.any(tuple[int, int, int])
    world.assume(gap >= 0, next_gap >= 0)
    world.assume(keeps_link(first, between, gap), keeps_link(between, last, next_gap))
    yield Obligation("later", feasibility.moment(first) < feasibility.moment(between))
    yield Obligation("the gaps add up", last.time - first.time >= gap + next_gap)
    yield Obligation("a chain is a link", keeps_link(first, last, gap + next_gap))
    yield Obligation("no circle", no(keeps_link(last, first, back_gap)))


@theorem(schedule_fault("pick(time < threshold, 0,", "pick(time > threshold, 0,"))
def no_cost_falls_with_time(world: World) -> Iterator[Obligation]:
    """No cost falls as time grows, so that an earliest schedule is the best."""
    time, later, threshold, weight, step = (world.any(int) for _ in range(5))
    world.assume(time <= later, weight >= 0, step >= 0)
    less, more = (charge(it, threshold, weight, step) for it in (time, later))
    yield Obligation("any cost", less <= more)


@theorem(
    fault("500 * speed_mm_s + braking_mm_s2 - 1", "500 * speed_mm_s"),
    fault("// braking_mm_s2 + sight_ms", "// braking_mm_s2"),
)
def the_approach_covers_the_braking_distance(world: World) -> Iterator[Obligation]:
    """In the approach time less the sight time, a train runs at least its braking distance."""
    speed, braking, sight = (world.any(int) for _ in range(3))
    world.assume(speed >= 0, braking > 0, sight >= 0)
    braking_ms = blocking_times.approach_ms(speed, braking, sight) - sight
    yield Obligation("v * t >= v² / 2b", 2 * braking * braking_ms >= 1000 * speed)


@theorem(
    fault("pick(claim.is_overlap, 0, movement.length_mm)", "0"),
    fault(
        "mark.position_mm >= position_mm, mark, so_far",
        "mark.position_mm <= position_mm, mark, so_far",
    ),
    fault("mark.position_mm <= set_mm,", "mark.position_mm >= set_mm,"),
    fault("needed_ms - margins.formation_ms", "needed_ms"),
    fault("warned_ms - margins.sight_ms", "warned_ms"),
    fault("claim.warned_mm < claim.set_mm", "claim.warned_mm > claim.set_mm"),
    fault("& (sighted_ms < approach.needed_ms)", ""),
    fault("mark.position_mm <= position_mm, mark.departure_ms", "True, mark.departure_ms"),
    fault("left_ms + margins.release_ms", "left_ms"),
    fault("expiry_ms, mark.departure_ms)", "expiry_ms, mark.arrival_ms)"),
    fault("mark.arrival_ms + margins.overlap_ms", "mark.arrival_ms"),
    fault("pick(seen_ms > started_ms, seen_ms, started_ms)", "mark.departure_ms"),
    fault(
        "(mark.position_mm < marks[-1].position_mm) &",
        "",
        "the overlap is freed at once at the last stop",
    ),
    bound=f"{MARKS} marks",
)
def a_train_is_always_inside_its_blocking_time(world: World) -> Iterator[Obligation]:
    """A circuit is blocked from the formation and approach time before the head passes its signal
    until the release time after the tail has left it. A train that does not stop in between finds
    the first signal that gives warning clear for the whole sight time. An overlap is held until the
    train runs on or has stood for the overlap's time; at the last stop, for all that time.
    """
    marks = [world.any(Mark, "mark") for _ in range(MARKS)]
    claim, margins, length = world.any(Claim), world.any(Margins), world.any(int, "length")
    approach = world.function(int, "approach")
    world.assume(length > 0, *(it >= 0 for it in margins), claim.set_mm <= claim.end_mm)
    world.assume(marks[0].arrival_ms > blocking_times.LONG_AGO_MS // 2)
    world.assume(margins.sight_ms < -blocking_times.LONG_AGO_MS // 2)
    for index, mark in enumerate(marks):
        lead = approach(mark.speed_mm_s)
        world.assume(
            mark.arrival_ms <= mark.departure_ms, lead >= 0, lead < -blocking_times.LONG_AGO_MS // 2
        )
        for before in marks[:index][-1:]:
            world.assume(
                before.position_mm < mark.position_mm, before.departure_ms <= mark.arrival_ms
            )
    with patch.object(blocking_times, "approach_ms", lambda speed, *_: approach(speed)):
        begin, end = blocking_times.blocking_time(Movement(marks, length, 1), claim, margins)
    ready, freed = begin + margins.formation_ms, end - margins.release_ms
    for index, mark in enumerate(marks):
        yield Obligation(
            f"locked at mark {index}", ready <= mark.arrival_ms, [mark.position_mm > claim.set_mm]
        )
        is_on_it = no(claim.is_overlap) & (mark.position_mm - length <= claim.end_mm)
        yield Obligation(f"held at mark {index}", mark.departure_ms <= freed, [is_on_it])
        running = [mark.position_mm == claim.set_mm, *(each.speed_mm_s > 0 for each in marks)]
        yield Obligation(
            f"seen from mark {index}",
            ready <= mark.departure_ms - approach(mark.speed_mm_s),
            running,
        )
        onward = [each.speed_mm_s > 0 for each in marks[index:]]
        by_departure = [
            (each.speed_mm_s == 0) & (ready <= each.departure_ms) for each in marks[:index]
        ]
        yield Obligation(
            f"warned at mark {index}",
            (ready <= mark.departure_ms - margins.sight_ms) | no(all_true(map(no, by_departure))),
            [mark.position_mm == claim.warned_mm, claim.warned_mm < claim.set_mm, *onward],
        )
        runs_on = index + 1 < MARKS and freed >= mark.departure_ms
        is_over = runs_on | (freed >= mark.arrival_ms + margins.overlap_ms)
        yield Obligation(
            f"overlap at mark {index}",
            is_over,
            [claim.is_overlap, mark.position_mm == claim.end_mm],
        )
