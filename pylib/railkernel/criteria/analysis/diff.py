"""Compares what two catalogues permit, for every train on every track."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from railkernel.criteria.analysis.situation import Situation
from railkernel.criteria.catalogue import Catalogue, Judgement, compiled_catalogue
from railkernel.criteria.truth import Truth
from railkernel.engine import EngineDisagreement
from railkernel.errors import InputError
from railkernel.reference.logic import no
from railkernel.symbolic.solver import Solver
from railkernel.symbolic.symbols import all_true

Relation = Literal["equivalent", "stricter", "looser", "incomparable"]


@dataclass(frozen=True)
class Difference:
    """A train and a track that one catalogue permits and the other does not."""

    permitted_by: Literal["old", "new"]
    criterion: str | None
    """The other's criterion that is not true; `None` if the other refuses a value as bad input."""
    reason: str
    train: dict[str, str]
    track: dict[str, str]


@dataclass(frozen=True)
class Comparison:
    relation: Relation
    """What the new catalogue is, beside the old."""
    differences: tuple[Difference, ...]

    @property
    def permits_more(self) -> bool:
        return self.relation in ("looser", "incomparable")


def diff_rules(old: Catalogue, new: Catalogue, *, time_limit_s: float = 60) -> Comparison:
    """One example for each criterion that makes a difference, each replayed through the kernel.

    Where there is none, that is proved. Raises `Undecided` at the limit.
    """
    situation = Situation(old, new)
    solver = Solver(situation.assumptions, time_limit_s)
    looser = tuple(_differences(situation, solver, "new", new, old))
    stricter = tuple(_differences(situation, solver, "old", old, new))
    if looser:
        return Comparison("incomparable" if stricter else "looser", looser + stricter)
    return Comparison("stricter" if stricter else "equivalent", stricter)


def _differences(
    situation: Situation,
    solver: Solver,
    side: Literal["old", "new"],
    permitting: Catalogue,
    refusing: Catalogue,
) -> Iterator[Difference]:
    holding = (
        situation.evaluate(it.expression).holds for it in compiled_catalogue(permitting).criteria
    )
    permits = all_true([situation.is_readable(permitting), *holding])
    readable = situation.is_readable(refusing)
    for criterion in compiled_catalogue(refusing).criteria:
        evidence = situation.evaluate(criterion.expression)
        model = solver.example(permits, readable, no(evidence.holds))
        if model is not None:
            # A false criterion makes a plainer example than an unknown one.
            plainer = solver.example(permits, readable, evidence.fails)
            values = situation.example(model if plainer is None else plainer)
            yield _replayed(side, criterion.name, values, permitting, refusing)
    if (model := solver.example(permits, no(readable))) is not None:
        yield _replayed(side, None, situation.example(model), permitting, refusing)


def _replayed(
    side: Literal["old", "new"],
    criterion: str | None,
    values: dict[str, str],
    permitting: Catalogue,
    refusing: Catalogue,
) -> Difference:
    def outcome(values: Mapping[str, str]) -> tuple[Truth | None, str] | None:
        """How the one refuses these values, if the other permits them."""
        try:
            if not _judge(permitting, values):
                return None
        except InputError:
            return None
        try:
            findings = _judge(refusing, values).findings
        except InputError as error:
            return None if criterion else (None, error.problems[0].message)
        return next(((it.verdict, str(it)) for it in findings if it.criterion == criterion), None)

    if (shown := outcome(values)) is None:
        raise EngineDisagreement(f"the kernel does not confirm the solver's example {values}")
    for name in list(values):
        fewer = {other: value for other, value in values.items() if other != name}
        if (still := outcome(fewer)) and still[0] is shown[0]:
            values, shown = fewer, still
    return Difference(side, criterion, shown[1], _of("train", values), _of("track", values))


def _judge(rules: Catalogue, values: Mapping[str, str]) -> Judgement:
    declared = {
        name: it
        for name, it in values.items()
        if name in compiled_catalogue(rules).vocabulary.attributes
    }
    return rules.check(_of("train", declared), _of("track", declared), engine="both")


def _of(side: str, values: Mapping[str, str]) -> dict[str, str]:
    return {name.partition(".")[2]: it for name, it in values.items() if name.startswith(side)}
