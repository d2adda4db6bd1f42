"""The parameters of the zones, as TOML or JSON."""

from railkernel.formats.parsing.documents import checked, read_json, read_toml
from railkernel.formats.parsing.text import decode
from railkernel.onboard.parameters import Parameters


def parameters_from(data: bytes) -> Parameters:
    is_json = decode(data).lstrip().startswith("{")
    return checked(Parameters, read_json(data) if is_json else read_toml(data))
