"""What `inspect` found, as text."""

from railkernel.errors import printable
from railkernel.formats.parsing.accounting import unread_text
from railkernel.inspection.inspection import Inspection, value_text
from railkernel.report.common.console import print_table

_MAX_LEFT_OUT = 20
_APART = (
    "not_read",
    "left_out",
    "missing_facts",
    "notes",
    "warnings",
    "routes_without_entry_signal",
    "unread_fields",
    "irrelevant_fields",
)


def print_inspection(inspection: Inspection) -> None:
    """Print what a file holds, then which facts it lacks, then what was left out of it."""
    summary = inspection.to_dict()
    held = (
        (name.replace("_", " "), value_text(value))
        for name, value in summary.items()
        if name not in _APART
    )
    print_table(next(held), held)
    if missing := inspection.to_records():
        rows = ((it["attribute"], "{unknown} of {of} {in}".format(**it)) for it in missing)
        print_table(("the criteria read", "which is unknown in"), rows)
    left_out = summary.get("left_out", [])
    lines = [f"left out: {it}" for it in left_out[:_MAX_LEFT_OUT]]
    if len(left_out) > _MAX_LEFT_OUT:
        lines.append("--json lists what else is left out")
    lines += [f"warning: {it}" for it in summary.get("warnings", ())]
    lines += [f"warning: {unread_text(it)}" for it in summary.get("unread_fields", ())]
    if bare := summary.get("routes_without_entry_signal"):
        more = ", and more in --json" if len(bare) > _MAX_LEFT_OUT else ""
        lines.append(f"routes that begin at no signal: {', '.join(bare[:_MAX_LEFT_OUT])}{more}")
    if count := len(summary.get("irrelevant_fields", ())):
        lines.append(
            f"{count} kinds of field bear on no answer; --json lists them, with the reasons"
        )
    if summary.get("not_read"):
        lines.append(f"not read: {value_text(summary['not_read'])}")
    lines += [f"note: {it}" for it in summary.get("notes", ())]
    for line in lines:
        print(printable(line))
