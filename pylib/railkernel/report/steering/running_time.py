"""What `railkernel running-time` prints."""

from collections.abc import Mapping, Sequence
from typing import Any

from railkernel.errors import printable
from railkernel.report.common.console import print_table


def print_running_time(summary: str, points: Sequence[Mapping[str, Any]]) -> None:
    """Print the points of interest, if there are any, and then the summary."""
    if points:
        rows = [
            [point["name"], _figure(point["position_m"]), point["part"]]
            + [_figure(point[key]) for key in ("time_s", "speed_kmh")]
            for point in points
        ]
        print_table(("Point", "At (m)", "Passed by", "After (s)", "Speed (km/h)"), rows)
    print(printable(summary))


def _figure(value: float | None) -> str:
    return "-" if value is None else f"{value:.1f}"
