"""A set of criteria, ready to judge trains against tracks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, Self

import railkernel._kernel as _kernel
from railkernel.criteria.attributes import Side, Vocabulary
from railkernel.criteria.findings import Finding, explain
from railkernel.criteria.language.statements import read_rules, shipped_text
from railkernel.criteria.program import compile_criteria
from railkernel.criteria.tables import Rows, Table, read_table, table_of
from railkernel.criteria.truth import Truth, truth_of
from railkernel.engine import Engine, decide
from railkernel.errors import InputError, located
from railkernel.model.record import digest
from railkernel.reference.criteria.evaluation import Evidence, all_of, evaluate
from railkernel.reference.criteria.expression import Expression, Not, Test, Typed, attributes_in

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

_SIDES: tuple[Side, Side] = ("train", "track")


@dataclass(frozen=True)
class Judgement:
    """All criteria together on one pair. It counts as true in an `if` only if they all are."""

    verdict: Truth
    findings: tuple[Finding, ...]

    def __bool__(self) -> bool:
        return self.verdict is Truth.TRUE


class Catalogue:
    """Criteria, parsed and compiled from the text of a rules file."""

    def __init__(self, text: str, *, file: str | None = None) -> None:
        try:
            rules = read_rules(text)
        except InputError as error:
            raise located(error, file=file) from None
        self._text = text
        self._criteria = tuple(rules.criteria.values())
        self._vocabulary = Vocabulary(rules.scope.attributes)
        self._reads = [attributes_in(criterion.expression) for criterion in self._criteria]
        read = sorted({name for names in self._reads for name in names})
        self._names = {side: [it for it in read if it.startswith(side)] for side in _SIDES}
        self._columns: dict[str, tuple[str, int]] = {
            name: (side, index) for side in _SIDES for index, name in enumerate(self._names[side])
        }
        expressions = [criterion.expression for criterion in self._criteria]
        self._program = _kernel.Program(*compile_criteria(expressions, self._columns))

    @staticmethod
    @cache
    def default() -> "Catalogue":
        """The shipped catalogue: a starting point, not an approved rule book."""
        return Catalogue(shipped_text("default"))

    def __reduce__(self) -> tuple[type["Catalogue"], tuple[str]]:
        return Catalogue, (self._text,)

    @property
    def criteria(self) -> tuple[str, ...]:
        """The names of the criteria, in the order of the file."""
        return tuple(criterion.name for criterion in self._criteria)

    @property
    def digest(self) -> str:
        """Changes with the criteria and what they read, but not with comments or their order."""
        attributes = [self._vocabulary.attributes[name] for name in self._columns]
        return digest(
            {criterion.name: _outline(criterion.expression) for criterion in self._criteria},
            [[it.name, it.kind, it.dimension, it.optional, it.rounding] for it in attributes],
        )

    def check(
        self, train: Mapping[str, Any], track: Mapping[str, Any], *, engine: Engine = "rust"
    ) -> Judgement:
        """Judges one train against one stretch of track. What is left out is unknown."""
        pairs = self.prepare([train], [track])
        return Judgement(pairs.verdict(0, 0, engine=engine), pairs.findings(0, 0))

    def prepare(self, trains: Rows, tracks: Rows) -> "Pairs":
        """Loads two tables, so that any train can be judged against any track by row number."""
        return Pairs(
            self,
            read_table(trains, "train", self._names["train"], self._vocabulary),
            read_table(tracks, "track", self._names["track"], self._vocabulary),
        )

    def _pair(self, row: Mapping[str, Typed]) -> "Pairs":
        return Pairs(self, *(table_of([row], self._names[side]) for side in _SIDES))


class Pairs(_kernel.Pairs):
    """A catalogue bound to a table of trains and a table of tracks; see `Catalogue.prepare`.

    `verdict` is the kernel's own method, since a call through Python would double its cost.
    """

    def __new__(cls, catalogue: Catalogue, trains: Table, tracks: Table) -> Self:
        return super().__new__(cls, catalogue._program, trains, tracks)

    def __init__(self, catalogue: Catalogue, trains: Table, tracks: Table) -> None:
        self._catalogue = catalogue
        self._tables = {"train": trains, "track": tracks}
        self._explained: dict[tuple[int, ...], Finding | None] = {}

    def _decided(self, train: int, track: int, engine: Engine) -> Truth:
        """`verdict` comes here for any engine but Rust."""
        return decide(
            engine,
            lambda: self.verdict(train, track),
            lambda: truth_of(*all_of(self._evidence(train, track))),
        )

    def verdicts(
        self,
        trains: "ArrayLike",
        tracks: "ArrayLike",
        *,
        by_criterion: bool = False,
        engine: Engine = "rust",
        threads: int | None = None,
    ) -> "NDArray[np.uint8]":
        """The `Truth` number of each pair `(trains[i], tracks[i])`; compare it with `Truth.TRUE`.

        With `by_criterion` there is one column for each criterion. All cores are used by default.
        """
        import numpy as np

        left, right = _row_numbers(trains), _row_numbers(tracks)
        if len(left) != len(right):
            raise ValueError(f"{len(left)} trains cannot be paired with {len(right)} tracks")

        def rust() -> "NDArray[np.uint8]":
            return self._verdicts(left, right, by_criterion, threads or 0)

        def python() -> bytes:
            rows = map(self._evidence, left.tolist(), right.tolist())
            cells = (it for row in rows for it in (row if by_criterion else [all_of(row)]))
            return bytes(truth_of(*cell) for cell in cells)

        if engine == "rust":
            flat = rust()
        else:
            flat = np.frombuffer(bytearray(decide(engine, lambda: rust().tobytes(), python)), "u1")
        return flat.reshape(len(left), len(self._catalogue.criteria)) if by_criterion else flat

    def findings(self, train: int, track: int) -> tuple[Finding, ...]:
        """Why the pair is not true: one finding for each criterion that is false or unknown."""
        catalogue, ids = self._catalogue, self._ids(train, track)
        findings = []
        for index, names in enumerate(catalogue._reads):
            key = (index, *(ids[name] for name in names))
            if key not in self._explained:
                if len(self._explained) > 100_000:
                    self._explained.clear()
                row = {name: self._value(name, ids[name]) for name in names}
                finding = explain(catalogue._criteria[index], row, catalogue._vocabulary.attributes)
                self._explained[key] = finding
            else:
                finding = self._explained.get(key)
            if finding is not None:
                findings.append(finding)
        return tuple(findings)

    def _ids(self, train: int, track: int) -> dict[str, int]:
        rows = {"train": train, "track": track}
        for side, row in rows.items():
            if not 0 <= row < self._tables[side].rows:
                raise IndexError(f"{side} row {row} does not exist")
        return {
            name: self._tables[side].columns[column].ids[rows[side]]
            for name, (side, column) in self._catalogue._columns.items()
        }

    def _value(self, name: str, position: int) -> Any:
        side, column = self._catalogue._columns[name]
        return self._tables[side].columns[column].values[position]

    def _evidence(self, train: int, track: int) -> Sequence[Evidence]:
        """The reference's value of each criterion."""
        attributes = self._catalogue._vocabulary.attributes
        ids = self._ids(train, track).items()
        data = {name: attributes[name].datum(self._value(name, it)) for name, it in ids}
        return [evaluate(criterion.expression, data) for criterion in self._catalogue._criteria]


def _row_numbers(given: "ArrayLike") -> "NDArray[np.uintp]":
    import numpy as np

    rows = np.asarray(given)
    if rows.ndim != 1 or (rows.size and rows.dtype.kind not in "iu") or np.ma.is_masked(given):
        raise TypeError("row numbers must be a one-dimensional array of integers")
    # A negative number becomes a huge one, which names no row.
    return np.ascontiguousarray(
        rows if rows.dtype == np.uintp else rows.astype(np.intp, copy=False)
    ).view(np.uintp)


def _outline(node: Expression) -> Any:
    """The expression as JSON, the same in every process."""
    if isinstance(node, Not):
        return ["not", _outline(node.part)]
    if not isinstance(node, Test):
        return [type(node).__name__.lower(), _outline(node.left), _outline(node.right)]
    operands = [sorted(it) if isinstance(it, frozenset) else it for it in (node.left, node.right)]
    order = [[row.code, sorted(row.fits), sorted(row.exceeds)] for row in node.order]
    return [node.name, *operands, order]
