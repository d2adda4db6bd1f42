"""Tells which runs the criteria cannot tell apart, so that work on one serves for the others."""

from collections.abc import Iterator

from railkernel.reference.criteria.evaluation import evaluate
from railkernel.reference.criteria.expression import Expression, Not, Test, attributes_in
from railkernel.steering.compile.railway import CompiledRailway, CompiledRun
from railkernel.steering.compile.trains import Formation

_NUMBER = "train.number"


class Likeness:
    """Numbers runs so that those which differ only in their times, days and names share one."""

    def __init__(self, railway: CompiledRailway) -> None:
        catalogue = railway.catalogue
        self._attributes = catalogue.vocabulary.attributes
        tests = (test for it in catalogue.criteria for test in _tests(it.expression))
        self._on_number = [test for test in tests if _NUMBER in attributes_in(test)]
        self._numbers: dict[object, int] = {}

    def of(self, run: CompiledRun) -> int:
        """The number of a run's kind."""
        checkpoints = tuple(it._replace(time_s=None) for it in run.compiled.checkpoints)
        key = checkpoints, run.in_force, tuple(map(self._train, run.formations))
        return self._numbers.setdefault(key, len(self._numbers))

    def _train(self, formation: Formation) -> object:
        """Its values, and of its number only what the criteria ask about that."""
        values = formation.values
        number = {_NUMBER: self._attributes[_NUMBER].datum(values[_NUMBER])}
        answers = tuple(
            evaluate(test, number) if list(attributes_in(test)) == [_NUMBER] else formation.number
            for test in self._on_number
        )
        others = (
            (name, self._attributes[name].text(value))
            for name, value in values.items()
            if name != _NUMBER
        )
        return answers, frozenset(others)


def _tests(node: Expression) -> Iterator[Test]:
    if isinstance(node, Test):
        yield node
    elif isinstance(node, Not):
        yield from _tests(node.part)
    else:
        yield from _tests(node.left)
        yield from _tests(node.right)
