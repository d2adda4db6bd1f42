"""What the `petri` commands print."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from railkernel.dependability.petri.compiled import listed
from railkernel.dependability.petri.invariants import Proof
from railkernel.dependability.petri.net import Net
from railkernel.dependability.petri.space import StateSpace
from railkernel.dependability.petri.token_game import Witness
from railkernel.dependability.questions import Answer, MeanTimeTo, Question, Reach, Steady
from railkernel.dependability.sweeps import Point
from railkernel.report.dependability.figures import finite, percent, span

_MAX_STEPS_SHOWN = 40
_MAX_FINDINGS_SHOWN = 5
_MAX_FINDINGS = 100


def space_json(net: Net, space: StateSpace) -> dict[str, Any]:
    return {
        "net": net.name,
        "states": space.states,
        "edges": space.edges,
        "tangible": space.states - space.vanishing,
        "vanishing": space.vanishing,
        "deadlock": space.deadlocks > 0,
        "deadlocks": space.deadlocks,
        "deadlock_witness": space.deadlock and space.deadlock._asdict(),
        "bounds": space.bounds,
        "reversible": space.is_reversible,
        "never_fire": space.never_fire,
        "can_die": [name for it in space.partial_deadlocks for name in it.transitions],
        "partial_deadlocks": [
            {"transitions": it.transitions, **it.witness._asdict()}
            for it in space.partial_deadlocks[:_MAX_FINDINGS]
        ],
        "immediate_loops": [
            {"transitions": it.transitions, "trap": it.is_trap, **it.witness._asdict()}
            for it in space.loops
        ],
    }


def space_lines(net: Net, space: StateSpace) -> Iterator[str]:
    yield f"{net.name}: {len(net.places)} places, {len(net.transitions)} transitions"
    kinds = f" ({space.states - space.vanishing:,} tangible)" if space.vanishing else ""
    yield f"states: {space.states:,}{kinds}"
    yield f"edges: {space.edges:,}"
    most = max(space.bounds.values())
    yield f"bound: {most}, in {listed([it for it in space.bounds if space.bounds[it] == most])}"
    yield f"can always return to its start: {'yes' if space.is_reversible else 'no'}"
    if space.never_fire:
        yield f"never fire: {listed(space.never_fire)}"
    yield f"deadlocks: {space.deadlocks or 'none'}"
    if space.deadlock:
        yield from witness_lines(space.deadlock)
    partial = [it for it in space.partial_deadlocks if it.witness != space.deadlock]
    for it in partial[:_MAX_FINDINGS_SHOWN]:
        yield f"partial deadlock: {listed(it.transitions)} can never fire again"
        yield from witness_lines(it.witness)
    if not partial:
        yield f"partial deadlocks: none{' before that' if space.deadlock else ''}"
    for loop in space.loops[:_MAX_FINDINGS_SHOWN]:
        what = "timeless trap" if loop.is_trap else "loop of immediate transitions"
        yield f"{what}: {listed(loop.transitions)}"
        yield from witness_lines(loop.witness)
    if space.vanishing and not space.loops:
        yield "loops of immediate transitions: none"
    if max(len(partial), len(space.loops)) > _MAX_FINDINGS_SHOWN:
        yield "--json lists more"


def witness_lines(witness: Witness) -> Iterator[str]:
    steps, more = witness.trace[:_MAX_STEPS_SHOWN], len(witness.trace) - _MAX_STEPS_SHOWN
    rest = f" and {more} more (see --json)" if more > 0 else ""
    yield f"  after: {', '.join(steps) or 'no firing'}{rest}"
    yield f"  marking: {marking_text(witness.marking)}"


def marking_text(marking: Mapping[str, int]) -> str:
    return ", ".join(f"{place} = {tokens}" for place, tokens in marking.items()) or "empty"


def proof_json(invariant: str, proof: Proof) -> dict[str, Any]:
    example = proof.counterexample and proof.counterexample._asdict()
    found = {"holds": proof.holds, "method": proof.method, "counterexample": example}
    return {"invariant": invariant, **found}


def proof_lines(invariant: str, proof: Proof) -> Iterator[str]:
    if proof.counterexample is None:
        yield f"{invariant} holds in every reachable marking, by {proof.method}"
    else:
        yield f"{invariant} does not hold"
        yield from witness_lines(proof.counterexample)


def asked(question: Question) -> str:
    if isinstance(question, Reach):
        return f"probability of {question.condition} within {question.within:g}"
    if isinstance(question, MeanTimeTo):
        return f"mean time to {question.condition}"
    if isinstance(question, Steady):
        return f"long-run value of {question.expression}"
    return f"throughput of {listed(question.transitions)}"


def answer_json(answer: Answer) -> dict[str, Any]:
    given = {name: it for name, it in asdict(answer).items() if it is not None}
    return dict(finite(given), is_infinite=math.isinf(answer.value))


def answer_lines(question: Question, answer: Answer) -> Iterator[str]:
    digits = 10 if answer.confidence is None else 6
    yield f"{asked(question)}: {answer.value:.{digits}g}"
    if answer.confidence is None:
        yield f"exact, from {answer.states:,} markings"
    else:
        yield f"{percent(answer.confidence)} interval: {span(answer.interval)}"
        yield f"from {answer.runs:,} runs with {answer.events:,} events"
    yield from (f"note: {it}" for it in notes(answer))


def notes(answer: Answer) -> Sequence[str]:
    if answer.is_precise:
        return answer.notes
    rare = "use --method rare, or " if answer.method == "simulate" else ""
    return (*answer.notes, f"the precision was not reached; {rare}raise --max-events")


def sweep_json(points: Sequence[Point]) -> dict[str, Any]:
    return {"points": [{"parameters": values, **answer_json(it)} for values, it in points]}


def sweep_table(points: Sequence[Point]) -> tuple[list[str], list[list[str]]]:
    confidence = points[0].answer.confidence
    simulated = [f"{percent(confidence)} interval", "notes"] if confidence else []
    rows = [
        [*(f"{value:g}" for value in values.values()), f"{it.value:.6g}"]
        + ([span(it.interval), "; ".join(notes(it))] if confidence else [])
        for values, it in points
    ]
    return [*points[0].parameters, "value", *simulated], rows
