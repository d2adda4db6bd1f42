"""Example cases for a catalogue, and how much of it they cover."""

from dataclasses import asdict, dataclass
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
    """A train and a track, with the verdicts that the rules are expected to give them."""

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
    """The content of a cases file.

    `train` and `track` hold for every case, except where it says otherwise.
    """

    version: Literal[1] = 1
    train: Attributes = Field(default={})
    track: Attributes = Field(default={})
    case: Annotated[tuple[RuleTestCase, ...], Field(min_length=1)]


@dataclass(frozen=True)
class Coverage:
    """How far the example cases exercise one criterion."""

    criterion: str
    """The name of the criterion."""
    verdicts: tuple[str, ...]
    """Those of true, false and unknown that a passing case demands of it."""
    untried: tuple[str, ...]
    """Its elementary tests that no passing case makes true, or that none makes false."""


@dataclass(frozen=True)
class RuleTestResults:
    """The outcome of a catalogue's example cases. `run_rule_tests` returns it.

    It is true in an `if` only if every case passed and the coverage is as high as was asked for.
    """

    cases: int
    """How many cases were run."""
    failures: dict[str, list[str]]
    """What went wrong, by the name of the case."""
    coverage: tuple[Coverage, ...]
    """What the passing cases cover of each criterion."""
    min_coverage: float = 0
    """The `percent` that was asked for."""

    @property
    def percent(self) -> float:
        """The share of the criteria's three verdicts each that a passing case demands."""
        return 100 * sum(len(it.verdicts) for it in self.coverage) / (3 * len(self.coverage))

    @property
    def summary(self) -> str:
        """How many cases passed and what they cover, in one line."""
        passed = f"{self.cases - len(self.failures)} of {self.cases} cases passed"
        return f"{passed}; they cover {int(self.percent)}% of the verdicts"

    def to_dict(self) -> dict[str, Any]:
        """The object that `railkernel rules test --json` prints."""
        return {
            "cases": self.cases,
            "failures": {name: list(causes) for name, causes in self.failures.items()},
            "coverage": [
                asdict(covered) | {"verdicts": [*covered.verdicts], "untried": [*covered.untried]}
                for covered in self.coverage
            ],
            "percent": self.percent,
        }

    def to_records(self) -> list[dict[str, Any]]:
        """One flat dict for the coverage of each criterion, for a data frame."""
        return [
            {
                "criterion": covered.criterion,
                "verdicts": ", ".join(covered.verdicts),
                "untried": "; ".join(covered.untried),
            }
            for covered in self.coverage
        ]

    def __bool__(self) -> bool:
        return not self.failures and self.percent >= self.min_coverage

    def __repr__(self) -> str:
        return f"<RuleTestResults: {self.summary}>"

    def __str__(self) -> str:
        failed = (f"failed: {name}: {'; '.join(causes)}" for name, causes in self.failures.items())
        return "\n".join([*failed, self.summary])


def run_cases(rules: Catalogue, cases: Cases, engine: Engine = "both") -> RuleTestResults:
    """Judge each case, and work out what the passing ones cover."""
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
    return RuleTestResults(len(cases.case), failures, _coverage(rules, demanded, rows))


def _run(
    rules: Catalogue, cases: Cases, case: RuleTestCase, engine: Engine
) -> tuple[dict[str, Typed], list[str]]:
    read = compiled_catalogue(rules).vocabulary.read_row
    row = read("train", cases.train) | read("track", cases.track)
    row |= read("train", case.train) | read("track", case.track)
    row = compiled_catalogue(rules).vocabulary.completed(row)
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
            if lacking:
                untried.append(f"never {' or '.join(lacking)}: {wording(test, attributes)}")
        verdicts = tuple(
            it for it in ("true", "false", "unknown") if it in demanded[criterion.name]
        )
        coverage.append(Coverage(criterion.name, verdicts, tuple(untried)))
    return tuple(coverage)
