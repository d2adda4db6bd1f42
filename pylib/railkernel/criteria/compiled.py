"""What is behind `Catalogue` and `Pairs`: the compiled criteria, and the tables they judge."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import railkernel._kernel as _kernel
from railkernel.criteria.attributes import Side, Vocabulary
from railkernel.criteria.findings import Finding, explain
from railkernel.criteria.language.statements import read_rules
from railkernel.criteria.program import compile_criteria
from railkernel.criteria.strictness import Strictness
from railkernel.criteria.tables import Table
from railkernel.model.record import digest
from railkernel.reference.criteria.evaluation import Evidence, evaluate
from railkernel.reference.criteria.expression import Expression, Not, Test, attributes_in

SIDES: tuple[Side, Side] = ("train", "track")
_MAX_KEPT = 100_000


class CompiledCatalogue:
    """The text of a rules file, parsed, type-checked and compiled for the kernel.

    Attributes:
        text: The source.
        criteria: The criteria, in the order of the file.
        left_out: The names of those that `only` has taken away.
        vocabulary: Every declared attribute.
        strictness: Which value of an attribute is stricter.
        reads: For each criterion, the attributes that it reads.
        names: For each side, the attributes that any criterion reads: the columns of its table.
        columns: For each of those attributes, its side and the position of its column.
        instructions: What the criteria are compiled to.
        program: The same, as the kernel runs it.
    """

    def __init__(self, text: str) -> None:
        rules = read_rules(text)
        self.text = text
        self.criteria = tuple(rules.criteria.values())
        self.left_out = tuple(rules.left_out)
        self.vocabulary = Vocabulary(rules.scope.attributes)
        self.strictness = Strictness(self.criteria, rules.scope.attributes)
        self.reads = [attributes_in(criterion.expression) for criterion in self.criteria]
        read = sorted({name for names in self.reads for name in names})
        self.names = {side: [it for it in read if it.startswith(side)] for side in SIDES}
        self.columns: dict[str, tuple[str, int]] = {
            name: (side, index) for side in SIDES for index, name in enumerate(self.names[side])
        }
        expressions = [criterion.expression for criterion in self.criteria]
        self.instructions, roots = compile_criteria(expressions, self.columns)
        self.program = _kernel.Program(self.instructions, roots)

    @cached_property
    def digest(self) -> str:
        """A hash of the criteria and of the declarations of the attributes that they read."""
        attributes = [self.vocabulary.attributes[name] for name in self.columns]
        return digest(
            {criterion.name: _outline(criterion.expression) for criterion in self.criteria},
            [[it.name, it.kind, it.dimension, it.optional, it.rounding] for it in attributes],
            *(it.name for it in attributes if it.interpreted),
        )


class CompiledPairs:
    """A catalogue with a table of trains and one of tracks, as the reference evaluates them."""

    def __init__(self, catalogue: CompiledCatalogue, trains: Table, tracks: Table) -> None:
        self.catalogue = catalogue
        self.tables = {"train": trains, "track": tracks}
        self._explained: dict[tuple[int, ...], Finding | None] = {}
        self._evaluated: dict[tuple[int, ...], Evidence] = {}

    def evidence(self, train: int, track: int) -> Sequence[Evidence]:
        """The reference's value of each criterion, for one row of each table."""
        catalogue, ids, values = self.catalogue, self._ids(train, track), []
        attributes = catalogue.vocabulary.attributes
        if len(self._evaluated) > _MAX_KEPT:
            self._evaluated.clear()
        for index, names in enumerate(catalogue.reads):
            key = (index, *(ids[name] for name in names))
            if (value := self._evaluated.get(key)) is None:
                data = {
                    name: attributes[name].datum(self._value(name, ids[name])) for name in names
                }
                value = self._evaluated[key] = evaluate(catalogue.criteria[index].expression, data)
            values.append(value)
        return values

    def findings(self, train: int, track: int) -> tuple[Finding, ...]:
        """One finding for each criterion that is false or unknown on the pair."""
        catalogue, ids = self.catalogue, self._ids(train, track)
        findings = []
        for index, names in enumerate(catalogue.reads):
            key = (index, *(ids[name] for name in names))
            # Another thread may clear the cache at any time, so it is read only once.
            try:
                finding = self._explained[key]
            except KeyError:
                if len(self._explained) > _MAX_KEPT:
                    self._explained.clear()
                row = {name: self._value(name, ids[name]) for name in names}
                finding = explain(catalogue.criteria[index], row, catalogue.vocabulary.attributes)
                self._explained[key] = finding
            if finding is not None:
                findings.append(finding)
        return tuple(findings)

    def _ids(self, train: int, track: int) -> dict[str, int]:
        """For each attribute, the position of the pair's value among those of its column."""
        rows = {"train": train, "track": track}
        for side, row in rows.items():
            if not 0 <= row < self.tables[side].rows:
                raise IndexError(f"{side} row {row} does not exist")
        return {
            name: self.tables[side].columns[column].ids[rows[side]]
            for name, (side, column) in self.catalogue.columns.items()
        }

    def _value(self, name: str, position: int) -> Any:
        side, column = self.catalogue.columns[name]
        return self.tables[side].columns[column].values[position]


def _outline(node: Expression) -> Any:
    """The expression as JSON, the same in every process."""
    if isinstance(node, Not):
        return ["not", _outline(node.part)]
    if not isinstance(node, Test):
        return [type(node).__name__.lower(), _outline(node.left), _outline(node.right)]
    operands = [sorted(it) if isinstance(it, frozenset) else it for it in (node.left, node.right)]
    order = [[row.code, sorted(row.fits), sorted(row.exceeds)] for row in node.order]
    return [node.name, *operands, order]
