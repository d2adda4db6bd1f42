"""Each check of the kernel's validator is the reference's, for all 64-bit numbers.

The reference's checks are taken from its own table, by the names of their faults. A number stands
for a name, which is only ever compared.
"""

from collections.abc import Callable, Iterator
from functools import partial
from types import SimpleNamespace
from typing import Any
from unittest.mock import patch

from proofs.claims import Mutant, Obligation, equality
from proofs.rust.kernel import Kernel
from proofs.rust.wrappers import BOOL, I64, USIZE, Record, Wrapper, mirror, struct
from proofs.world import Set, World
from railkernel.reference.steering import acceptance
from railkernel.reference.steering.acceptance import Claim, PlanEvidence, TrainEnd, Window
from railkernel.reference.steering.compiled import Place
from specs.rust_criteria import TRUTH, any_truth

FILES = ("steering/checks.rs", "criteria/truth.rs")
fault = partial(Mutant, FILES[0])


def check(expression: str, **given: Any) -> Wrapper:
    return Wrapper(FILES, expression, BOOL, **given)


def reference() -> dict[str, Callable[[Any], Any]]:
    empty: Any = [()] * len(PlanEvidence._fields)
    return {name: holds for name, (_, holds) in acceptance.checks(PlanEvidence(*empty)).items()}


def agrees(name: str, answer: Any, item: Any = None, **fields: Any) -> Obligation:
    """That the check of this name gives the kernel's answer on the item, or on these fields."""
    return Obligation(name, answer == reference()[name](item or SimpleNamespace(**fields)))


def answering(some: Any) -> Any:
    """Both engines go through the list themselves, so its outcome may be anything."""
    return patch.object(acceptance, "some", lambda items, claim: some)


IS_RIGHT = check("is_right(claimed, actual)", claimed=I64, actual=I64)
ORDERS = {
    "starts-early": check(
        "starts_at_origin(origin_mm, first_end_mm)", origin_mm=I64, first_end_mm=I64
    ),
    "ends-late": check(
        "ends_at_destination(last_begin_mm, destination_mm)", last_begin_mm=I64, destination_mm=I64
    ),
    "too-fast": check("keeps_to_its_speed(speed_kmh, top_kmh)", speed_kmh=I64, top_kmh=I64),
    "off-timetable": check(
        "is_on_time(before_s, time_s, after_s)", **dict.fromkeys(Window._fields, I64)
    ),
    "reverses-too-soon": check(
        "takes_its_time(entered_s, leaves_s, least_s, ready_s)",
        **dict.fromkeys(("entered_s", "leaves_s", "least_s", "ready_s"), I64),
    ),
}
IN_ORDER = check("is_in_time_order(before_s, after_s)", before_s=I64, after_s=I64)
CLAIMS = ("stale", "wrong-zone", "wrong-start", "wrong-passage", "wrong-number")


@equality(
    [*ORDERS.values(), IN_ORDER, IS_RIGHT],
    fault("last_begin_mm < destination_mm", "last_begin_mm <= destination_mm"),
    fault("speed_kmh <= top_kmh", "speed_kmh <= top_kmh.saturating_add(1)"),
    fault(
        "sum(entered_s, least_s) <= leaves_s.into()", "entered_s.wrapping_add(least_s) <= leaves_s"
    ),
    fault("claimed == actual", "true"),
    fault("origin_mm <= first_end_mm", "origin_mm < first_end_mm"),
    fault("&& time_s <= after_s", ""),
    fault("before_s <= after_s", "before_s != after_s"),
)
def checks_of_times_speeds_and_claims(rust: Kernel) -> Iterator[Obligation]:
    """The checks of a plan's two ends, of its times and speeds, and of what it claims to be so, are
    the reference's.
    """
    for name, wrapper in ORDERS.items():
        numbers = rust.any_for(wrapper)
        yield agrees(
            name, rust(wrapper, *numbers), **dict(zip(wrapper.given, numbers, strict=True))
        )
    times_s = rust.any_for(IN_ORDER)
    sections = [SimpleNamespace(departure_s=time_s) for time_s in times_s]
    yield agrees("time-runs-back", rust(IN_ORDER, *times_s), sections)
    claim = Claim(*rust.any_for(IS_RIGHT))
    answer = rust(IS_RIGHT, *claim)
    yield from (agrees(name, answer, claim) for name in CLAIMS)


SECTIONS = {
    "gap": check("joins(exist, reverses, linked)", exist=(BOOL, BOOL), reverses=BOOL, linked=BOOL),
    "wrong-area": check("is_in_its_area(exists, area.0, area.1)", exists=BOOL, area=(I64, I64)),
    "not-equipped": check("can_be_set(flags.0, flags.1, flags.2)", flags=(BOOL, BOOL, BOOL)),
    "does-not-fit": check("may_steer(automatic, verdict)", automatic=BOOL, verdict=TRUTH),
}


@equality(
    SECTIONS.values(),
    fault("verdict == Truth::True", "verdict != Truth::False"),
    fault("!exists || !automatic || equipped", "!exists || automatic || equipped"),
    fault("!(exist.0 && exist.1)", "!exist.0 || exist.1"),
    fault("!exists || is_right(", "exists || is_right("),
    Mutant(
        "reference/steering/acceptance.py",
        '"wrong-number": (',
        '"a-new-check": ((), is_right), "wrong-number": (',
    ),
)
def checks_of_sections(rust: Kernel) -> Iterator[Obligation]:
    """The checks that routes join, lie in their area and are equipped, and that an automatic
    section fits, are the reference's. The reference has no check that these claims leave out.
    """
    exists, follows, reverses, linked, automatic, equipped = rust.any((BOOL,) * 6)
    before = SimpleNamespace(exists=exists, ends_in_reversal=reverses, starts_after=())
    with answering(linked):
        answer = rust(SECTIONS["gap"], (exists, follows), reverses, linked)
        joined = agrees("gap", answer, (before, SimpleNamespace(exists=follows)))
    yield joined
    area = Claim(*rust.any((I64, I64)))
    yield agrees("wrong-area", rust(SECTIONS["wrong-area"], exists, area), exists=exists, area=area)
    answer = rust(SECTIONS["not-equipped"], (exists, automatic, equipped))
    yield agrees("not-equipped", answer, exists=exists, automatic=automatic, equipped=equipped)
    verdict = any_truth(rust)
    answer = rust(SECTIONS["does-not-fit"], automatic, verdict)
    yield agrees("does-not-fit", answer, automatic=automatic, evaluations=[[verdict]])
    # The kernel needs no function to say that a route exists if it exists.
    yield agrees("unknown-route", exists, exists=exists)
    others = ("unknown-route", "time-runs-back", "missed-call", "no-reversal", "wrong-days")
    yield Obligation("no other", set(reference()) == {*ORDERS, *CLAIMS, *SECTIONS, *others})


PASSED = struct("Passed", min_mm=I64, max_mm=I64, found=BOOL, position_mm=I64)
UNDER = struct("Under", begin_mm=I64, track=USIZE, from_mm=I64, to_mm=I64)
PLACE = Record("({track}, {offset_mm}, {direction})", mirror(Place, track=USIZE).parts, Place)
IS_AT = check("is_at(position_mm, under, place)", position_mm=I64, under=UNDER, place=PLACE)
IS_PASSED = check("is_passed(previous, passed, is_at)", previous=PASSED, passed=PASSED, is_at=BOOL)
END = mirror(TrainEnd, track=USIZE)
REVERSAL = struct("Reversal", head_mm=I64, length_mm=I64, tail_begin_mm=I64, tail=END, new_head=END)
TURNS_ROUND = check("turns_round(&reversal)", reversal=REVERSAL)


@equality(
    [IS_AT, IS_PASSED, TURNS_ROUND],
    fault("&& offset_mm <= to_mm", ""),
    fault("i128::from(a).wrapping_sub(b.into())", "a.wrapping_sub(b).into()"),
    fault("!previous.found ||", "previous.found ||"),
    fault("&& is_there && faces_back", "&& is_there"),
)
def checks_of_the_path(rust: Kernel) -> Iterator[Obligation]:
    """The checks that a checkpoint is passed, and that a train turns round at its tail, are the
    reference's.
    """
    position_mm, under, place = rust.any_for(IS_AT)
    passed: Any = SimpleNamespace(position_mm=position_mm, **vars(under))
    answer = rust(IS_AT, position_mm, under, place)
    yield Obligation("at a place", answer == acceptance.is_at(passed, place))
    previous, passed, is_at = rust.any_for(IS_PASSED)
    with answering(is_at):
        pair = previous, SimpleNamespace(places=(), **vars(passed))
        is_passed = agrees("missed-call", rust(IS_PASSED, previous, passed, is_at), pair)
    yield is_passed
    reversal = rust.any(REVERSAL)
    yield agrees("no-reversal", rust(TURNS_ROUND, reversal), reversal)


DAYS = (BOOL,) * 4
RUNS_THEN = check(
    "let has = |days: (bool, bool, bool, bool), day| match day {"
    " 0 => days.0, 1 => days.1, 2 => days.2, _ => days.3 };"
    "runs_then((0..4).filter(|&day| has(plan, day)), |day| has(run, day))",
    plan=DAYS,
    run=DAYS,
)


@equality(
    [RUNS_THEN],
    fault("plan_days.next().is_some_and(", "plan_days.next().is_none_or("),
    bound=f"{len(DAYS)} days",
)
def the_check_of_days(rust: Kernel) -> Iterator[Obligation]:
    """The check that a plan has a day, and only days of its run, is the reference's."""
    plan, run = rust.any_for(RUNS_THEN)
    plan_days, run_days = (Set(World(len(DAYS)), days.__getitem__) for days in (plan, run))
    yield agrees("wrong-days", rust(RUNS_THEN, plan, run), plan_days=plan_days, run_days=run_days)
