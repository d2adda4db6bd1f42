"""A set of criteria, ready to judge trains against tracks."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, Self

import railkernel._kernel as _kernel
from railkernel._arguments import require_type
from railkernel.criteria.compiled import CompiledCatalogue, CompiledPairs
from railkernel.criteria.findings import Finding
from railkernel.criteria.language.statements import shipped_text
from railkernel.criteria.tables import Rows, Table, read_table
from railkernel.criteria.truth import Truth, truth_of
from railkernel.engine import Engine, decide
from railkernel.errors import InputError, input_error, located, require_known
from railkernel.reference.criteria.evaluation import all_of

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Judgement:
    """The verdict of all criteria on one train and one stretch of track.

    It is true in an `if` only if every criterion is true.
    """

    verdict: Truth
    """False if any criterion is false, else unknown if any is unknown, else true."""
    findings: tuple[Finding, ...]
    """One for each criterion that is false or unknown."""

    def __bool__(self) -> bool:
        return self.verdict is Truth.TRUE

    def __repr__(self) -> str:
        return f"<Judgement: {self.verdict}, {len(self.findings)} findings>"

    def __str__(self) -> str:
        return "\n  ".join([str(self.verdict), *map(str, self.findings)])

    def to_dict(self) -> dict[str, Any]:
        """The verdict and the findings, as plain values that `json.dumps` takes."""
        return {"verdict": str(self.verdict), "findings": [it.to_dict() for it in self.findings]}

    def to_records(self) -> list[dict[str, Any]]:
        """One flat dict for each finding, for a data frame."""
        return [
            {
                "criterion": finding.criterion,
                "verdict": str(finding.verdict),
                "detail": finding.detail,
            }
            for finding in self.findings
        ]


class Catalogue:
    """The criteria that say which train may be steered automatically over which track.

    It does not change, so threads may share it. It can be pickled.

    Args:
        text: The text of a rules file. `read_rules` takes a path.
        file: The name that error messages give the text.

    Raises:
        InputError: The rules have a mistake, or no criterion.
        TypeError: `text` is not a string.
    """

    def __init__(self, text: str, *, file: str | None = None) -> None:
        require_type("text", text, str, help="read a file with read_rules")
        try:
            self._compiled = CompiledCatalogue(text)
        except InputError as error:
            raise located(error, file=file) from None

    @staticmethod
    @cache
    def default() -> "Catalogue":
        """The shipped catalogue: a starting point, not an approved rule book."""
        return Catalogue(shipped_text("default"))

    @staticmethod
    @cache
    def compatibility() -> "Catalogue":
        """The shipped catalogue for `compatibility`: what RINF and ERATV state of appendix D1."""
        return Catalogue(shipped_text("compatibility"))

    def __reduce__(self) -> tuple[type["Catalogue"], tuple[str]]:
        return Catalogue, (self._compiled.text,)

    def __repr__(self) -> str:
        return f"<Catalogue: {len(self.criteria)} criteria, digest {self.digest[:12]}>"

    @property
    def criteria(self) -> tuple[str, ...]:
        """The names of the criteria, in the order of the file."""
        return tuple(criterion.name for criterion in self._compiled.criteria)

    @property
    def text(self) -> str:
        """The text of the rules file."""
        return self._compiled.text

    @property
    def digest(self) -> str:
        """A hash of the criteria and the attributes they read; comments and order do not count."""
        return self._compiled.digest

    def subset(self, criteria: str | Iterable[str]) -> "Catalogue":
        """Make a catalogue of some of these criteria, for a study that lacks data for the rest.

        It has a digest of its own, so a plan made with it is stale under the full catalogue.

        Args:
            criteria: The name of one criterion, or several.

        Returns:
            The smaller catalogue.

        Raises:
            InputError: A criterion does not exist, or none is named.
        """
        names = [it.strip() for it in ([criteria] if isinstance(criteria, str) else criteria)]
        if not (names := list(filter(None, names))):
            raise input_error("missing-field", "rules without a criterion would permit everything")
        for name in names:
            require_known("criterion", name, self.criteria)
        return Catalogue(f"{self.text}\nonly {', '.join(names)}\n")

    def check(
        self, train: Mapping[str, Any], track: Mapping[str, Any], *, engine: Engine = "rust"
    ) -> Judgement:
        """Judge one train against one stretch of track.

        Args:
            train: The train's attributes by name, such as `{"length": "402 m"}`. What is left
                out is unknown.
            track: The attributes of the track, likewise.
            engine: Decide with the `"rust"` kernel, the `"python"` reference, or `"both"`.

        Returns:
            The verdict, with a finding for each criterion that is not true.

        Raises:
            InputError: An attribute is not declared, or a value does not suit it.
        """
        pairs = self.prepare([train], [track])
        return Judgement(pairs.verdict(0, 0, engine=engine), pairs.findings(0, 0))

    def prepare(self, trains: Rows, tracks: Rows) -> "Pairs":
        """Load two tables, so that any train can be judged against any track by row number.

        Args:
            trains: A list of dicts, a dict of equally long columns, or a pandas or polars data
                frame. `None`, NaN, NA and null are unknown. Rows count from 0, whatever a
                frame's index says.
            tracks: The stretches of track, likewise.

        Returns:
            The tables, ready to be judged.

        Raises:
            InputError: An attribute is not declared, or a value does not suit it.
            TypeError: A table is of another type, such as a path.
        """
        names, vocabulary = self._compiled.names, self._compiled.vocabulary
        return Pairs(
            self,
            read_table(trains, "train", names["train"], vocabulary),
            read_table(tracks, "track", names["track"], vocabulary),
        )


def compiled_catalogue(rules: Catalogue) -> CompiledCatalogue:
    """What is behind a `Catalogue`, for the rest of the package."""
    require_type("rules", rules, Catalogue, help="read a file with read_rules")
    return rules._compiled  # noqa: SLF001


class Pairs(_kernel.Pairs):
    """A catalogue with a table of trains and a table of tracks. `Catalogue.prepare` makes one.

    `pairs.verdict(train, track, engine="rust")` gives the `Truth` of all criteria together for
    two row numbers. It is the kernel's own method, as a call through Python would double its cost.
    """

    def __new__(cls, catalogue: Catalogue, trains: Table, tracks: Table) -> Self:
        """Load the tables into the kernel."""
        return super().__new__(cls, compiled_catalogue(catalogue).program, trains, tracks)

    def __init__(self, catalogue: Catalogue, trains: Table, tracks: Table) -> None:
        self._rules = catalogue
        self._compiled = CompiledPairs(compiled_catalogue(catalogue), trains, tracks)

    def __reduce__(self) -> tuple[Any, ...]:
        tables = self._compiled.tables
        return Pairs, (self._rules, tables["train"], tables["track"])

    def __repr__(self) -> str:
        tables = self._compiled.tables
        return (
            f"<Pairs: {tables['train'].rows} trains, {tables['track'].rows} tracks, "
            f"{len(self._rules.criteria)} criteria>"
        )

    def _decided(self, train: int, track: int, engine: Engine) -> Truth:
        """What `verdict` answers on any engine but Rust."""
        return decide(
            engine,
            lambda: self.verdict(train, track),
            lambda: truth_of(*all_of(self._compiled.evidence(train, track))),
        )

    def _by_reference(self, trains: Iterable[int], tracks: Iterable[int], each: bool) -> bytes:
        rows = map(self._compiled.evidence, trains, tracks)
        cells = (it for row in rows for it in (row if each else [all_of(row)]))
        return bytes(truth_of(*cell) for cell in cells)

    def verdicts(
        self,
        trains: "ArrayLike",
        tracks: "ArrayLike",
        *,
        by_criterion: bool = False,
        engine: Engine = "rust",
        threads: int | None = None,
    ) -> "NDArray[np.uint8]":
        """Judge many pairs at once: `trains[i]` against `tracks[i]`.

        Args:
            trains: Row numbers of the train table.
            tracks: As many row numbers of the track table.
            by_criterion: Give one column for each criterion, in place of their joint verdict.
            engine: Decide with the `"rust"` kernel, the `"python"` reference, or `"both"`.
            threads: How many to use; one for each core if left out.

        Returns:
            The number of each pair's `Truth`. Compare it with `Truth.TRUE`: false is 2, not 0.

        Raises:
            IndexError: A row does not exist.
            TypeError: The row numbers are not a one-dimensional array of integers.
            ValueError: There are not as many trains as tracks.
        """
        import numpy as np

        left, right = _row_numbers(trains), _row_numbers(tracks)
        if len(left) != len(right):
            raise ValueError(f"{len(left)} trains cannot be paired with {len(right)} tracks")

        def rust() -> "NDArray[np.uint8]":
            return self._verdicts(left, right, by_criterion, threads or 0)

        def python() -> bytes:
            return self._by_reference(left.tolist(), right.tolist(), by_criterion)

        if engine == "rust":
            flat = rust()
        else:
            flat = np.frombuffer(bytearray(decide(engine, lambda: rust().tobytes(), python)), "u1")
        return flat.reshape(len(left), len(self._rules.criteria)) if by_criterion else flat

    def findings(self, train: int, track: int) -> tuple[Finding, ...]:
        """Say why a pair is not true.

        Args:
            train: A row number of the train table.
            track: A row number of the track table.

        Returns:
            One finding for each criterion that is false or unknown.

        Raises:
            IndexError: A row does not exist.
        """
        return self._compiled.findings(train, track)


def listed_verdicts(
    pairs: Pairs, trains: Sequence[int], tracks: Sequence[int], engine: Engine
) -> bytes:
    """What `Pairs.verdicts` gives by criterion, as bytes, without the wait for NumPy to load."""
    return decide(
        engine,
        lambda: pairs._listed(trains, tracks),  # noqa: SLF001
        lambda: pairs._by_reference(trains, tracks, True),  # noqa: SLF001
    )


def _row_numbers(given: "ArrayLike") -> "NDArray[np.uintp]":
    import numpy as np

    rows = np.asarray(given)
    if rows.ndim != 1 or (rows.size and rows.dtype.kind not in "iu") or np.ma.is_masked(given):
        raise TypeError("row numbers must be a one-dimensional array of integers")
    # A negative number becomes a huge one, which names no row.
    return np.ascontiguousarray(
        rows if rows.dtype == np.uintp else rows.astype(np.intp, copy=False)
    ).view(np.uintp)
