"""What one part of the demo has to tell."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple


class Chapter(NamedTuple):
    title: str
    story: Sequence[str]
    """Paragraphs of plain text. Their figures come from the run."""
    table: Sequence[Sequence[str]] = ()
    """Headings, then rows."""
    charts: Sequence[tuple[str, bytes]] = ()
    """A caption and an SVG."""
    commands: Sequence[Sequence[str]] = ()
    """Arguments of `railkernel` that repeat this on the files that the chapter wrote."""
    results: Mapping[str, Any] = {}
    """For `--json`."""
