"""Recognises the format of a net by its content, and reads it."""

from collections import Counter
from typing import Any

from railkernel.dependability.petri.net import Net
from railkernel.errors import InputError, input_error
from railkernel.formats.dependability.petri import pnml, pnpro
from railkernel.formats.parsing.text import is_xml
from railkernel.formats.parsing.xml import Element, name_of, read_xml


def net_from(data: bytes, name: str | None = None) -> Net:
    """Read a net from a file's bytes. `name` chooses among the nets of one file."""
    root = read_xml(data)
    if (kind := _format(root)) is None:
        if tool := _other_tool(root):
            help = "export the net as PNML, or build it with railkernel.dependability.Net"
            raise input_error(
                "unsupported", f"this is a net of {tool}, which is not read", help=help
            )
        message = f"<{name_of(root)}> does not start a Petri net"
        raise input_error(
            "unknown-format", message, help="nets are PNML, PIPE or GreatSPN PNPRO files"
        )
    return pnpro.read_pnpro(root, name) if kind == "PNPRO" else pnml.read_pnml(root, name)


def summarise_nets(data: bytes) -> dict[str, Any] | None:
    """For `inspect`: the `format` and the `nets`, each with its counts or with its `problems`.

    `None` if this is no file of nets. A file whose only net cannot be read raises `InputError`.
    """
    if not is_xml(data) or (kind := _format(root := read_xml(data))) is None:
        return None
    module, read = (pnpro, pnpro.read_pnpro) if kind == "PNPRO" else (pnml, pnml.read_pnml)
    if len(names := [names[0] for _, names in module.nets_in(root)]) < 2:
        return {"format": kind, "nets": [_summary(read(root, None))]}
    nets = []
    for name in names:
        try:
            nets.append(_summary(read(root, name)))
        except InputError as error:
            nets.append({"name": name, "problems": list(map(str, error.problems))})
    return {"format": kind, "nets": nets}


def _format(root: Element) -> str | None:
    if name_of(root) == "project" and pnpro.nets_in(root):
        return "PNPRO"
    if name_of(root) == "pnml":
        return "PIPE" if pnml.is_pipe(root) else "PNML"
    return None


def _other_tool(root: Element) -> str | None:
    """The name of the tool that wrote this file, if it is one of nets that is not read."""
    marks = " ".join([str(root.tag), *root.attrib.values()]).lower()
    if name_of(root) == "net" and any(it in marks for it in ("timenet", "edspn", "scpn")):
        return "TimeNET"
    return "ORIS" if name_of(root) == "tpn-editor" or "oris-tool" in marks else None


def _summary(net: Net) -> dict[str, Any]:
    return {
        "name": net.name,
        "places": len(net.places),
        "transitions": len(net.transitions),
        "arcs": sum(len(it.links) for it in net.transitions.values()),
        "delays": dict(Counter(it.delay for it in net.transitions.values())),
        "parameters": {name: it and str(it) for name, it in net.parameters.items()},
    }
