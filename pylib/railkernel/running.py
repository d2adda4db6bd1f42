"""`running_time`: how long a train needs for a path."""

import math
import os
from pathlib import Path
from typing import Any

from railkernel._arguments import require_type
from railkernel._io import PathLike, write_file
from railkernel.errors import input_error
from railkernel.model.timetable import Margin
from railkernel.model.track import Track
from railkernel.model.train import RollingStock
from railkernel.workflows.running_time import Drive, drive, formation_of, path_of, stock_of


class RunningTime:
    """A train's fastest run over a path. `running_time` returns one.

    It is true in an `if` only if the train reaches the end. It can be pickled.
    """

    def __init__(self, drive: Drive) -> None:
        self._drive = drive

    @property
    def time_s(self) -> float | None:
        """The running time with its margin; `None` if the train stalls."""
        return None if self.shortest_s is None else self.shortest_s + self._drive.margin_s

    @property
    def shortest_s(self) -> float | None:
        """The running time without a margin; `None` if the train stalls."""
        return self._drive.samples[-1].time_s if self else None

    @property
    def stall_m(self) -> float | None:
        """The position on the path at which the train stalls, if it does."""
        return self._drive.stall_m

    @property
    def assumptions(self) -> tuple[str, ...]:
        """In words, each figure that the inputs lack, and what was taken for it."""
        return tuple(self._drive.assumptions)

    def write_chart(self, path: PathLike) -> None:
        """Draw the speed over distance, with the speed limits and the height of the line.

        Args:
            path: The file, ending in .svg, .png or .pdf.

        Raises:
            InputError: It ends otherwise, or cannot be written.
        """
        from railkernel.report.steering.speed_chart import speed_chart

        write_file(Path(path), speed_chart(self._drive, self._headline(), Path(path).suffix))

    def to_dict(self) -> dict[str, Any]:
        """The object that `railkernel running-time --json` prints.

        `points` has the time and speed of the fastest run at each of the path's points of interest.
        """
        return {
            "train": self._drive.train,
            "path": self._drive.path.track.id,
            "length_m": self._drive.path.track.length_mm / 1000,
            "time_s": self.time_s,
            "shortest_s": self.shortest_s,
            "peak_speed_kmh": max(sample.speed_kmh for sample in self._drive.samples),
            "stall_m": self.stall_m,
            "points": [passing._asdict() for passing in self._drive.passings],
            "assumptions": list(self.assumptions),
        }

    def to_records(self) -> list[dict[str, float]]:
        """The fastest run, step by step: position_m, time_s and speed_kmh.

        The acceleration is constant from each row to the next.
        """
        return [sample._asdict() for sample in self._drive.samples]

    def __bool__(self) -> bool:
        return self.stall_m is None

    def __repr__(self) -> str:
        return f"<RunningTime: {self._headline()}>"

    def __str__(self) -> str:
        return "\n".join([self._headline(), *(f"assumed: {it}" for it in self.assumptions)])

    def _headline(self) -> str:
        track = self._drive.path.track
        run = f"{self._drive.train} on {track.id} ({track.length_mm / 1e6:g} km)"
        if self.time_s is None:
            return f"{run} stalls at {self.stall_m:.0f} m"
        minutes, seconds = divmod(round(self.time_s), 60)
        margin = f", with a margin of {self._drive.margin_s:.1f} s" if self._drive.margin_s else ""
        return f"{run} takes {self.time_s:.1f} s ({minutes} min {seconds} s){margin}"


def running_time(
    rolling_stock: PathLike | RollingStock,
    path: PathLike | Track,
    *,
    train: str | None = None,
    path_id: str | None = None,
    initial_speed_kmh: float = 0,
    margin: Margin | None = None,
) -> RunningTime:
    """Work out how long a train needs from the begin of a path to a stop at its end.

    Args:
        rolling_stock: A file of rolling stock in any format that is read, or a `RollingStock`.
        path: A running path in railtoolkit's YAML, or a `Track`.
        train: The id of the train, if the file has several.
        path_id: The id of the path, if the file has several.
        initial_speed_kmh: The speed at the begin.
        margin: What to add to the shortest running time.

    Returns:
        The time, or where the train stalls; the speed along the path; and what was assumed.

    Raises:
        InputError: A file cannot be read, or the initial speed is more than the path allows.
        TypeError: An argument is of another type.
    """
    require_type("rolling_stock", rolling_stock, RollingStock, str, os.PathLike)
    require_type("path", path, Track, str, os.PathLike)
    require_type("initial_speed_kmh", initial_speed_kmh, int, float)
    require_type("margin", margin, Margin, None, help="write Margin(percent=5)")
    if not 0 <= initial_speed_kmh < math.inf:
        raise input_error("bad-value", f"the initial speed cannot be {initial_speed_kmh} km/h")
    formation = formation_of(stock_of(rolling_stock, train), rolling_stock)
    line = path_of(path, path_id)
    return RunningTime(drive(formation, line, float(initial_speed_kmh), margin or Margin()))
