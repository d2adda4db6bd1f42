"""The loop that every other theorem about sequences rests on."""

from collections.abc import Iterator
from typing import Any
from unittest.mock import patch

from proofs.claims import Mutant, Obligation, theorem
from proofs.world import World
from railkernel.reference import logic
from railkernel.symbolic.symbols import implies


@theorem(
    Mutant("reference/logic.py", "so_far & claim(item)", "so_far | claim(item)"),
    Mutant("reference/logic.py", "so_far & claim(item)", "claim(item)"),
    Mutant("reference/logic.py", "items, True)", "items, False)"),
)
def every_is_for_all(world: World) -> Iterator[Obligation]:
    """`every` holds exactly if its claim holds of each item, for sequences of any length.

    By induction over the fold: its start, and one step from any position.
    """
    claim = world.function(bool, "claim")
    items: list[Any] = []
    with patch.object(logic, "reduce") as fold:
        result = logic.every(items, claim)
    step, folded, start = fold.call_args.args

    def up_to(end: Any) -> Any:
        return world.for_all(lambda index: implies(index < end, claim(index)))

    position = world.member()
    yield Obligation("it is one fold of all items", folded is items and result is fold.return_value)
    yield Obligation("no item", up_to(0) == start)
    yield Obligation("one more item", step(up_to(position), position) == up_to(position + 1))
