"""The demo's story, as text for a terminal and as one page."""

import shlex
from collections.abc import Mapping, Sequence
from textwrap import fill, indent
from typing import Any, NamedTuple

from railkernel.errors import printable
from railkernel.report.common.console import print_table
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


def print_chapter(number: int, chapter: Chapter) -> None:
    """Print a chapter's text, table and quotes."""
    print(f"{number}. {chapter.title}\n")
    for paragraph in chapter.story:
        print(printable(fill(paragraph, 100)), end="\n\n")
    if chapter.table:
        print_table(chapter.table[0], chapter.table[1:])
    for quote in chapter.quotes:
        print(printable(indent(quote, "   ")), end="\n\n")


def story_page(chapters: Sequence[Chapter]) -> str:
    """The whole story as one HTML page."""
    return render("story.html", {"chapters": chapters}, FILTERS | {"command": shlex.join})
