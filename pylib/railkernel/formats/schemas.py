"""The schemas of railkernel's own formats."""

from railkernel.errors import require_known
from railkernel.formats.railway import native
from railkernel.formats.steering import plan_xml


def schema(name: str) -> str:
    """Get the schema of one of railkernel's own formats.

    Args:
        name: `"network"`, `"timetable"`, `"settings"`, `"plan"` or `"plan-xml"`.

    Returns:
        The text of its JSON Schema, or of the XSD for plan XML.

    Raises:
        InputError: There is no such schema.
    """
    require_known("schema", name, [*native.SCHEMAS, "plan-xml"])
    return plan_xml.schema_text() if name == "plan-xml" else native.schema_text(name)
