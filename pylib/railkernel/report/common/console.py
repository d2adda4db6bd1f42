"""Tables on stdout, and callbacks that report progress. Users' text is never read as markup."""

import os
import re
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from railkernel._progress import doing
from railkernel.errors import printable

_WIDTH_IN_A_FILE = 200
_GAP = "   "
_ONE_CELL_EACH = re.compile("[ -~\xa1-\xac\xae-\u02ff\u0370-\u0482\u2010-\u2027\u2190-\u22ff]*")
"""Latin, Greek, Cyrillic, punctuation and mathematical signs, on one line."""


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table, with bold headings on a terminal."""
    print(_rendered(headings, rows, bold=True))


def table_text(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table as plain text."""
    return _rendered(headings, rows, bold=False)


def _rendered(headings: Sequence[str], rows: Iterable[Sequence[object]], *, bold: bool) -> str:
    """Rich takes longer to load than a small job, so it gets only the tables that need it."""
    cells = [[printable(str(cell)) for cell in row] for row in rows]
    is_terminal = bool(sys.stdout) and sys.stdout.isatty()
    width = shutil.get_terminal_size().columns if is_terminal else _WIDTH_IN_A_FILE
    bold = bold and is_terminal and os.name == "posix" and os.environ.get("TERM") != "dumb"
    text = _aligned(headings, cells, width, bold=bold) or _folded(headings, cells, width, bold=bold)
    return re.sub(r" +$", "", text, flags=re.MULTILINE)


def _aligned(
    headings: Sequence[str], rows: Sequence[Sequence[str]], width: int, *, bold: bool
) -> str | None:
    """The table, if padding its cells is all that it takes."""
    lines, encoding = [headings, *rows], getattr(sys.stdout, "encoding", None) or "utf-8"
    if not encoding.lower().startswith("utf") or not all(
        len(line) == len(headings) and _ONE_CELL_EACH.fullmatch("".join(line)) for line in lines
    ):
        return None
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    head, *body = (_GAP.join(map(str.ljust, line, widths)) for line in lines)
    if len(head) > width or not all(widths):
        return None
    top = f"\x1b[1m{head.rstrip()}\x1b[0m" if bold else head
    return "\n".join([top, "\N{BOX DRAWINGS LIGHT HORIZONTAL}" * len(head), *body, ""])


def _folded(
    headings: Sequence[str], rows: Sequence[Sequence[str]], width: int, *, bold: bool
) -> str:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings:
        table.add_column(Text(heading), overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console(color_system="auto" if bold else None, force_jupyter=False, width=width)
    with console.capture() as captured:
        console.print(table)
    return captured.get()


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Show a bar; yields a callback that takes how many are done, and of how many."""
    with doing(label) as step:

        def update(done: int, total: int) -> None:
            step.share = done / total if total else None

        yield update


@contextmanager
def counting(noun: str) -> Iterator[Callable[[int], None]]:
    """Show a running count; yields a callback that takes the count."""
    with doing("working") as step:

        def update(done: int) -> None:
            step.text = f"{done:,} {noun}"

        yield update


@contextmanager
def searching(limit_s: float) -> Iterator[Callable[[float, int | None], None]]:
    """Show a search; yields a callback that takes the seconds spent and the best objective."""
    with doing("searching") as step:

        def update(seconds: float, best: int | None) -> None:
            step.text = "searching" if best is None else f"searching, best so far {best}"
            step.share = seconds / limit_s if limit_s > 0 else None

        yield update
