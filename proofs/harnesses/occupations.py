"""The loop of the sweep, around the step that `specs/dispatch.py` proves."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations, product
from typing import Any

from proofs.claims import Mutant, comparison, contract
from railkernel.dispatch.conflicts.columns import overlapping_pairs
from railkernel.reference.occupation.blocking_times import Occupation, conflicts

fault = partial(Mutant, "reference/occupation/blocking_times.py")
_LOOP_FAULTS = (
    fault("range(place + 1, len(rows))", "range(place + 1, min(place + 2, len(rows)))"),
    fault("if not goes_on:", "if not reports:"),
)


def all_pairs(rows: list[Occupation]) -> list[tuple[int, int]]:
    return [
        (i, j)
        for (i, a), (j, b) in combinations(enumerate(rows), 2)
        if a.resource == b.resource and a.train != b.train and a.begin < b.end and b.begin < a.end
    ]


@contract(*_LOOP_FAULTS, bound="3 occupations of one resource")
def the_sweep_visits_every_pair(
    begins: tuple[int, int, int], ends: tuple[int, int, int], is_shared: bool
) -> bool:
    """The whole sweep, with its sorting and its loops, reports what comparing all pairs does.

    pre: begins[0] < ends[0] and begins[1] < ends[1] and begins[2] < ends[2]
    post: __return__
    """
    trains = (0, 0 if is_shared else 1, 2)
    rows = [Occupation(0, *it) for it in zip(trains, begins, ends, strict=True)]
    return sorted((min(it), max(it)) for it in conflicts(rows)) == all_pairs(rows)


@comparison(*_LOOP_FAULTS, fault("first, rows[later]", "rows[later], first"))
def both_engines_sweep_every_small_table() -> Iterator[tuple[Any, Any, Any]]:
    """On all tables of three occupations over two trains and five instants, set side by side as
    resources, kernel and reference report the same pairs in the same order.
    """
    single = [(train, *ends) for train in (0, 1) for ends in combinations(range(5), 2)]
    tables = list(product(single, repeat=3))
    rows = [Occupation(number, *it) for number, table in enumerate(tables) for it in table]
    found = list(map(tuple, overlapping_pairs(*zip(*rows, strict=True)).tolist()))
    yield f"{len(tables)} tables", hash(tuple(found)), hash(tuple(conflicts(rows)))
