"""What is raised for bad input. docs/errors.md lists the codes."""

import difflib
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

_MAX_PROBLEMS_SHOWN = 20
_MAX_NAMES_SEARCHED = 5000


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input: a stable code, the cause, where it is, and what to do."""

    code: str
    """The kind of problem, such as `unknown-name`. Codes do not change between releases."""
    message: str
    """The cause, in words."""
    file: str | None = None
    """The file, if the input came from one."""
    place: str | None = None
    """Where in the input, such as a line or `tracks[3].length_mm`."""
    help: str | None = None
    """What to do about it, if that is known."""

    def __str__(self) -> str:
        line = ": ".join(part for part in (self.file, self.place, self.message) if part)
        return f"{line}\n  help: {self.help}" if self.help else line


InputProblem = Problem
"""The better name of `Problem`, which is easily confused with `dispatch.Problem`."""


class InputError(ValueError):
    """Input that cannot be used, with every problem that was found in it.

    Attributes:
        problems: One `InputProblem` for each thing that is wrong.
    """

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:_MAX_PROBLEMS_SHOWN]]
        if more := len(self.problems) - len(lines):
            lines.append(f"and {more} more")
        return "\n".join(lines)


def input_error(
    code: str, message: str, *, place: str | None = None, help: str | None = None
) -> InputError:
    """An `InputError` with one problem, for the caller to raise."""
    return InputError(Problem(code, message, place=place, help=help))


def located(error: InputError, *, file: str | None = None, place: str | None = None) -> InputError:
    """The same error, with the file and the wider place that its raiser did not know."""

    def widen(problem: Problem) -> Problem:
        if problem.file:
            return problem
        places = ", ".join(part for part in (place, problem.place) if part)
        return replace(problem, file=file, place=places or None)

    return InputError(*map(widen, error.problems))


class Problems:
    """Collects problems, so that one run reports them all.

    Each `with problems.at(...)` block that raises `InputError` is recorded and left.
    """

    def __init__(self) -> None:
        self._found: list[Problem] = []

    def at(self, place: str | None = None, file: str | None = None) -> "_Collecting":
        """A block whose problems are recorded with this place and file."""
        return _Collecting(self._found, place, file)

    def raise_any(self) -> None:
        """Raise one `InputError` with all problems recorded, if there are any."""
        if self._found:
            raise InputError(*dict.fromkeys(self._found))


@dataclass(slots=True)
class _Collecting:
    found: list[Problem]
    place: str | None
    file: str | None

    def __enter__(self) -> None:
        return None

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if not isinstance(error, InputError):
            return False
        self.found += located(error, file=self.file, place=self.place).problems
        return True


def did_you_mean(name: str, known: Iterable[str]) -> str | None:
    """A help line that names the closest known name, if one is close."""
    folded = {candidate.casefold(): candidate for candidate in known}
    # Comparing with every name of a national network would take seconds for each mistake.
    closest = sorted(folded, key=lambda other: other[:3] != name[:3].casefold())[:500]
    matches = difflib.get_close_matches(name.casefold(), closest, n=1)
    return f"did you mean {folded[matches[0]]}?" if matches else None


def require_known(kind: str, name: str, known: Collection[str]) -> None:
    """Raise `InputError`, with the closest name as help, unless the name is known."""
    if name not in known:
        # Each of many missing names would otherwise be compared with a whole network.
        help = did_you_mean(name, known) if len(known) <= _MAX_NAMES_SEARCHED else None
        raise input_error("unknown-name", f"there is no {kind} {name}", help=help)


@contextmanager
def needing(extra: str) -> Iterator[None]:
    """Turn a failed import in the block into an error that names the extra to install."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise input_error(
            "missing-extra",
            f"this needs the package {error.name}, which is not installed",
            help=f'in a clone of railkernel, run: pip install ".[{extra}]"',
        ) from None


def quote_value(value: object) -> str:
    """A user's value, short enough to quote in a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def printable(text: str) -> str:
    """Text without the control characters by which it could take over a terminal or a log."""
    if text.replace("\n", " ").isprintable():
        return text
    return "".join(
        char if char.isprintable() or char == "\n" else ascii(char)[1:-1] for char in text
    )


class Undecided(Exception):
    """A question that was not answered within its limit. It is neither a yes nor a no."""
