"""Compares what two catalogues permit, for every train on every track."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cache
from typing import Any, Literal

from railkernel.criteria.analysis import readings
from railkernel.criteria.analysis.situation import Situation
from railkernel.criteria.catalogue import Catalogue, Judgement, Pairs, compiled_catalogue
from railkernel.criteria.compiled import SIDES
from railkernel.criteria.tables import read_table
from railkernel.criteria.truth import Truth
from railkernel.engine import EngineDisagreement
from railkernel.errors import InputError, Undecided
from railkernel.reference.criteria.evaluation import Datum
from railkernel.reference.logic import no
from railkernel.symbolic.solver import Solver
from railkernel.symbolic.symbols import all_true

Relation = Literal["equivalent", "stricter", "looser", "incomparable"]
_RELATIONS = {
    "equivalent": "both permit exactly the same",
    "stricter": "the new rules permit nothing that the old ones did not",
    "looser": "the new rules permit all that the old ones did, and more",
    "incomparable": "each permits something that the other does not",
}


@dataclass(frozen=True)
class RuleDifference:
    """A train and a track that one catalogue permits and the other does not."""

    permitted_by: Literal["old", "new"]
    """The catalogue that permits them."""
    criterion: str | None
    """The other's criterion that is not true; `None` if the other refuses a value as bad input."""
    reason: str
    """Why the other does not permit them."""
    train: dict[str, str]
    """The known attributes of the train, as `Catalogue.check` takes them."""
    track: dict[str, str]
    """The known attributes of the track."""

    def __repr__(self) -> str:
        return f"<RuleDifference: permitted by {self.permitted_by}, refused by {self.criterion}>"

    def __str__(self) -> str:
        other = "old" if self.permitted_by == "new" else "new"
        return (
            f"only the {self.permitted_by} rules permit this; under the {other} ones, "
            f"{self.reason}\n  train: {_listed(self.train)}\n  track: {_listed(self.track)}"
        )


@dataclass(frozen=True)
class Comparison:
    """How a new catalogue stands to an old one. `diff_rules` returns it.

    It is true in an `if` only if the new one is proved to permit nothing that the old did not.
    """

    relation: Relation
    """What the new catalogue is beside the old: equivalent, stricter, looser or incomparable."""
    differences: tuple[RuleDifference, ...]
    """An example for each criterion, and each interpreted attribute, that makes a difference."""

    @property
    def permits_more(self) -> bool:
        """Whether the new catalogue permits anything that the old one did not."""
        return self.relation in ("looser", "incomparable")

    def to_dict(self) -> dict[str, Any]:
        """The object that `railkernel rules diff --json` prints."""
        return {"relation": self.relation, "differences": list(map(asdict, self.differences))}

    def to_records(self) -> list[dict[str, Any]]:
        """One flat dict for each difference, with its train and track as text."""
        return [
            asdict(example) | {"train": _listed(example.train), "track": _listed(example.track)}
            for example in self.differences
        ]

    def __bool__(self) -> bool:
        return not self.permits_more

    def __repr__(self) -> str:
        return f"<Comparison: {self.relation}, {len(self.differences)} differences>"

    def __str__(self) -> str:
        headline = f"{self.relation}: {_RELATIONS[self.relation]}"
        return "\n\n".join([headline, *map(str, self.differences)])


def _listed(values: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items()) or "nothing known"


def diff_rules(old: Catalogue, new: Catalogue, *, time_limit_s: float = 60) -> Comparison:
    """Compare what two catalogues permit, for every train on every track.

    Each difference comes with an example that is replayed through the kernel. Where there is none,
    that is proved. This is `railkernel rules diff`.

    Args:
        old: The catalogue in use.
        new: The one to replace it.
        time_limit_s: The time for the solver, for all its questions together.

    Returns:
        The relation between them, and the examples.

    Raises:
        Undecided: The solver reached the time limit, or only one of the two interprets an
            attribute, and there is neither an example of a difference nor a proof of none.
        InputError: An attribute has another type in each, or a phrase is too long to be analysed.
        TypeError: An argument is not a `Catalogue`.
    """
    read_twice = readings.read_differently(old, new)
    situation = Situation(old, new, read_twice=read_twice)
    solver = Solver(situation.assumptions, time_limit_s)
    looser = tuple(_differences(situation, solver, "new", new, old))
    stricter = tuple(_differences(situation, solver, "old", old, new))
    if read_twice:
        looser += _by_interpreting(situation, solver, "new", new, old, read_twice, bool(looser))
        stricter += _by_interpreting(situation, solver, "old", old, new, read_twice, bool(stricter))
    if looser:
        return Comparison("incomparable" if stricter else "looser", looser + stricter)
    return Comparison("stricter" if stricter else "equivalent", stricter)


def _differences(
    situation: Situation,
    solver: Solver,
    side: Literal["old", "new"],
    permitting: Catalogue,
    refusing: Catalogue,
) -> Iterator[RuleDifference]:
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


def _by_interpreting(
    situation: Situation,
    solver: Solver,
    side: Literal["old", "new"],
    permitting: Catalogue,
    refusing: Catalogue,
    names: Sequence[str],
    is_shown: bool,
) -> tuple[RuleDifference, ...]:
    """An example for each attribute on which only one side's `interpret` makes a difference.

    Unless a difference `is_shown` already, finding none takes a proof that there is none.
    """

    as_written = cache(situation.evaluate)

    def holding(rules: Catalogue, data: Mapping[str, Datum]) -> dict[str, Any]:
        catalogue = compiled_catalogue(rules)
        return {
            criterion.name: as_written(criterion.expression).holds
            if data.keys().isdisjoint(reads)
            else situation.evaluate(criterion.expression, data).holds
            for criterion, reads in zip(catalogue.criteria, catalogue.reads, strict=True)
        }

    def example(ours: Mapping[str, Datum], theirs: Mapping[str, Datum]) -> Any:
        permits, refuses = holding(permitting, ours), holding(refusing, theirs)
        return solver.example(*readable, all_true(permits.values()), no(all_true(refuses.values())))

    def sampled(name: str) -> Iterator[RuleDifference]:
        for sample in readings.samples(name, *both):
            ours, theirs = (readings.reading(rules, sample) for rules in both)
            if ours is None or theirs is None or example(ours, theirs) is None:
                continue
            permits = all_true(holding(permitting, ours).values())
            for criterion, holds in holding(refusing, theirs).items():
                if (model := solver.example(*readable, permits, no(holds))) is not None:
                    values = situation.example(model) | sample
                    yield _replayed(side, criterion, values, *both, interpreted=[name])

    both = permitting, refusing
    readable = [situation.is_readable(rules) for rules in both]
    understood = {name: readings.any_reading(name, situation.data[name]) for name in names}
    ours, theirs = (
        {name: it for name, it in understood.items() if readings.is_interpreted(rules, name)}
        for rules in both
    )
    if example(ours, theirs) is None:
        return ()
    found = tuple(filter(None, (next(sampled(name), None) for name in names)))
    if not found and not is_shown:
        raise Undecided(
            f"only one of the catalogues interprets {', '.join(names)}, "
            f"and the {side} one may permit more because of that"
        )
    return found


def _replayed(
    side: Literal["old", "new"],
    criterion: str | None,
    values: dict[str, str],
    permitting: Catalogue,
    refusing: Catalogue,
    interpreted: Collection[str] = (),
) -> RuleDifference:
    def outcome(values: Mapping[str, str]) -> tuple[Truth | None, str] | None:
        """How the one refuses these values, if the other permits them."""
        try:
            if not _judge(permitting, values, interpreted):
                return None
        except InputError:
            return None
        try:
            findings = _judge(refusing, values, interpreted).findings
        except InputError as error:
            return None if criterion else (None, error.problems[0].message)
        return next(((it.verdict, str(it)) for it in findings if it.criterion == criterion), None)

    if (refusal := outcome(values)) is None:
        raise EngineDisagreement(f"the kernel does not confirm the solver's example {values}")
    for name in list(values):
        fewer = {other: value for other, value in values.items() if other != name}
        if (still := outcome(fewer)) and still[0] is refusal[0]:
            values, refusal = fewer, still
    return RuleDifference(side, criterion, refusal[1], _of("train", values), _of("track", values))


def _judge(rules: Catalogue, values: Mapping[str, str], interpreted: Collection[str]) -> Judgement:
    """The kernel's judgement on an example. The values that a solver chose need no interpreting."""
    catalogue = compiled_catalogue(rules)
    vocabulary = catalogue.vocabulary.as_written(but=interpreted)
    declared = {name: value for name, value in values.items() if name in vocabulary.attributes}
    tables = (read_table([_of(it, declared)], it, catalogue.names[it], vocabulary) for it in SIDES)
    pairs = Pairs(rules, *tables)
    return Judgement(pairs.verdict(0, 0, engine="both"), pairs.findings(0, 0))


def _of(side: str, values: Mapping[str, str]) -> dict[str, str]:
    return {name.partition(".")[2]: it for name, it in values.items() if name.startswith(side)}
