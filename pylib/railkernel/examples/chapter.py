"""The demo's story, as text for a terminal and as one page."""

import shlex
from collections.abc import Mapping, Sequence
from textwrap import fill, indent
from typing import Any, NamedTuple

from railkernel.errors import printable
from railkernel.report.common.console import table_text
from railkernel.report.common.html import render
from railkernel.report.steering.page import FILTERS
from railkernel.steering.generator.proposal import Proposal


class Chapter(NamedTuple):
    """One part of the demo's story, with what it shows."""

    title: str
    headline: tuple[str, str]
    """A figure, and what it is."""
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
    quotes: Sequence[str] = ()
    """What railkernel itself says."""
    proposals: Sequence[Proposal] = ()


def chapter_text(number: int, chapter: Chapter) -> str:
    """A chapter's story, table and quotes, for a terminal."""
    parts = [f"{number}. {chapter.title}\n"]
    parts += [printable(fill(paragraph, 100)) + "\n" for paragraph in chapter.story]
    if chapter.table:
        parts.append(table_text(chapter.table[0], chapter.table[1:]))
    parts += [printable(indent(quote, "   ")) + "\n" for quote in chapter.quotes]
    return "\n".join(parts)


def story_page(chapters: Sequence[Chapter]) -> str:
    """The whole story as one HTML page."""
    return render("story.html", {"chapters": chapters}, FILTERS | {"command": shlex.join})
