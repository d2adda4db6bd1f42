"""Validates plans that arrive as XML or as objects."""

from collections.abc import Callable, Iterable, Sequence

from railkernel.engine import Engine
from railkernel.formats.plan_xml import MalformedPlan, plan_from_xml
from railkernel.model.plan import Plan
from railkernel.steering.railway import Railway
from railkernel.steering.validator import Decision, failure, malformed, recheck, validate_plans


def validate(railway: Railway, plan: Plan | bytes, *, engine: Engine = "rust") -> Decision:
    """Decides on one plan, given as an object or as XML. No plan makes it raise."""
    return validate_many(railway, [plan], engine=engine)[0]


def validate_many(
    railway: Railway,
    plans: Iterable[Plan | bytes],
    *,
    engine: Engine = "rust",
    threads: int | None = None,
) -> list[Decision]:
    """One decision for each plan, in their order. All cores are used by default."""
    return decide_on(plans, lambda sound: validate_plans(railway, sound, engine, threads))


def decide_on(
    plans: Iterable[Plan | bytes], decide: Callable[[list[Plan]], list[Decision]]
) -> list[Decision]:
    return decide_on_read(list(map(read_plan, plans)), decide)


def decide_on_read(
    read: Sequence[Plan | Decision], decide: Callable[[list[Plan]], list[Decision]]
) -> list[Decision]:
    """What could not be read is decided already; the rest goes to `decide`."""
    decisions = iter(decide([plan for plan in read if isinstance(plan, Plan)]))
    return [next(decisions) if isinstance(it, Plan) else it for it in read]


def read_plan(plan: Plan | bytes) -> Plan | Decision:
    try:
        if isinstance(plan, Plan):
            return recheck(plan)
        if isinstance(plan, bytes | bytearray | memoryview):
            return plan_from_xml(bytes(plan))
        return malformed(
            None, [f"a plan is a Plan or the bytes of its XML, not {type(plan).__name__}"]
        )
    except MalformedPlan as error:
        return malformed(error.train, map(str, error.problems))
    except Exception as error:
        return failure(None, error)
