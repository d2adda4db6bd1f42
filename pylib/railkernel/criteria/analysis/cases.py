"""Example cases for a catalogue, and how much of it they cover."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from railkernel.criteria.catalogue import Catalogue, Pairs, compiled_catalogue
from railkernel.criteria.findings import wording
from railkernel.criteria.tables import table_of
from railkernel.criteria.truth import Truth, truth_of
from railkernel.engine import Engine
from railkernel.errors import Problems, require_known
from railkernel.model.record import Attributes, Name, Record, require_unique
from railkernel.reference.criteria.evaluation import evaluate
from railkernel.reference.criteria.expression import Typed, tests_in


def _as_word(value: Any) -> Any:
    return str(value).lower() if isinstance(value, bool | str) else value


_Verdict = Annotated[Literal["true", "false", "unknown"], BeforeValidator(_as_word)]


class RuleTestCase(Record):
    name: Name
    train: Attributes = Field(default={})
    track: Attributes = Field(default={})
    verdict: _Verdict | None = None
    """Of all criteria together."""
    expect: dict[str, _Verdict] = Field(default={})
    """By criterion."""

    @model_validator(mode="after")
    def _expects_something(self) -> Self:
        if self.verdict is None and not self.expect:
            raise ValueError("a case needs a verdict, or something to expect")
        return self


class Cases(Record):
    """`train` and `track` hold for every case, except where it says otherwise."""

    version: Literal[1] = 1
    train: Attributes = Field(default={})
    track: Attributes = Field(default={})
    case: Annotated[tuple[RuleTestCase, ...], Field(min_length=1)]


@dataclass(frozen=True)
class Coverage:
    criterion: str
    verdicts: tuple[str, ...]
    """Those of true, false and unknown that a passing case demands of it."""
    untried: tuple[str, ...]
    """Its elementary tests that no passing case makes true, or that none makes false."""


@dataclass(frozen=True)
class Results:
    cases: int
    failures: dict[str, list[str]]
    """By the name of the case."""
    coverage: tuple[Coverage, ...]

    @property
    def percent(self) -> float:
        """How many of the criteria's three verdicts are demanded by a case."""
        return 100 * sum(len(it.verdicts) for it in self.coverage) / (3 * len(self.coverage))


def run_cases(rules: Catalogue, cases: Cases, engine: Engine = "both") -> Results:
    require_unique("case", (case.name for case in cases.case))
    failures, rows, problems = {}, [], Problems()
    demanded: dict[str, set[str]] = {name: set() for name in rules.criteria}
    for case in cases.case:
        with problems.at(f"case {case.name}"):
            for name in case.expect:
                require_known("criterion", name, rules.criteria)
            row, wrong = _run(rules, cases, case, engine)
            if wrong:
                failures[case.name] = wrong
                continue
            rows.append(row)
            implied = dict.fromkeys(rules.criteria, "true") if case.verdict == "true" else {}
            for name, verdict in (implied | case.expect).items():
                demanded[name].add(verdict)
    problems.raise_any()
    return Results(len(cases.case), failures, _coverage(rules, demanded, rows))


def _run(
    rules: Catalogue, cases: Cases, case: RuleTestCase, engine: Engine
) -> tuple[dict[str, Typed], list[str]]:
    read = compiled_catalogue(rules).vocabulary.read_row
    row = read("train", cases.train) | read("track", cases.track)
    row |= read("train", case.train) | read("track", case.track)
    names = compiled_catalogue(rules).names
    pairs = Pairs(rules, table_of([row], names["train"]), table_of([row], names["track"]))
    verdict = pairs.verdict(0, 0, engine=engine)
    found = {it.criterion: it for it in pairs.findings(0, 0)}
    each = pairs.verdicts([0], [0], by_criterion=True, engine=engine)[0]
    actual = {name: str(Truth(it)) for name, it in zip(rules.criteria, each, strict=True)}
    wrong = [
        f"expected {expected}, but {found.get(name) or f'{name} is true'}"
        for name, expected in case.expect.items()
        if actual[name] != expected
    ]
    if case.verdict not in (None, str(verdict)):
        wrong.append(
            "; ".join([f"expected {case.verdict}, but it is {verdict}", *map(str, found.values())])
        )
    return row, wrong


def _coverage(
    rules: Catalogue, demanded: dict[str, set[str]], rows: list[dict[str, Typed]]
) -> tuple[Coverage, ...]:
    attributes = compiled_catalogue(rules).vocabulary.attributes
    data = [
        {name: attributes[name].datum(row.get(name)) for name in compiled_catalogue(rules).columns}
        for row in rows
    ]
    coverage = []
    for criterion in compiled_catalogue(rules).criteria:
        untried = []
        for test in dict.fromkeys(tests_in(criterion.expression)):
            seen = {truth_of(*evaluate(test, it)) for it in data}
            lacking = [str(truth) for truth in (Truth.TRUE, Truth.FALSE) if truth not in seen]
            untried += [f"never {' or '.join(lacking)}: {wording(test, attributes)}"] * bool(
                lacking
            )
        verdicts = tuple(
            it for it in ("true", "false", "unknown") if it in demanded[criterion.name]
        )
        coverage.append(Coverage(criterion.name, verdicts, tuple(untried)))
    return tuple(coverage)
