"""Many simulated encounters, and what came of them."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from railkernel._arguments import require_type
from railkernel.engine import Engine
from railkernel.errors import input_error
from railkernel.onboard.parameters import Parameters, parameters_or_default
from railkernel.onboard.plain import number
from railkernel.onboard.simulation.encounters import KINDS, Encounter, encounter

MAX_ENCOUNTERS = 1_000_000
MAX_BRAKE_SHARE = 2


@dataclass(frozen=True, repr=False)
class Trial:
    """The result of simulated encounters. It is true in an `if` only if none was a collision."""

    encounters: tuple[Encounter, ...]
    """Each encounter, in the order of the seeds."""

    @property
    def colliding_seeds(self) -> list[int]:
        """The seeds of the encounters that ended in a collision, with which to repeat them."""
        return [it.seed for it in self.encounters if it.collided]

    def to_dict(self) -> dict[str, Any]:
        """Sum the encounters up for JSON, in all and by kind.

        Returns:
            What `railkernel onboard encounters --json` prints.
        """
        by_kind = {kind: [it for it in self.encounters if it.kind == kind] for kind in KINDS}
        return _tally(self.encounters) | {
            "kinds": {kind: _tally(some) for kind, some in by_kind.items() if some},
            "colliding_seeds": self.colliding_seeds,
        }

    def to_records(self) -> list[dict[str, Any]]:
        """List the encounters as rows for a data frame.

        Returns:
            One flat dict for each encounter, with the fields of `Encounter` and `collided`.
        """
        return [it._asdict() | {"collided": it.collided} for it in self.encounters]

    def __bool__(self) -> bool:
        return not self.colliding_seeds

    def __repr__(self) -> str:
        return f"<Trial: {self}>"

    def __str__(self) -> str:
        return f"{len(self.encounters)} encounters, {len(self.colliding_seeds)} collisions"


def simulate_encounters(
    count: int = 1000,
    parameters: Parameters | None = None,
    *,
    seed: int = 0,
    brake_share: float = 1.0,
    engine: Engine = "rust",
    progress: Callable[[int, int], None] | None = None,
) -> Trial:
    """Drive a simulated train under the supervisor toward people and things, many times.

    Each encounter draws its line, speed, errors and delays from its seed, within the parameters.

    Args:
        count: How many encounters, from 1 to 1,000,000.
        parameters: The figures of the train and its sensors; the defaults if left out.
        seed: The seed of the first encounter; each further one has the next.
        brake_share: The share of the promised emergency brake that acts, from 0 to 2.
        engine: Who decides: the `"rust"` kernel, the `"python"` reference, or `"both"`, which must
            agree.
        progress: Called after each encounter, with the number done and `count`.

    Returns:
        Every encounter; true in an `if` only if none ended in a collision.

    Raises:
        InputError: If `count`, `seed` or `brake_share` is out of range.
    """
    require_type("count", count, int)
    require_type("seed", seed, int)
    parameters = parameters_or_default(parameters)
    if not 1 <= count <= MAX_ENCOUNTERS:
        raise input_error("bad-value", f"count must be from 1 to {MAX_ENCOUNTERS}, not {count}")
    if seed < 0:
        raise input_error("bad-value", f"seed must be 0 or more, not {seed}")
    if not 0 <= number(brake_share) <= MAX_BRAKE_SHARE:
        message = f"brake_share must be from 0 to {MAX_BRAKE_SHARE}, not {brake_share!r}"
        raise input_error("bad-value", message)
    encounters = []
    for index in range(count):
        encounters.append(encounter(seed + index, parameters, float(brake_share), engine))
        if progress:
            progress(index + 1, count)
    return Trial(tuple(encounters))


def _tally(encounters: Sequence[Encounter]) -> dict[str, Any]:
    return {
        "encounters": len(encounters),
        "collisions": sum(1 for it in encounters if it.collided),
        "least_clearance_m": min((it.clearance_m for it in encounters), default=None),
        "brakes": dict(sorted(Counter(it.brake for it in encounters).items())),
    }
