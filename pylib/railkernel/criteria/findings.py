"""Says why a criterion is not true."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from railkernel.criteria.attributes import Attribute
from railkernel.criteria.truth import Truth, truth_of
from railkernel.reference.criteria.evaluation import Datum, Evidence, evaluate, negation
from railkernel.reference.criteria.expression import (
    Criterion,
    Expression,
    Implies,
    Not,
    Test,
    Typed,
)
from railkernel.reference.criteria.words import spelt


@dataclass(frozen=True)
class Place:
    """Part of a track, in the direction of travel."""

    track: str
    """The id of the track."""
    from_mm: int
    """The offset at which the train enters this part."""
    to_mm: int
    """The offset at which it leaves."""
    operating_point: str | None = None
    """The station close by, if there is one."""

    def __str__(self) -> str:
        start, end = (
            f"{offset_mm / 1000:.3f}".rstrip("0").rstrip(".")
            for offset_mm in (self.from_mm, self.to_mm)
        )
        where = f"{self.operating_point}, " if self.operating_point else ""
        return f"{where}track {self.track} from {start} m to {end} m"


@dataclass(frozen=True)
class Finding:
    """A criterion that is false or unknown."""

    criterion: str
    """The name of the criterion."""
    verdict: Truth
    """False or unknown."""
    values: tuple[tuple[str, str], ...] = ()
    """The known attributes that led to the verdict, with their values as text."""
    missing: tuple[str, ...] = ()
    """The attributes that would settle an unknown."""
    unsettled: tuple[str, ...] = ()
    """Questions that an order of the catalogue leaves open."""
    help: str | None = None
    """The criterion's own advice, if it is false."""
    place: Place | None = None
    """Where on the network, if the finding is about a plan."""

    @property
    def detail(self) -> str:
        """The values, the missing attributes and the place, in one line."""
        parts = [", ".join(f"{name} = {value}" for name, value in self.values)]
        parts += ["missing: " + ", ".join(self.missing)] if self.missing else []
        parts += [f"the rules do not say whether {question}" for question in self.unsettled]
        return "; ".join(filter(None, parts)) + (f" ({self.place})" if self.place else "")

    def __str__(self) -> str:
        return f"{self.criterion} is {self.verdict}: {self.detail}"

    def __repr__(self) -> str:
        return f"<Finding: {self.criterion} is {self.verdict}>"

    def to_dict(self) -> dict[str, Any]:
        """The finding as `--json` prints it."""
        return {
            "criterion": self.criterion,
            "verdict": str(self.verdict),
            "place": None if self.place is None else asdict(self.place),
            "values": dict(self.values),
            "missing": list(self.missing),
            "message": str(self),
        }


def explain(
    criterion: Criterion, row: Mapping[str, Typed], attributes: Mapping[str, Attribute]
) -> Finding | None:
    """The finding on a criterion, or `None` if it is true.

    `row` has every attribute that the criterion reads.
    """
    data = {name: attributes[name].datum(value) for name, value in row.items()}
    evidence = evaluate(criterion.expression, data)
    if evidence.holds:
        return None
    values: dict[str, str] = {}
    missing: dict[str, None] = {}
    unsettled: dict[str, None] = {}
    for test in _deciding(criterion.expression, evidence, data):
        names = [operand for operand in (test.left, test.right) if isinstance(operand, str)]
        unknown = [name for name in names if row[name] is None]
        values |= {name: attributes[name].text(row[name]) for name in names if name not in unknown}
        if not evidence.fails:
            missing |= dict.fromkeys(unknown)
            if not unknown:
                sides = (row[it] if isinstance(it, str) else it for it in (test.left, test.right))
                unsettled[question(sides)] = None
    return Finding(
        criterion.name,
        truth_of(*evidence),
        tuple(values.items()),
        tuple(missing),
        tuple(unsettled),
        criterion.help if evidence.fails else None,
    )


def _deciding(node: Expression, evidence: Evidence, data: Mapping[str, Datum]) -> Iterator[Test]:
    """The tests that give the node its value: under a connective, the parts that share it."""
    if isinstance(node, Test):
        yield node
    elif isinstance(node, Not):
        yield from _deciding(node.part, negation(evidence), data)
    else:
        for part in (Not(node.left) if isinstance(node, Implies) else node.left, node.right):
            if evaluate(part, data) == evidence:
                yield from _deciding(part, evidence, data)


def question(operands: Iterable[Typed]) -> str:
    """What an order leaves open about the two operands of a test."""
    texts = (sorted(map(spelt, codes)) for codes in operands if isinstance(codes, frozenset))
    return " fits ".join(" or ".join(codes) or "none" for codes in texts)


_WORDING = {
    "applies": "{} applies",
    "has-words": "{} is not empty",
    "less": "{} < {}",
    "at-most": "{} <= {}",
    "equal": "{} = {}",
    "intersects": "{} has one of {}",
    "subset": "{} subset of {}",
    "fits": "{} fits {}",
    "contains": "{} contains {}",
    "has-suffix": "{} has suffix {}",
}


def wording(test: Test, attributes: Mapping[str, Attribute]) -> str:
    """An elementary test, close to how the rules spell it."""
    if test.name == "intersects" and test.left == test.right:
        return f"{test.left} is not empty"
    named = [attributes[it] for it in (test.left, test.right) if isinstance(it, str)]
    texts = (
        operand if isinstance(operand, str) or not named else named[0].text(operand)
        for operand in (test.left, test.right)
    )
    return _WORDING[test.name].format(*texts)
