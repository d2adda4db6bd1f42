"""Validates plans that arrive as XML or as objects."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice

from railkernel.engine import Engine, check_engine
from railkernel.formats.steering.plan_xml import MalformedPlan, plan_from_xml, plan_to_xml
from railkernel.model.plan import Plan
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.generator.proposal import Proposal
from railkernel.steering.railway import Railway
from railkernel.steering.validator.decision import (
    Decision,
    decide_documents,
    failure,
    malformed,
    revalidate_model,
    validate_plans,
)
from railkernel.workflows.registered import RegisteredRailway, inputs_of

PLANS_AT_ONCE = 1000
_DOCUMENTS_AT_ONCE = 8192


def validate(
    railway: Railway | RegisteredRailway, plan: Plan | Proposal | bytes, *, engine: Engine = "rust"
) -> Decision:
    """Decide whether one plan may go to automatic route setting.

    No plan makes this raise: one that cannot be read or checked is rejected.

    Args:
        railway: What to check against. With a register, every version of the infrastructure that
            the run meets must accept the plan.
        plan: A `Plan`, a `Proposal`, or the bytes of a plan's XML.
        engine: Decide with the `"rust"` kernel, the `"python"` reference, or `"both"`.

    Returns:
        A decision that is true only if the plan is accepted, and else gives the reasons.

    Raises:
        TypeError: `railway` is of another type.
    """
    return validate_many(railway, [plan], engine=engine)[0]


def validate_many(
    railway: Railway | RegisteredRailway,
    plans: Iterable[Plan | Proposal | bytes],
    *,
    engine: Engine = "rust",
    threads: int | None = None,
) -> list[Decision]:
    """Decide on many plans, as `railkernel validate` does.

    Args:
        railway: What to check against, as for `validate`.
        plans: Each a `Plan`, a `Proposal`, or the bytes of a plan's XML.
        engine: Decide with the `"rust"` kernel, the `"python"` reference, or `"both"`.
        threads: How many to use on a `Railway`; one for each core if left out.

    Returns:
        One decision for each plan, in their order. Test them with `all(...)`: a list is true
        whatever it holds.

    Raises:
        TypeError: `railway` is of another type, or `plans` is a single plan or a path.
    """
    inputs = inputs_of(railway)
    if isinstance(plans, bytes | bytearray | memoryview | str | os.PathLike | Plan | Proposal):
        raise TypeError(
            f"plans must be several plans, not {type(plans).__name__}; "
            "give a list of them, or one to validate"
        )
    given = (plan_to_xml(plan) if isinstance(plan, Proposal) else plan for plan in plans)
    if isinstance(inputs, CompiledRailway):
        return validate_documents(inputs, given, engine, threads)
    check_engine(engine)
    return validate_in_batches(given, partial(inputs.validate, engine=engine))


def validate_documents(
    railway: CompiledRailway,
    plans: Iterable[Plan | bytes],
    engine: Engine,
    threads: int | None = None,
) -> list[Decision]:
    """`validate_many`, on a compiled railway."""
    check_engine(engine)
    waiting, decisions = iter(plans), []
    while some := _next_round(waiting):
        decisions += _validate(railway, some, engine, threads)
    return decisions


def _next_round(plans: Iterator[Plan | bytes]) -> list[Plan | bytes]:
    some = list(islice(plans, PLANS_AT_ONCE))
    if all(isinstance(it, bytes) for it in some):
        some += islice(plans, _DOCUMENTS_AT_ONCE - PLANS_AT_ONCE)
    return some


def _validate(
    railway: CompiledRailway, listed: Sequence[Plan | bytes], engine: Engine, threads: int | None
) -> list[Decision]:
    known: list[Decision | None] = [None] * len(listed)
    if engine == "rust":
        known = decide_documents(railway, _documents(listed), threads)
    rest = (plan for plan, decision in zip(listed, known, strict=True) if decision is None)
    decisions = validate_in_batches(
        rest, lambda sound: validate_plans(railway, sound, engine, threads)
    )
    others = iter(decisions)
    return [next(others) if decision is None else decision for decision in known]


def accept_fast_path(
    railway: CompiledRailway, plans: Sequence[object], threads: int | None = None
) -> list[Decision | None]:
    """Have the kernel read and accept plain XML in one go.

    It rejects nothing: `None` leaves a plan to the full parser and the validator.
    """
    if railway.has_dated_facts:
        return [None] * len(plans)
    trains = railway.kernel.accept(_documents(plans), threads or 0)
    return [None if train is None else Decision(train, True) for train in trains]


def _documents(plans: Sequence[object]) -> list[bytes]:
    return [it if isinstance(it, bytes) else b"" for it in plans]


def validate_in_batches(
    plans: Iterable[Plan | bytes], decide: Callable[[list[Plan]], list[Decision]]
) -> list[Decision]:
    """Read plans and decide on them in batches, as objects take ten times the memory of XML."""
    waiting, decisions = iter(plans), []
    while some := list(islice(waiting, PLANS_AT_ONCE)):
        decisions += validate_parsed(list(map(read_plan, some)), decide)
    return decisions


def validate_parsed(
    read: Sequence[Plan | Decision], decide: Callable[[list[Plan]], list[Decision]]
) -> list[Decision]:
    """Pass the plans to `decide`, and keep the rejections of what could not be read in place."""
    decisions = iter(decide([plan for plan in read if isinstance(plan, Plan)]))
    return [next(decisions) if isinstance(it, Plan) else it for it in read]


def read_plan(plan: Plan | bytes) -> Plan | Decision:
    """A well-formed plan from an object or XML, or else its rejection."""
    try:
        if isinstance(plan, Plan):
            return revalidate_model(plan)
        if isinstance(plan, bytes | bytearray | memoryview):
            return plan_from_xml(bytes(plan))
        return malformed(
            None, [f"a plan is a Plan or the bytes of its XML, not {type(plan).__name__}"]
        )
    except MalformedPlan as error:
        return malformed(error.train, map(str, error.problems))
    except Exception as error:
        return failure(None, error)
