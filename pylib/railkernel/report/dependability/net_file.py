"""A net as a file: PNML, or a drawing."""

from pathlib import Path

from railkernel._io import PathLike, write_file
from railkernel.dependability.petri.net import Net
from railkernel.errors import input_error
from railkernel.formats.dependability.petri.writing import write_pnml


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
        raise input_error("unknown-format", message)
    write_file(Path(path), data)
