"""Many simulated encounters, and what came of them."""

import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from railkernel._arguments import require_type
from railkernel.engine import Engine
from railkernel.errors import input_error
from railkernel.onboard.parameters import Parameters, parameters_or_default
from railkernel.onboard.plain import number
from railkernel.onboard.reaction import BRAKES
from railkernel.onboard.simulation import encounters, passes
from railkernel.onboard.simulation.loop import Encounter

MAX_ENCOUNTERS = 1_000_000
MAX_BRAKE_SHARE = 2
NEEDLESS_PERCENT = 1


@dataclass(frozen=True, repr=False)
class Trial:
    """The result of simulated encounters.

    It is true in an `if` only if none was a collision, and under 1% of harmless passes braked.
    """

    encounters: tuple[Encounter, ...]
    """Each encounter, in the order of the seeds."""
    harmless: bool = False
    """Whether they were harmless passes, for which the train should not brake."""

    @property
    def needless_seeds(self) -> list[int]:
        """The seeds of the harmless passes in which the train braked."""
        return [it.seed for it in self.encounters if self.harmless and it.brake != "none"]

    @property
    def warning_delay_s(self) -> dict[str, float] | None:
        """The `mean`, 95th percentile (`p95`) and `most` of the encounters' warning delays."""
        delays = sorted(it.warning_delay_s for it in self.encounters if it.warning_delay_s)
        if not delays:
            return None
        p95_s = delays[len(delays) * 95 // 100]
        return {"mean": statistics.fmean(delays), "p95": p95_s, "most": delays[-1]}

    @property
    def colliding_seeds(self) -> list[int]:
        """The seeds of the encounters that ended in a collision, with which to repeat them."""
        return [it.seed for it in self.encounters if it.collided]

    def to_dict(self) -> dict[str, Any]:
        """Sum the encounters up for JSON, in all and by kind.

        Returns:
            What `railkernel onboard encounters --json` prints.
        """
        kinds = passes.KINDS if self.harmless else encounters.KINDS
        by_kind = {kind: [it for it in self.encounters if it.kind == kind] for kind in kinds}
        return _tally(self.encounters) | {
            "kinds": {kind: _tally(some) for kind, some in by_kind.items() if some},
            "colliding_seeds": self.colliding_seeds,
            "needless_seeds": self.needless_seeds,
            "warning_delay_s": self.warning_delay_s,
        }

    def to_records(self) -> list[dict[str, Any]]:
        """List the encounters as rows for a data frame.

        Returns:
            One flat dict for each encounter, with the fields of `Encounter` and `collided`.
        """
        return [it._asdict() | {"collided": it.collided} for it in self.encounters]

    def __bool__(self) -> bool:
        is_rare = len(self.needless_seeds) * 100 < NEEDLESS_PERCENT * len(self.encounters)
        return not self.colliding_seeds and is_rare

    def __repr__(self) -> str:
        return f"<Trial: {self}>"

    def __str__(self) -> str:
        if self.harmless:
            return f"{len(self.encounters)} harmless passes, {len(self.needless_seeds)} braked"
        return f"{len(self.encounters)} encounters, {len(self.colliding_seeds)} collisions"


def simulate_encounters(
    count: int = 1000,
    parameters: Parameters | None = None,
    *,
    seed: int = 0,
    brake_share: float = 1.0,
    harmless: bool = False,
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
        harmless: Whether to pass people and things for which the train should not brake.
        engine: Who decides: the `"rust"` kernel, the `"python"` reference, or `"both"`, which must
            agree.
        progress: Called after each encounter, with the number done and `count`.

    Returns:
        Every encounter; true in an `if` only if none ended in a collision, and under 1% of
            harmless passes braked.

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
    done = []
    for index in range(count):
        if harmless:
            done.append(passes.harmless_pass(seed + index, parameters, engine))
        else:
            done.append(encounters.encounter(seed + index, parameters, float(brake_share), engine))
        if progress:
            progress(index + 1, count)
    return Trial(tuple(done), bool(harmless))


def _tally(some: Sequence[Encounter]) -> dict[str, Any]:
    return {
        "encounters": len(some),
        "collisions": sum(1 for it in some if it.collided),
        "least_clearance_m": min((it.clearance_m for it in some), default=None),
        "brakes": {brake: sum(1 for it in some if it.brake == brake) for brake in BRAKES},
    }
