"""No stale plan is served: an invariant of every way in which a stored plan's standing changes.

The inputs are any function from a train and an instant to what holds for it then. Beside each
stored plan stands what the proof remembers: its last verdict, and the inputs that it was given.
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


def is_sound(plan: Any, was_accepted: Any, checked: Inputs, current: Inputs, at_ms: Any) -> Any:
    """The invariant, at any one instant."""
    is_under_way = (plan.from_ms <= at_ms) & (at_ms < plan.until_ms)
    is_current = implies(is_under_way, checked(plan.train, at_ms) == current(plan.train, at_ms))
    return implies(is_served(plan), was_accepted & is_current)


@theorem(
    fault("| change.is_general), STALE)", "| change.is_general), ACTIVE)"),
    fault("(plan.train == change.train) | change.is_general", "plan.train == change.train"),
    fault("(plan.train == change.train) | change.is_general", "change.is_general"),
    fault("(plan.from_ms < change.until_ms)", "(plan.until_ms < change.until_ms)"),
    fault("(plan.until_ms > change.from_ms)", "(plan.from_ms >= change.from_ms)"),
    fault("plan.standing == ACTIVE", "plan.standing <= STALE"),
    fault("pick(is_accepted, ACTIVE, FAILED)", "ACTIVE"),
    fault("train, WITHDRAWN)", "train, ACTIVE)"),
)
def every_plan_served_is_accepted_and_current(world: World) -> Iterator[Obligation]:
    """After any sequence of submissions, checks, rejections and changes, each plan served was
    accepted against the inputs that now hold for its train throughout its runs.

    The empty store has no plan; each obligation is one step of the induction.
    """
    plan, was_accepted, at_ms = world.any(Stored), world.any(bool), world.any(int, "at")
    checked, current, new = (world.function(int, it) for it in ("checked", "current", "new"))
    world.assume(is_sound(plan, was_accepted, checked, current, at_ms))

    verdict = world.any(bool, "verdict")
    stored = plan._replace(standing=gate.after_check(verdict))
    yield Obligation("a check", is_sound(stored, verdict, current, current, at_ms))

    left = updated(plan, gate.on_rejection(plan, world.any(int, "train")))
    yield Obligation("a rejection", is_sound(left, was_accepted, checked, current, at_ms))

    change = world.any(Change)

    def changed(train: Any, at_ms: Any) -> Any:
        is_then = (change.from_ms <= at_ms) & (at_ms < change.until_ms)
        is_meant = is_then & (change.is_general | (train == change.train))
        return pick(is_meant, new(train, at_ms), current(train, at_ms))

    left = updated(plan, gate.on_change(plan, change))
    yield Obligation("a change", is_sound(left, was_accepted, checked, changed, at_ms))


@theorem(
    fault("Update(plan.train == train,", "Update(plan.train != train,"),
    fault("plan.standing == ACTIVE", "plan.standing != STALE"),
)
def a_rejection_withdraws_that_train_alone(world: World) -> Iterator[Obligation]:
    """After a rejection no plan of that train is served, and other trains keep theirs."""
    plan, train = world.any(Stored), world.any(int, "train")
    left = updated(plan, gate.on_rejection(plan, train))
    yield Obligation("its own", no(is_served(left)), [plan.train == train])
    yield Obligation("another's", left.standing == plan.standing, [plan.train != train])
