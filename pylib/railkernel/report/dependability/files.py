"""Writes nets and charts to the user's files, in the format that the suffix names."""

from pathlib import Path
from typing import TYPE_CHECKING

from railkernel._arguments import require_type
from railkernel._io import PathLike, write_file
from railkernel.dependability.petri.net import Net, require_net
from railkernel.errors import input_error
from railkernel.formats.dependability.petri.writing import write_pnml
from railkernel.workflows.dependability import require_path

# These load SciPy, which writing a net does without; so `write_chart` imports them when called.
if TYPE_CHECKING:
    from railkernel.dependability.curves import Curve
    from railkernel.dependability.hazard_results import Hazard, HazardSweep
    from railkernel.dependability.integrity import Integrity
    from railkernel.dependability.sweeps import Sweep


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
    require_path(path)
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


def write_chart(result: "Sweep | Curve | HazardSweep | Hazard | Integrity", path: PathLike) -> None:
    """Draw a result as a chart, as the commands' `--chart` does.

    Args:
        result: A sweep or a hazard rate, which is plotted against the varied parameters; a
            `Curve`, plotted against time; or an `Integrity`, which gives the Stanford diagram.
        path: The file: .svg, .png or .pdf.

    Raises:
        InputError: If the suffix is another, or the file cannot be written.
    """
    from railkernel.dependability.curves import Curve
    from railkernel.dependability.hazard_results import Hazard, HazardSweep
    from railkernel.dependability.integrity import Integrity
    from railkernel.dependability.sweeps import Sweep
    from railkernel.report.dependability import charts

    help = "a net is drawn with write_net"
    require_type("result", result, Sweep, Curve, HazardSweep, Hazard, Integrity, help=help)
    require_path(path)
    suffix = Path(path).suffix
    if isinstance(result, Integrity):
        data = charts.stanford_chart(result, suffix)
    elif isinstance(result, Curve):
        data = charts.curve_chart(result, suffix)
    elif isinstance(result, Sweep):
        data = charts.sweep_chart(result, suffix)
    else:
        data = charts.hazard_chart([result] if isinstance(result, Hazard) else result, suffix)
    write_file(Path(path), data)
