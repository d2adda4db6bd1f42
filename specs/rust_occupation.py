"""The kernel's overlap test, blocking times and checks of a schedule are the reference's.

Where an answer needs limits, they are not stated here: it is assumed that the kernel's own tests
of range, which it runs first, have passed.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any
from unittest.mock import patch

from proofs.claims import Mutant, Obligation, equality
from proofs.rust.kernel import Kernel, same
from proofs.rust.wrappers import BOOL, I64, I128, U64, USIZE, Maybe, Wrapper, mirror
from railkernel.reference.logic import pick
from railkernel.reference.occupation import blocking_times, feasibility
from railkernel.reference.occupation.blocking_times import (
    Approach,
    Claim,
    Margins,
    Mark,
    Movement,
    Occupation,
)
from railkernel.reference.occupation.feasibility import LATEST, PLACES, Listed
from railkernel.symbolic.symbols import all_true, implies

MEETING_RS = ("occupation/meeting.rs",)
PLACE = (I64, I64)
GOES_ON = Wrapper(MEETING_RS, "goes_on(until, later)", BOOL, until=PLACE, later=PLACE)
RIVALS = Wrapper(MEETING_RS, "are_rivals(a, b)", BOOL, a=I64, b=I64)
IS_NEAR = Wrapper(
    MEETING_RS, "is_near(first, most, later)", BOOL, first=PLACE, most=U64, later=PLACE
)


@equality(
    [GOES_ON, RIVALS, IS_NEAR],
    Mutant(*MEETING_RS, "train != other", "train < other"),
    Mutant(*MEETING_RS, "later.1 < until.1", "later.1 <= until.1"),
    Mutant(
        *MEETING_RS,
        "wrapping_sub(first.1).cast_unsigned()",
        "saturating_sub(first.1).cast_unsigned()",
    ),
)
def the_overlap_test(rust: Kernel) -> Iterator[Obligation]:
    """For all 64-bit times, the sweep goes on and reports where the reference does, and its quick
    test of the next occupation passes over no conflict.
    """
    first, later = rust.any((mirror(Occupation),) * 2)
    goes_on, reports = blocking_times.meet(first, later)
    begins = later.resource, later.begin
    answer = rust(GOES_ON, (first.resource, first.end), begins)
    yield Obligation("goes on", answer == goes_on)
    yield Obligation("reports", (answer & rust(RIVALS, first.train, later.train)) == reports)
    most, duration = rust.any(U64, "most"), first.end - first.begin
    rust.assume(duration > 0, implies(first.resource == later.resource, first.begin <= later.begin))
    is_near = rust(IS_NEAR, (first.resource, first.begin), most, begins)
    yield Obligation("by its duration", is_near == goes_on, [most == duration])
    yield Obligation("by the longest", is_near, [most >= duration, goes_on])


CLAIM_RS = ("occupation/claim.rs",)
claim_fault = partial(Mutant, *CLAIM_RS)
MARK, CLAIM, MARGINS, APPROACH = map(mirror, (Mark, Claim, Margins, Approach))
IN_RANGE = {
    int: Wrapper(CLAIM_RS, "is_size(number)", BOOL, number=I64),
    Mark: Wrapper(CLAIM_RS, "mark.is_in_range()", BOOL, mark=MARK),
    Claim: Wrapper(CLAIM_RS, "claim.is_in_range()", BOOL, claim=CLAIM),
    Margins: Wrapper(CLAIM_RS, "margins.are_in_range()", BOOL, margins=MARGINS),
}
FIRST = Wrapper(CLAIM_RS, "Approach::before(&first)", APPROACH, first=MARK)
NEXT = Wrapper(
    CLAIM_RS,
    "so_far.after(&mark, braking, sight)",
    Maybe(APPROACH),
    so_far=APPROACH,
    mark=MARK,
    braking=I64,
    sight=I64,
)
SIDES = Wrapper(
    CLAIM_RS, "(mark.is_passed_at(at), mark.is_short_of(at))", (BOOL, BOOL), mark=MARK, at=I64
)
TIMES = Wrapper(
    CLAIM_RS,
    "let begin_ms = claim.begin_ms(&approach, || warned_ms, &margins);"
    "(claim.head_mm(length_mm), begin_ms, claim.end_ms(&marks.0, &marks.1, &margins))",
    (I64, I64, I64),
    claim=CLAIM,
    margins=MARGINS,
    length_mm=I64,
    approach=APPROACH,
    warned_ms=I64,
    marks=(MARK, MARK),
)


def checked(rust: Kernel, kind: type) -> Any:
    """Any value that the kernel finds to be in range."""
    (value,) = rust.any_for(IN_RANGE[kind])
    rust.assume(rust(IN_RANGE[kind], value))
    return value


def is_recent(approach: Any) -> Any:
    """What the steps keep true, so that the last sums cannot overflow."""
    return all_true((it >= blocking_times.LONG_AGO_MS) & (it < 2**62) for it in approach)


@equality(
    [IN_RANGE[int], IN_RANGE[Mark], NEXT, SIDES],
    claim_fault("= 1_000_000_000_000_000", "= 1_000_000_000_000_000_000"),
    claim_fault("saturating_sub(approach_ms).max(started_ms)", "saturating_sub(approach_ms)"),
    claim_fault("self.position_mm < position_mm", "self.position_mm <= position_mm"),
)
def each_step_over_the_marks(rust: Kernel) -> Iterator[Obligation]:
    """For numbers that the kernel admits, each mark changes the approach to a signal as in the
    reference, and counts for a position just where it does there. No sum overflows.
    """
    mark, braking, sight = checked(rust, Mark), checked(rust, int), checked(rust, int)
    so_far, at, other = rust.any(APPROACH), rust.any(I64, "at"), rust.any(MARK)
    is_passed, is_short = rust(SIDES, mark, at)
    wanted = blocking_times.passing(at, other.departure_ms, mark)
    yield Obligation("passing", wanted == pick(is_passed, mark, other).departure_ms)
    wanted_mark = blocking_times.reaching(at, other, mark)
    yield Obligation("reaching", same(pick(is_short, other, mark), wanted_mark))
    can_brake, approach = rust(NEXT, so_far, mark, braking, sight)
    yield Obligation("no brake is an error", can_brake == (braking > 0))
    rust.assume(braking > 0, is_recent(so_far))
    wanted_approach = blocking_times.approaching(at, braking, sight, so_far, mark)
    yield Obligation("approaching", same(pick(is_passed, approach, so_far), wanted_approach))
    yield Obligation("it stays in range", is_recent(approach))


@equality(
    [*IN_RANGE.values(), FIRST, TIMES],
    claim_fault("self.warned_mm < self.set_mm", "self.warned_mm > self.set_mm"),
    claim_fault("self.end_mm.saturating_add(length_mm)", "self.end_mm"),
    claim_fault("&& is_size(self.release_ms)", ""),
)
def the_blocking_time(rust: Kernel) -> Iterator[Obligation]:
    """For numbers that the kernel admits, a claim begins and ends as in the reference, whatever the
    searches over the marks have found. No sum overflows.
    """
    first, warned, reached, last = (checked(rust, Mark) for _ in range(4))
    claim, margins, length_mm = checked(rust, Claim), checked(rust, Margins), checked(rust, int)
    approach = rust.any(APPROACH)
    found = [approach, warned.departure_ms, reached]
    with patch.object(blocking_times, "reduce", side_effect=found) as fold:
        wanted = blocking_times.blocking_time(Movement([first, last], length_mm, 1), claim, margins)
    approaching, _, reaching = (call.args for call in fold.call_args_list)
    start = rust(FIRST, first)
    yield Obligation("before any mark", same(start, approaching[2]) & is_recent(start))
    answer = rust(TIMES, claim, margins, length_mm, *found[:2], (reached, last))
    yield Obligation("the times", same(answer, (*reaching[0].args, *wanted)), [is_recent(approach)])


LISTED_RS = ("occupation/listed.rs",)
listed_fault = partial(Mutant, *LISTED_RS)
LISTED = mirror(Listed, place=USIZE)
IN_ORDER = Wrapper(
    LISTED_RS,
    "is_in_order(before, event.time) && event.place < PLACES",
    BOOL,
    before=I64,
    event=LISTED,
)
STAY = Wrapper(
    LISTED_RS,
    "stay_checks(times.0, times.1, duration, may_wait)",
    (BOOL, BOOL),
    times=(I64, I64),
    duration=I64,
    may_wait=BOOL,
)
LINK = Wrapper(LISTED_RS, "keeps_link(first, then, gap)", BOOL, first=LISTED, then=LISTED, gap=I64)
HOLDING = Wrapper(
    LISTED_RS,
    "moment(start).zip(freed(end, release))",
    Maybe((I64, I64)),
    start=LISTED,
    end=LISTED,
    release=I64,
)
CHARGE = Wrapper(LISTED_RS, "charge(cost.0, cost.1, cost.2, cost.3)", I128, cost=(I64,) * 4)


@equality(
    [IN_ORDER, STAY, LINK, HOLDING, CHARGE],
    listed_fault("(before..=LATEST)", "(before..)"),
    listed_fault("first.time.saturating_add(gap)", "first.time.wrapping_add(gap)"),
    listed_fault("if release == 0 { end }", "if release < 0 { end }"),
    listed_fault("spent >= duration", "spent > duration"),
    listed_fault("if late < 0", "if late <= 0"),
)
def checks_of_a_schedule(rust: Kernel) -> Iterator[Obligation]:
    """For events that the kernel admits and any durations, gaps, release times and costs, its
    checks and charges are the reference's. A moment is exact, or its overflow is an error.
    """
    before, start, end = rust.any(I64, "before"), rust.any(LISTED), rust.any(LISTED)
    is_admitted = (before <= start.time) & (start.time <= LATEST) & (start.place < PLACES)
    yield Obligation("the limits", rust(IN_ORDER, before, start) == is_admitted)
    rust.assume(rust(IN_ORDER, 0, start), rust(IN_ORDER, 0, end))
    span, may_wait = rust.any(I64, "span"), rust.any(BOOL)
    checks = feasibility.stay_checks(end.time - start.time, span, may_wait)
    answer = rust(STAY, (start.time, end.time), span, may_wait)
    yield Obligation("a stay", same(answer, checks.values()))
    yield Obligation(
        "a link", rust(LINK, start, end, span) == feasibility.keeps_link(start, end, span)
    )
    fits, moments = rust(HOLDING, start, end, span)
    wanted = feasibility.holding(0, 0, start, end, span)
    yield Obligation("a hold", same(moments, (wanted.begin, wanted.end)), [fits])
    yield Obligation("it fits", fits, [span >= 0, span <= LATEST])
    cost = start.time, *rust.any((I64,) * 3, "cost")
    yield Obligation("a charge", rust(CHARGE, cost) == feasibility.charge(*cost))
