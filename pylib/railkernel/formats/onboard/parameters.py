"""The parameters of the zones, as TOML or JSON."""

from railkernel._arguments import require_type
from railkernel.errors import input_error
from railkernel.formats.parsing.documents import checked, read_json, read_toml
from railkernel.formats.parsing.text import decode
from railkernel.onboard.parameters import Parameters


def parameters_from(data: bytes) -> Parameters:
    """Read the parameters of the zones from bytes. `read_parameters` takes a path.

    Args:
        data: TOML or JSON with fields of `Parameters`.

    Returns:
        The parameters, with defaults for what is left out.

    Raises:
        InputError: If the text is faulty or states nothing, or a field is unknown or out of range.
        TypeError: If `data` is not bytes.
    """
    require_type("data", data, bytes, bytearray, help="read_parameters takes a path")
    is_json = decode(data).lstrip().startswith("{")
    document = read_json(data) if is_json else read_toml(data)
    if not document:
        advice = "write version = 1 to take every default"
        raise input_error("missing-field", "the file states no parameter", help=advice)
    return checked(Parameters, document)
