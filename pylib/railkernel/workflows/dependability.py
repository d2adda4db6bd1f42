"""Nets, records of positions and charts, from and to the user's files and data frames."""

import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from railkernel._arguments import require_type
from railkernel._frames import Frame, is_frame
from railkernel._io import PathLike, read_file, write_file
from railkernel.dependability.petri.net import Net, require_net
from railkernel.errors import input_error
from railkernel.formats.dependability.petri.recognise import net_from
from railkernel.formats.dependability.petri.writing import write_pnml

# These load SciPy, which reading a net does without; so the functions import them when called.
if TYPE_CHECKING:
    from railkernel.dependability.hazard_results import Hazard, HazardSweep
    from railkernel.dependability.integrity import Integrity, Positions
    from railkernel.dependability.sweeps import Sweep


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
    _require_path(path)
    return read_file(path, partial(net_from, name=name))


def write_net(net: Net, path: PathLike) -> None:
    """Write a net as PNML, or draw it.

    Args:
        net: The net.
        path: The file. Its suffix chooses PNML (.pnml, .xml), a picture (.svg, .png, .pdf) or input
            for Graphviz (.dot).

    Raises:
        InputError: If the suffix is unknown, the net is faulty or too large to draw, or the file
            cannot be written.
    """
    require_net(net)
    _require_path(path)
    suffix = Path(path).suffix.lower()
    if suffix in (".pnml", ".xml"):
        data = write_pnml(net)
    elif suffix in (".svg", ".png", ".pdf", ".dot"):
        from railkernel.report.dependability.drawing import as_dot, drawing

        data = as_dot(net) if suffix == ".dot" else drawing(net, suffix)
    else:
        message = f"a net is written as .pnml, .svg, .png, .pdf or .dot, not {suffix or 'nameless'}"
        raise input_error("unknown-format", message)
    write_file(Path(path), data)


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

    _require_path(path, "give the file's path; a data frame goes straight to assess_integrity")
    return read_file(path, positions_from)


def assess_integrity(
    positions: "Positions | Frame",
    alarm_limit_m: float,
    *,
    step_s: float | None = None,
    window_s: float = 15,
    confidence: float = 0.999,
) -> "Integrity":
    """Sort recorded positions into the Stanford diagram, and estimate a scenario's rates.

    Args:
        positions: The record: `Positions`, or a pandas or polars data frame with the columns that
            `read_positions` takes. A missing protection level means that there was no position.
        alarm_limit_m: The greatest position error that is still safe.
        step_s: The time between epochs. Only a record without times needs it.
        window_s: How long a position must stay usable to count for continuity.
        confidence: The confidence level of the rates' intervals.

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
        record, alarm_limit_m, step_s=step_s, window_s=window_s, confidence=confidence
    )


def write_chart(result: "Sweep | HazardSweep | Hazard | Integrity", path: PathLike) -> None:
    """Draw a result as a chart, as the commands' `--chart` does.

    Args:
        result: A sweep or a hazard rate, which is plotted against the varied parameters; or an
            `Integrity`, which gives the Stanford diagram.
        path: The file: .svg, .png or .pdf.

    Raises:
        InputError: If the suffix is another, or the file cannot be written.
    """
    from railkernel.dependability.hazard_results import Hazard, HazardSweep
    from railkernel.dependability.integrity import Integrity
    from railkernel.dependability.sweeps import Sweep
    from railkernel.report.dependability import charts

    help = "a net is drawn with write_net"
    require_type("result", result, Sweep, HazardSweep, Hazard, Integrity, help=help)
    _require_path(path)
    suffix = Path(path).suffix
    if isinstance(result, Integrity):
        data = charts.stanford_chart(result, suffix)
    elif isinstance(result, Sweep):
        data = charts.sweep_chart(result, suffix)
    else:
        data = charts.hazard_chart([result] if isinstance(result, Hazard) else result, suffix)
    write_file(Path(path), data)


def _require_path(path: object, help: str = "give the file's path") -> None:
    require_type("path", path, str, os.PathLike, help=help)
