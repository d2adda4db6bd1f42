"""Asks Z3 and cvc5 whether some claims can hold together: "sat", "unsat" or "unknown"."""

import re
from collections.abc import Iterable
from typing import Any

import cvc5
import z3

from railkernel.symbolic.symbols import term_of

LIMIT_MS = 60_000

_INSTANTIATION: tuple[dict[str, str], ...] = (
    {"enum-inst": "true"},
    {"enum-inst": "true", "purify-triggers": "true"},
    {"enum-inst": "true", "e-matching": "false"},
    {"mbqi": "true"},
)


def smt_lib(claims: Iterable[Any]) -> str:
    solver = z3.Solver()
    solver.add([term_of(claim) for claim in claims])
    script = solver.to_smt2()
    sorts = set(re.findall(r"\(declare-fun (?:\|[^|]*\||\S+) (.*)\)", script))
    are_bits = {re.sub(r" \d+", "", sort) for sort in sorts} - {"() Bool"} == {"() (_ BitVec)"}
    return f"(set-logic {'QF_BV' if are_bits else 'ALL'})\n{script}"


def ask_z3(script: str) -> str:
    """Z3 reads the exported text too, so the file is what both solvers decided."""
    solver = z3.Solver(ctx=z3.Context())
    solver.set("timeout", LIMIT_MS)
    solver.from_string(script)
    return str(solver.check())


def ask_cvc5(script: str) -> str:
    """No one way of instantiating quantifiers suits all obligations, so each gets a turn."""
    ways = _INSTANTIATION if "(forall " in script else _INSTANTIATION[:1]
    if script.startswith("(set-logic QF_BV)"):
        ways = ({"bitblast": "eager", "incremental": "false"},)
    limits_ms = (300, 3000, LIMIT_MS // len(ways)) if len(ways) > 1 else (LIMIT_MS,)
    answers = (_cvc5(script, way | {"tlimit-per": str(ms)}) for ms in limits_ms for way in ways)
    return next((it for it in answers if it in ("sat", "unsat")), "unknown")


def _cvc5(script: str, options: dict[str, str]) -> str:
    terms = cvc5.TermManager()
    solver, symbols = cvc5.Solver(terms), cvc5.SymbolManager(terms)
    for option, value in options.items():
        solver.setOption(option, value)
    parser = cvc5.InputParser(solver, symbols)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "obligation")
    printed = ""
    while not (command := parser.nextCommand()).isNull():
        printed += command.invoke(solver, symbols)
    return printed.strip()


def versions() -> dict[str, str]:
    return {"Z3": z3.get_version_string(), "cvc5": cvc5.__version__}
