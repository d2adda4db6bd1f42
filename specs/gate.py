"""No stale plan is served: an invariant of every way in which a stored plan's standing changes.

The inputs are any function from a subject, such as a track or a run, and an instant to what holds
for it then. Beside each stored plan stands what the proof remembers: its last verdict, and the
inputs that it was given. `specs/basis.py` and `specs/currency.py` show that a run's digest and a
plan's window are right. That every write reports its change, and which tracks a plan uses, is
tested and not proved.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from proofs.claims import Mutant, Obligation, theorem
from proofs.world import World
from railkernel.reference import gate
from railkernel.reference.gate import Change, Stored, is_served
from railkernel.reference.logic import no, pick
from railkernel.symbolic.symbols import implies

fault = partial(Mutant, "reference/gate.py")
Inputs = Callable[[Any, Any], Any]


def updated(plan: Any, update: Any) -> Any:
    return plan._replace(standing=pick(update.where, update.standing, plan.standing))


@theorem(
    fault("is_then & is_concerned, STALE)", "is_then & is_concerned, ACTIVE)"),
    fault("change.is_general | no(", "no("),
    fault(" | no(plan.uses.isdisjoint(change.subjects))", ""),
    fault("(plan.from_ms < change.until_ms)", "(plan.until_ms < change.until_ms)"),
    fault("(plan.until_ms > change.from_ms)", "(plan.from_ms >= change.from_ms)"),
    fault("plan.standing == ACTIVE", "plan.standing <= STALE"),
    fault("(now_ms < plan.until_ms)", "(now_ms <= plan.until_ms)"),
    fault("pick(is_accepted, ACTIVE, FAILED)", "ACTIVE"),
    fault("train, WITHDRAWN)", "train, ACTIVE)"),
)
def every_plan_served_is_accepted_and_current(world: World) -> Iterator[Obligation]:
    """After any sequence of submissions, checks, rejections and changes, a plan that is served at
    an instant after its start was accepted against what holds at that instant for all that it uses.

    The empty store has no plan; each obligation is one step of the induction.
    """
    plan, was_accepted, at_ms = world.any(Stored), world.any(bool), world.any(int, "at")
    subject = world.member()
    checked, current, new = (world.function(int, it) for it in ("checked", "current", "new"))

    def is_sound(plan: Any, was_accepted: Any, checked: Inputs, current: Inputs) -> Any:
        counts = plan.uses.has(subject) & (plan.from_ms <= at_ms)
        is_current = implies(counts, checked(subject, at_ms) == current(subject, at_ms))
        return implies(is_served(plan, at_ms), was_accepted & is_current)

    world.assume(is_sound(plan, was_accepted, checked, current))

    def seen(subject: Any, at_ms: Any) -> Any:
        """A check sees the current inputs within the window, and anything outside it."""
        is_inside = (plan.from_ms <= at_ms) & (at_ms < plan.until_ms)
        return pick(is_inside, current(subject, at_ms), new(subject, at_ms))

    verdict = world.any(bool, "verdict")
    stored = plan._replace(standing=gate.after_check(verdict))
    yield Obligation("a check", is_sound(stored, verdict, seen, current))

    left = updated(plan, gate.on_rejection(plan, world.any(int, "train")))
    yield Obligation("a rejection", is_sound(left, was_accepted, checked, current))

    change = world.any(Change)

    def changed(subject: Any, at_ms: Any) -> Any:
        is_then = (change.from_ms <= at_ms) & (at_ms < change.until_ms)
        is_meant = is_then & (change.is_general | change.subjects.has(subject))
        return pick(is_meant, new(subject, at_ms), current(subject, at_ms))

    left = updated(plan, gate.on_change(plan, change))
    yield Obligation("a change", is_sound(left, was_accepted, checked, changed))


@theorem(
    fault("is_then & is_concerned", "is_then"),
    fault("is_then & is_concerned", "is_concerned"),
    fault("(plan.until_ms > change.from_ms)", "(plan.until_ms >= change.from_ms)"),
)
def a_change_leaves_alone_what_it_cannot_affect(world: World) -> Iterator[Obligation]:
    """A plan keeps its standing if a change lies outside its window, or names nothing it uses."""
    plan, change = world.any(Stored), world.any(Change)
    stays = updated(plan, gate.on_change(plan, change)).standing == plan.standing
    yield Obligation("before", stays, [change.until_ms <= plan.from_ms])
    yield Obligation("after", stays, [plan.until_ms <= change.from_ms])
    yield Obligation(
        "elsewhere", stays, [no(change.is_general), plan.uses.isdisjoint(change.subjects)]
    )


@theorem(
    fault("Update(plan.train == train,", "Update(plan.train != train,"),
    fault("plan.standing == ACTIVE", "plan.standing != STALE"),
)
def a_rejection_withdraws_that_train_alone(world: World) -> Iterator[Obligation]:
    """After a rejection no plan of that train is served, and other trains keep theirs."""
    plan, train, now_ms = world.any(Stored), world.any(int, "train"), world.any(int, "now")
    left = updated(plan, gate.on_rejection(plan, train))
    yield Obligation("its own", no(is_served(left, now_ms)), [plan.train == train])
    yield Obligation("another's", left.standing == plan.standing, [plan.train != train])
