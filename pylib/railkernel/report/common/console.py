"""Tables on stdout, and progress on a terminal's stderr. Users' text is never read as markup."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Table
from rich.text import Text

from railkernel.errors import printable


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table, with bold headings on a terminal."""
    print(_rendered(headings, rows, Console()))


def table_text(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table as plain text."""
    return _rendered(headings, rows, Console(color_system=None, force_jupyter=False))


def _rendered(headings: Sequence[str], rows: Iterable[Sequence[object]], console: Console) -> str:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(str(cell))) for cell in row))
    if not console.is_terminal:
        console.width = 200
    with console.capture() as captured:
        console.print(table)
    return re.sub(r" +$", "", captured.get(), flags=re.MULTILINE)


@contextmanager
def _task(label: str, total: float | None = None) -> Iterator[Callable[..., None]]:
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        yield partial(progress.update, progress.add_task(label, total=total))


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Show a bar; yields a callback that takes how many are done, and of how many."""
    with _task(label) as update:
        yield lambda done, total: update(completed=done, total=total)


@contextmanager
def counting(noun: str) -> Iterator[Callable[[int], None]]:
    """Show a running count; yields a callback that takes the count."""
    with _task("working") as update:
        yield lambda done: update(description=f"{done:,} {noun}")


@contextmanager
def searching(limit_s: float) -> Iterator[Callable[[float, int | None], None]]:
    """Show a search; yields a callback that takes the seconds spent and the best objective."""
    with _task("searching", limit_s) as update:
        yield lambda seconds, best: update(
            completed=seconds, description="searching" if best is None else f"best so far {best}"
        )
