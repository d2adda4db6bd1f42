"""Proves that what the kernel runs for a catalogue means what the catalogue's source means."""

from collections.abc import Mapping
from typing import Any

import railkernel._kernel as _kernel
from railkernel.criteria.analysis.situation import Situation
from railkernel.criteria.catalogue import Catalogue, compiled_catalogue
from railkernel.reference.criteria import evaluation
from railkernel.reference.criteria.evaluation import Evidence
from railkernel.reference.criteria.expression import OrderRow, Test
from railkernel.reference.criteria.words import Words
from railkernel.symbolic.symbols import all_true

_UNKNOWN = Evidence(holds=False, fails=False)


def agreements(rules: Catalogue, program: _kernel.Program, situation: Situation) -> dict[str, Any]:
    """For each criterion, the claim that the program gives it the value that the source does."""
    results = _run(
        program,
        {column: name for name, column in compiled_catalogue(rules).columns.items()},
        situation,
    )
    claims = {}
    for criterion, result in zip(compiled_catalogue(rules).criteria, results, strict=True):
        source = situation.evaluate(criterion.expression)
        claims[criterion.name] = all_true(
            (a ^ b) ^ True for a, b in zip(source, result, strict=True)
        )
    return claims


def _run(
    program: _kernel.Program, names: Mapping[tuple[str, int], str], situation: Situation
) -> list[Evidence]:
    """Reads the program back from the kernel and runs it as the kernel does: each side's part on
    that side alone, then the circuit. A value that the kernel would not have there is unknown.
    """
    instructions, sides, inputs, gates, criteria = program.listing()
    settled: list[Evidence] = []
    for (name, a, b, order), side in zip(instructions, sides, strict=True):
        if name in ("not", "and", "or"):
            parts = [settled[it] if sides[it] == side and side else _UNKNOWN for it in (a, b)]
            settled.append(_connect(name, *parts) if side else _UNKNOWN)
            continue
        read = {kind for kind, _ in (a, b)} - {"literal"}
        is_placed = read <= {side} if side else len(read) == 2
        left, right = (_operand(it, names) for it in (a, b))
        test = Test(
            name, left, right, tuple(OrderRow(it[0], *map(frozenset, it[1:])) for it in order)
        )
        settled.append(situation.evaluate(test) if is_placed else _UNKNOWN)
    registers = [settled[position] for position in inputs]
    for name, a, b in gates:
        registers.append(_connect(name, registers[a], registers[b]))
    return [registers[register] for register in criteria]


def _connect(name: str, a: Evidence, b: Evidence) -> Evidence:
    if name == "not":
        return evaluation.negation(a)
    return evaluation.conjunction(a, b) if name == "and" else evaluation.disjunction(a, b)


def _operand(operand: tuple[str, Any], names: Mapping[tuple[str, int], str]) -> Any:
    kind, content = operand
    if kind != "literal":
        return names[operand]
    return Words(content) if isinstance(content, tuple) else content
