"""How long and wide the zones are at each speed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from railkernel.errors import input_error
from railkernel.onboard.parameters import Parameters, parameters_or_default
from railkernel.onboard.plain import number
from railkernel.onboard.reaction import HAZARDS
from railkernel.reference.zones.rules import Dimensions, can_brake, dimensions

_STEP_KMH = 5


@dataclass(frozen=True, repr=False)
class ZoneTable:
    """The dimensions of the zones, from a standstill to the top speed."""

    dimensions: Mapping[float, Dimensions]
    """The dimensions by speed in km/h: every 5 km/h, and the top speed."""
    parameters: Parameters
    """The figures from which they follow."""

    def to_records(self) -> list[dict[str, Any]]:
        """List the speeds as rows for a data frame.

        Returns:
            One flat dict for each speed, with `speed_kmh` and the fields of `Dimensions`.
        """
        return [{"speed_kmh": speed, **it._asdict()} for speed, it in self.dimensions.items()]

    def to_dict(self) -> dict[str, Any]:
        """Convert the table for JSON.

        Returns:
            What `railkernel onboard zones --json` prints.
        """
        return {"zones": self.to_records(), "parameters": self.parameters.model_dump(mode="json")}

    def __repr__(self) -> str:
        return f"<ZoneTable: {len(self.dimensions)} speeds up to {max(self.dimensions):g} km/h>"

    def __str__(self) -> str:
        return "\n".join(
            f"{speed:g} km/h: zone 1 ends at {size.zone_1_m:.1f} m, zone 3 at "
            f"{size.zone_3_m:.1f} m, and zone 2 is {size.zone_2_m:.2f} m wide"
            for speed, size in self.dimensions.items()
        )


def zone_table(
    parameters: Parameters | None = None, *, gradient_permille: float = 0.0
) -> ZoneTable:
    """Work out how long and wide the zones are at each speed.

    Args:
        parameters: The figures of the train and its sensors; the defaults if left out.
        gradient_permille: The gradient of the line; downhill is negative.

    Returns:
        The table that `railkernel onboard zones` prints.

    Raises:
        InputError: If the gradient is no number, or too steep for the service brake.
    """
    parameters, gradient = parameters_or_default(parameters), number(gradient_permille)
    if not math.isfinite(gradient):
        raise input_error("bad-value", f"the gradient must be a number, not {gradient_permille!r}")
    if not can_brake(parameters, gradient):
        raise input_error("bad-value", HAZARDS["too-steep"])
    top_kmh = parameters.top_speed_kmh
    speeds = [*range(0, math.ceil(top_kmh), _STEP_KMH), top_kmh]
    sizes = {it: dimensions(parameters, it / 3.6, gradient, 0.0) for it in speeds}
    return ZoneTable(sizes, parameters)
