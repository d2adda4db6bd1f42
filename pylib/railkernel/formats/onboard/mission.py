"""A mission, as JSON or TOML."""

from railkernel.formats.parsing.documents import checked, read_json, read_toml
from railkernel.formats.parsing.text import decode
from railkernel.onboard.mission import Mission


def mission_from(data: bytes) -> Mission:
    """Read a mission from bytes."""
    is_json = decode(data).lstrip().startswith("{")
    return checked(Mission, read_json(data) if is_json else read_toml(data))
