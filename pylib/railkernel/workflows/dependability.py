"""Nets and records of positions, from the user's files and data frames."""

import os
from functools import partial
from typing import TYPE_CHECKING

from railkernel._arguments import require_type
from railkernel._frames import Frame, is_frame
from railkernel._io import PathLike, read_file
from railkernel.dependability.petri.net import Net
from railkernel.formats.dependability.petri.recognise import net_from

# These load SciPy, which reading a net does without; so the functions import them when called.
if TYPE_CHECKING:
    from railkernel.dependability.integrity import Integrity, Positions


def read_net(path: PathLike, name: str | None = None) -> Net:
    """Read a Petri net from a PNML, PIPE or GreatSPN PNPRO file.

    Args:
        path: The file. Its content tells the format.
        name: Which net to read, if the file has several.

    Returns:
        The net.

    Raises:
        InputError: If the file cannot be read, or uses a feature that is not supported.
    """
    require_path(path)
    return read_file(path, partial(net_from, name=name))


def read_positions(path: PathLike) -> "Positions":
    """Read a record of position errors and protection levels from CSV or xlsx.

    Args:
        path: The file, with the columns `position_error`, `protection_level` and optionally
            `time_s`. Other columns are ignored.

    Returns:
        The record, in metres and seconds.

    Raises:
        InputError: If a column is missing, or a cell is faulty or ambiguous.
    """
    from railkernel.formats.dependability.positions import positions_from

    require_path(path, "give the file's path; a data frame goes straight to assess_integrity")
    return read_file(path, positions_from)


def assess_integrity(
    positions: "Positions | Frame",
    alarm_limit_m: float,
    *,
    step_s: float | None = None,
    window_s: float = 15,
    confidence: float = 0.999,
    wanted_lambda_s: float = 1e-5,
) -> "Integrity":
    """Sort recorded positions into the Stanford diagram, and estimate a scenario's rates.

    Args:
        positions: The record: `Positions`, or a pandas or polars data frame with the columns that
            `read_positions` takes. A missing protection level means that there was no position.
        alarm_limit_m: The greatest position error that is still safe.
        step_s: The time between epochs. Only a record without times needs it.
        window_s: How long a position must stay usable to count for continuity.
        confidence: The confidence level of the rates' intervals.
        wanted_lambda_s: The λS per hour for which to say how long a record has to be.

    Returns:
        The counts of states, availability, continuity and rates.

    Raises:
        InputError: If the record is empty or faulty, or a position lacks its error.
    """
    from railkernel.dependability.integrity import Positions, integrity_of
    from railkernel.formats.dependability.positions import positions_from_frame

    record = positions_from_frame(positions) if is_frame(positions) else positions
    help = "give a data frame, or read a file with read_positions(path)"
    require_type("positions", record, Positions, help=help)
    assert isinstance(record, Positions)
    return integrity_of(
        record,
        alarm_limit_m,
        step_s=step_s,
        window_s=window_s,
        confidence=confidence,
        wanted_lambda_s=wanted_lambda_s,
    )


def require_path(path: object, help: str = "give the file's path") -> None:
    """Raise `TypeError` unless the argument is a path."""
    require_type("path", path, str, os.PathLike, help=help)
