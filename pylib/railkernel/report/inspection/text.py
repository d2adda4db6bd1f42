"""What `inspect` found, as text."""

from typing import Any

from railkernel.errors import printable
from railkernel.report.common.console import print_table

_MAX_SHOWN = 20
_APART = ("not_read", "left_out", "missing_facts", "notes")


def print_summary(summary: dict[str, Any]) -> None:
    held = (
        (name.replace("_", " "), _text(it)) for name, it in summary.items() if name not in _APART
    )
    print_table(next(held), held)
    if missing := summary.get("missing_facts"):
        rows = ((it["attribute"], "{unknown} of {of} {in}".format(**it)) for it in missing)
        print_table(("the criteria read", "which is unknown in"), rows)
    left_out = summary.get("left_out", [])
    lines = [f"left out: {it}" for it in left_out[:_MAX_SHOWN]]
    lines += ["--json lists what else is left out"] * (len(left_out) > _MAX_SHOWN)
    lines += [f"not read: {_text(summary['not_read'])}"] if summary.get("not_read") else []
    for line in (*lines, *(f"note: {it}" for it in summary.get("notes", ()))):
        print(printable(line))


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name.replace('_', ' ')}: {_text(it)}" for name, it in value.items())
    if isinstance(value, list):
        return ("\n" if value and isinstance(value[0], dict) else ", ").join(map(_text, value))
    return ("no", "yes")[value] if isinstance(value, bool) else str(value)
