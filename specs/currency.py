"""That the gate notices a change: a plan's basis and window hold all that its verdict depends on.

These run the gate's own code, from a run as the timetable gives it. `specs/gate.py` goes on from
there.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import date
from functools import partial
from types import SimpleNamespace
from typing import Any
from unittest.mock import Mock, patch

from proofs.claims import Mutant, Obligation, theorem
from proofs.plain import greatest, in_order, library_on_symbols, on_every_path
from proofs.world import Many, World
from railkernel.gate import store
from railkernel.gate.checking import Part
from railkernel.model import extent
from railkernel.reference import gate
from railkernel.reference.logic import no
from railkernel.storage import plans
from railkernel.symbolic.symbols import Symbol, all_true, any_true, implies
from railkernel.workflows import timeline

DAY = date(2000, 1, 1)


class Time(Symbol):
    """A time of day in whole milliseconds."""

    microseconds = 0


@contextmanager
def in_milliseconds(world: World, readings: Any) -> Iterator[None]:
    """Times are numbers, and `readings` gives the two instants that a clock time may mean."""
    with ExitStack() as stack:
        stack.enter_context(library_on_symbols(world, extent))
        for module in (extent, plans, store):
            stack.enter_context(patch.object(module, "MILLISECOND", 1))
        exact = {
            "timedelta": lambda microseconds: microseconds,
            "_readings_ms": lambda zone, day, moment: readings(moment),
            "_window_ms": vars(extent)["_window_ms"].__wrapped__,
        }
        stack.enter_context(patch.dict(vars(extent), exact))
        yield


def checked_and_stored(run: Any, end_ms: Any, margin_ms: Any) -> tuple[Any, Any]:
    """The period whose versions the gate checks a plan on, and the row that it then stores."""
    booking = SimpleNamespace(run=run, zone="", content="")
    line: Any = object.__new__(timeline.Timeline)
    line.sources = Mock(margin=margin_ms, bookings={}, booking_on=lambda *_: booking)
    line.met = Mock(return_value=((),))
    plan = Mock(train="train", start=run.calls[0].departure, end=end_ms, dates=lambda: [DAY])
    ((window, days),) = line.windows([plan])[0].items()
    keeper: Any = Mock(_footprints={})
    keeper._timetable.train().booking_on.return_value = booking
    blank = vars(store)["_BLANK"]._replace(train="train")
    part = Part(days, window.extent, frozenset({"track a"}))
    row = vars(store.Store)["_row"](keeper, blank, Mock(accepted=True, reasons=()), part)
    return line.met.call_args.args, row


@theorem(
    Mutant(
        "gate/store.py",
        "end_ms=part.extent.end //",
        "end_ms=booking.run.calls[-2].departure //",
        "a stored plan ends at its last departure",
    ),
    Mutant("model/extent.py", "end_ms + extent.margin // MILLISECOND + 1", "end_ms + 1"),
    Mutant("model/extent.py", "return min(starts_ms),", "return max(starts_ms),"),
    Mutant("workflows/timeline.py", "extent = extent.until(plan.end)", ""),
    bound="one day of a run with 3 timed calls",
)
def a_change_during_the_run_ends_service(world: World) -> Iterator[Obligation]:
    """Take any instant at which a train may be under way: from its first arrival to the end of its
    run or plan, late by up to the margin, in any time zone and by either reading of a clock change.
    Its plan was checked for that instant, and a change that holds then takes it out of service, if
    it is about the plan's tracks, the train, its run on that day, or everything.
    """
    times = [Time(world.any(int, "time").term) for _ in range(6)]
    calls = [SimpleNamespace(arrival=times[n], departure=times[n + 1]) for n in (0, 2, 4)]
    plan_end_ms, margin_ms, at_ms = world.any(tuple[int, int, int])
    from_ms, until_ms = world.any(tuple[int, int])
    instant = world.function(int, "instant")

    def readings(moment_ms: Any) -> list[Any]:
        return [instant(moment_ms, fold) for fold in (0, 1)]

    start_ms, end_ms = times[0], greatest(times[-1], plan_end_ms)
    ends_ms = [*readings(end_ms), *(it + end_ms - start_ms for it in readings(start_ms))]
    world.assume(any_true(it <= at_ms for it in readings(start_ms)), margin_ms >= 0)
    world.assume(any_true(at_ms <= it + margin_ms for it in ends_ms))
    world.assume(from_ms <= at_ms, at_ms < until_ms)
    stored = partial(checked_and_stored, SimpleNamespace(calls=calls), plan_end_ms, margin_ms)

    def was_checked() -> Any:
        (begin_ms, end_ms), row = stored()
        is_inside = (begin_ms <= at_ms) & (at_ms < end_ms)
        return is_inside & no(gate.is_served(row.stored(DAY), end_ms))

    def is_outdated() -> Any:
        _, row = stored()
        subjects = (row.footprint, ("train", None), ("train", DAY))
        changes = [gate.Change(False, frozenset({it}), from_ms, until_ms) for it in subjects]
        changes.append(gate.Change(True, frozenset(), from_ms, until_ms))
        is_found = (row.from_ms < until_ms) & (row.until_ms > from_ms)
        return is_found & all_true(gate.on_change(row.stored(DAY), it).where for it in changes)

    with in_milliseconds(world, readings):
        checked, outdated = on_every_path(was_checked), on_every_path(is_outdated)
    yield Obligation("checked then, and served no longer than checked", checked)
    yield Obligation("taken out of service", outdated)


@theorem(
    Mutant(
        "workflows/timeline.py", "end_ms - 1)) return tuple(", "end_ms - 2))\n        return tuple("
    ),
    Mutant("workflows/timeline.py", "range(first, last + 1))))", "range(first + 1, last + 1))))"),
)
def a_check_meets_every_version_of_its_window(world: World) -> Iterator[Obligation]:
    """However often the register changes, a plan is checked on the versions that are in force at
    each instant of its window.
    """
    changes: Many = world.any(list[int], "changes")
    begin_ms, end_ms, at_ms = world.any(tuple[int, int, int])
    era = world.any(int, "era")
    world.assume(era >= 0, era <= changes.length)
    world.assume(implies(era > 0, changes[era - 1] <= at_ms), begin_ms <= at_ms, at_ms < end_ms)
    world.assume(implies(era < changes.length, at_ms < changes[era]))
    eras: Any = SimpleNamespace(changes=changes, vector=lambda ends: ends)
    with (
        library_on_symbols(world, timeline) as found,
        patch.dict(vars(timeline), range=lambda *ends: [ends]),
    ):
        met: Any = timeline.Eras.met(eras, begin_ms, end_ms)
    world.assume(in_order(changes, [*found, era - 1, era]))
    ((first, end),) = met
    yield Obligation("any instant", (first <= era) & (era < end))
