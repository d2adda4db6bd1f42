"""Nets and records of positions, on disk."""

from functools import partial
from pathlib import Path

from railkernel.dependability.integrity import Positions
from railkernel.dependability.net import Net
from railkernel.errors import refuse
from railkernel.files import PathLike, read_file, write_file
from railkernel.formats import positions
from railkernel.formats.petri.recognise import net_from
from railkernel.formats.petri.writing import write_pnml


def read_net(path: PathLike, name: str | None = None) -> Net:
    """PNML, PIPE or GreatSPN PNPRO. `name` chooses among the nets of one file."""
    return read_file(path, partial(net_from, name=name))


def write_net(net: Net, path: PathLike) -> None:
    """By the suffix: PNML (.pnml, .xml), or a drawing (.svg, .png, .pdf, or .dot for Graphviz)."""
    suffix = Path(path).suffix.lower()
    if suffix in (".pnml", ".xml"):
        data = write_pnml(net)
    elif suffix in (".svg", ".png", ".pdf", ".dot"):
        from railkernel.report.dependability.drawing import as_dot, drawing

        data = as_dot(net) if suffix == ".dot" else drawing(net, suffix)
    else:
        message = f"a net is written as .pnml, .svg, .png, .pdf or .dot, not {suffix or 'nameless'}"
        raise refuse("unknown-format", message)
    write_file(Path(path), data)


def read_positions(path: PathLike) -> Positions:
    """CSV or xlsx."""
    return read_file(path, positions.read_positions)
