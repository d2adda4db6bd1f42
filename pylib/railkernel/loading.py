"""Reads each kind of input from a path."""

import os
from collections.abc import Callable, Iterable
from datetime import date
from functools import partial
from itertools import chain
from numbers import Number
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from railkernel._arguments import require_type
from railkernel._frames import Frame, cells_of, columns_of, is_frame
from railkernel._io import MAX_BYTES, PathLike, files_in, read_file, unusable
from railkernel.criteria.catalogue import Catalogue
from railkernel.errors import InputError, Problem, input_error, located, quote_value
from railkernel.formats.parsing.documents import configuration_from
from railkernel.formats.parsing.spreadsheet import write_csv
from railkernel.formats.parsing.text import decode
from railkernel.formats.railway import facts as facts_format
from railkernel.formats.railway import inputs
from railkernel.formats.railway.gtfs import files as gtfs_files
from railkernel.formats.railway.planpro.states import State
from railkernel.formats.railway.recognise import Input
from railkernel.model.dates import read_date
from railkernel.model.days import OperatingDays
from railkernel.model.delivery import Delivery
from railkernel.model.facts import Fact
from railkernel.model.network import Network
from railkernel.model.policy import Policy
from railkernel.model.record import require_unique
from railkernel.model.settings import Settings
from railkernel.model.timetable import Run, Timetable, for_day
from railkernel.model.train import RollingStock
from railkernel.route_check.formation import with_formations
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.compile.sources import NetworkSource, TimetableSource
from railkernel.steering.railway import Railway, railway_of

if TYPE_CHECKING:
    from railkernel.formats.railway.gtfs.stop_table import StopMatch

Paths = PathLike | Iterable[PathLike]
FactSources = PathLike | Fact | Frame | Iterable[PathLike | Fact | Frame]
_STOCK_SUFFIXES = (".json", ".csv", ".xlsx", ".yaml", ".yml", ".xml")
_Read = TypeVar("_Read")


def load(
    infra: PathLike | Network,
    timetable: PathLike | Timetable,
    *,
    rolling_stock: Paths = (),
    facts: FactSources = (),
    rules: PathLike | Catalogue | None = None,
    state: State | None = None,
    day: date | str | None = None,
    stops: PathLike | Frame | None = None,
) -> Railway:
    """Read the inputs of `railkernel plan` and compile them. Formats are recognised by content.

    Args:
        infra: A file or folder that `read_network` takes, or a `Network`.
        timetable: A file that `read_timetable` takes, or a `Timetable`.
        rolling_stock: Files or folders with rolling stock that the timetable lacks.
        facts: A facts file, a data frame with its columns or a `Fact`; or a list of any of these.
        rules: A rules file or a `Catalogue`. Left out, it is the default catalogue.
        state: Which state of a PlanPro file to read: `"start"`, or else `"target"`.
        day: Plan only the runs that start on this day, and for this day alone.
        stops: For a GTFS feed, a stop table: a file or a data frame.

    Returns:
        The railway, for `plan`, `generate` and `validate`.

    Raises:
        InputError: A file cannot be read, or the inputs do not fit together.
        TypeError: An argument is of another type.
    """
    read = partial(inputs.network_source_from, state=state)
    network = NetworkSource.of(infra) if isinstance(infra, Network) else read_input(infra, read)
    runs = _timetable_source(timetable, rolling_stock, network, day, stops)
    catalogue, given = catalogue_of(rules), facts_of(facts)
    try:
        return railway_of(CompiledRailway(network, runs, rules=catalogue, facts=given))
    except InputError as error:
        # Facts carry their own file, and a bad run raises nothing: what is left is the network's.
        file = None if isinstance(infra, Network) else os.fspath(infra)
        raise located(error, file=file) from None


def catalogue_of(rules: PathLike | Catalogue | None) -> Catalogue:
    """The catalogue that a `rules` argument stands for."""
    if rules is None:
        return Catalogue.default()
    return rules if isinstance(rules, Catalogue) else read_rules(rules)


def facts_of(sources: FactSources) -> list[Fact]:
    """The facts that a `facts` argument stands for."""
    is_single = isinstance(sources, str | bytes | os.PathLike | Fact) or is_frame(sources)
    facts: list[Fact] = []
    for source in [sources] if is_single else cast(Iterable[Any], sources):
        facts += [source] if isinstance(source, Fact) else read_facts(cast(PathLike, source))
    return facts


def read_network(
    path: PathLike, *, state: State | None = None, day: date | str | None = None
) -> Network:
    """Read a network: railkernel JSON, RailJSON, XML-ISS, PlanPro, OpenStreetMap or RINF.

    Args:
        path: The file, or a folder of XML-ISS files.
        state: Which state of a PlanPro file to read: `"start"`, or else `"target"`.
        day: The day whose state a RINF file is read in; else the latest on which something starts.

    Returns:
        The infrastructure. What had to be left out is logged as a warning.

    Raises:
        InputError: The file cannot be read, or has a mistake.
        TypeError: `path` is not a path.
    """
    return read_input(path, partial(inputs.network_from, state=state, day=_day(day)))


def read_delivery(
    path: PathLike, *, state: State | None = None, day: date | str | None = None
) -> Delivery | list[Fact]:
    """Read what an owner delivers to a register.

    Args:
        path: Infrastructure in a format of `read_network`, which need not be whole; or a facts
            file.
        state: Which state of a PlanPro file to read: `"start"`, or else `"target"`.
        day: The day whose state a RINF file is read in; else the latest on which something starts.

    Returns:
        The infrastructure, or the facts of a restriction, for `Register.add`.

    Raises:
        InputError: The file cannot be read, or has a mistake.
        TypeError: `path` is not a path.
    """
    _require_path(path)
    read = partial(inputs.delivery_from, file=os.fspath(path), state=state, day=_day(day))
    return read_input(path, read)


def read_policy(path: PathLike) -> Policy:
    """Read a register's policy: who owns what, and how deliveries are selected and checked.

    Args:
        path: A TOML or JSON file.

    Returns:
        The policy, for `Register.configure`.

    Raises:
        InputError: The file cannot be read, or has a mistake.
        TypeError: `path` is not a path.
    """
    _require_path(path)
    return read_file(path, partial(configuration_from, Policy))


def read_timetable(
    path: PathLike,
    *,
    rolling_stock: Paths = (),
    network: Network | None = None,
    day: date | str | None = None,
    stops: PathLike | Frame | None = None,
) -> Timetable:
    """Read a timetable: railkernel JSON, RailJSON, XML-KSS, GTFS, CSV or xlsx.

    Args:
        path: The file, or a folder of XML-KSS or GTFS files.
        rolling_stock: Files or folders with rolling stock that the timetable lacks.
        network: The network in which the stops of a GTFS feed are to be found.
        day: Plan only the runs that start on this day, and for this day alone.
        stops: For a GTFS feed, a stop table: a file or a data frame.

    Returns:
        The runs with their rolling stock. A run that cannot be read is listed in `unread`.

    Raises:
        InputError: A file cannot be read, two give rolling stock of the same name, or no train
            starts on the day.
        TypeError: An argument is of another type.
    """
    _require_path(path)
    require_type("network", network, Network, None, help="read a file with read_network")
    return timetable_of(path, rolling_stock, network, day, stops)


def timetable_of(
    timetable: PathLike | Timetable,
    rolling_stock: Paths,
    network: Network | None = None,
    day: date | str | None = None,
    stops: PathLike | Frame | None = None,
) -> Timetable:
    """The timetable that the arguments of `load` stand for."""
    chosen = _day(day)
    if not isinstance(timetable, Timetable) and is_feed(timetable):
        if network is None:
            message = "a GTFS feed can be read only together with a network"
            help = "give --infra, or --db and --day; in Python, read_timetable takes network="
            raise InputError(Problem("missing-field", message, os.fspath(timetable), help=help))
        stock = with_formations(_with_stock((), rolling_stock), ())
        return inputs.feed_from(Path(timetable), network, stock, _stop_table(stops), chosen)
    if stops is not None:
        raise input_error("bad-value", "a stop table goes only with a GTFS feed")
    if not isinstance(timetable, Timetable):
        timetable = read_input(timetable, inputs.timetable_from)
    wanted = (name for run in timetable.runs for name in _stock_names(run))
    return _completed(timetable, rolling_stock, wanted, chosen)


def _timetable_source(
    timetable: PathLike | Timetable,
    rolling_stock: Paths,
    network: NetworkSource,
    day: date | str | None,
    stops: PathLike | Frame | None,
) -> TimetableSource:
    """`timetable_of` for the kernel."""
    is_model = isinstance(timetable, Timetable)
    needs_network = not isinstance(timetable, Timetable) and is_feed(timetable)
    if is_model or needs_network or stops is not None:
        model = network.model if needs_network else None
        return TimetableSource.of(timetable_of(timetable, rolling_stock, model, day, stops))
    chosen, source = _day(day), read_input(cast(PathLike, timetable), inputs.timetable_source_from)
    wanted = chain(*source.kernel.named_stock())
    return source.under(_completed(source.heading, rolling_stock, wanted, chosen, source.days))


def _completed(
    timetable: Timetable,
    rolling_stock: Paths,
    wanted: Iterable[str],
    day: date | None,
    of_runs: Iterable[OperatingDays] = (),
) -> Timetable:
    """The timetable with further rolling stock, among it the `wanted` formations, and its day."""
    stock = with_formations(_with_stock(timetable.rolling_stock, rolling_stock), wanted)
    timetable = timetable.model_copy(update={"rolling_stock": stock})
    return timetable if day is None else for_day(timetable, day, of_runs)


def _day(day: date | str | None) -> date | None:
    return None if day is None else read_date(day)


def is_feed(path: PathLike) -> bool:
    """Whether a path leads to GTFS."""
    _require_path(path)
    return gtfs_files.is_feed(Path(path))


def _stop_table(stops: PathLike | Frame | None) -> "list[StopMatch]":
    from railkernel.formats.railway.gtfs.stop_table import read_stop_table, stop_table_of

    if is_frame(stops):
        return stop_table_of(stops)
    if (file := cast(PathLike | None, stops)) is None:
        return []
    _require_path(file)
    return read_file(file, partial(read_stop_table, file=os.fspath(file)))


def stock_files(path: PathLike) -> list[Path]:
    """A file of rolling stock, or those of a folder. Of its XML files, only ERATV records count."""

    def counts(file: Path) -> bool:
        if file == Path(path) or file.suffix.lower() != ".xml":
            return True
        return b"<VehicleType" in read_file(file, bytes)[:8192].replace(b"\0", b"")

    if not (files := list(filter(counts, files_in(path, *_STOCK_SUFFIXES)))):
        raise InputError(Problem("file", "the folder has no rolling stock", os.fspath(path)))
    return files


def _stock_names(run: Run) -> list[str]:
    changed = (it.change.rolling_stock for it in run.calls if it.change)
    return [it for it in (run.rolling_stock, *changed) if it]


def _with_stock(own: tuple[RollingStock, ...], paths: Paths) -> tuple[RollingStock, ...]:
    stock = own
    for file in (it for path in _each(paths) for it in stock_files(path)):
        # A revised timetable carries the rolling stock with which it was made.
        given = read_file(file, inputs.rolling_stock_from)
        stock += tuple(it for it in given if it not in own)
        try:
            require_unique("rolling stock", (it.id for it in stock))
        except InputError as error:
            raise located(error, file=str(file)) from None
    return stock


def read_rules(path: PathLike) -> Catalogue:
    """Read and compile a rules file.

    Args:
        path: The file.

    Returns:
        The catalogue of its criteria.

    Raises:
        InputError: The file cannot be read, or has a mistake.
        TypeError: `path` is not a path.
    """
    _require_path(path)
    return read_file(path, lambda data: Catalogue(decode(data)))


def read_facts(path: PathLike | Frame) -> list[Fact]:
    """Read facts: what network and timetable do not say about tracks, trains and routes.

    Args:
        path: A CSV or xlsx file with the columns object, id, attribute and value; or a pandas or
            polars data frame with the same columns. A row without a value says nothing.

    Returns:
        One fact for each row. Names and values are checked when the facts are used.

    Raises:
        InputError: The file cannot be read, or a column or row is wrong. A frame's rows are
            numbered as the lines of a file would be, so its first row is line 2.
    """
    if is_frame(path):
        return facts_format.read_facts(_as_csv(path), "data frame")
    file = cast(PathLike, path)
    _require_path(file)
    return read_file(file, partial(facts_format.read_facts, file=os.fspath(file)))


def _as_csv(frame: Frame) -> bytes:
    """A data frame as the file that says the same."""

    def member(value: object) -> str:
        if not isinstance(value, str | Number) or value != value:
            message = f"a list has the member {quote_value(value)}, which is no value"
            help = "complete the list, or leave the whole cell empty if it is unknown"
            raise InputError(Problem("bad-value", message, "data frame", help=help))
        return str(cell(value))

    def cell(value: object) -> object:
        if isinstance(value, list | tuple | set | frozenset):
            return "; ".join(map(member, value)) or "none"
        # Exactly three decimals would read as a possible thousands separator.
        return f"{value:.12f}" if isinstance(value, float) else value

    columns = [[name, *map(cell, cells_of(column))] for name, column in columns_of(frame)]
    return write_csv(zip(*columns, strict=True))


def _require_path(path: object) -> None:
    require_type("path", path, str, os.PathLike, help="give the name of a file")


def read_settings(path: PathLike) -> Settings:
    """Read the operator's settings for planning.

    Args:
        path: A TOML or JSON file.

    Returns:
        The settings, for `plan` and `generate`.

    Raises:
        InputError: The file cannot be read, or has a mistake.
        TypeError: `path` is not a path.
    """
    _require_path(path)
    return read_file(path, partial(configuration_from, Settings))


def read_input(path: PathLike, read: Callable[[Input], _Read]) -> _Read:
    """Give a file, or the files of a folder, to a reader.

    The index of an XML-ISS folder stands for the folder.
    """
    _require_path(path)
    data = None if Path(path).is_dir() else read_file(path, bytes)
    is_index = data is not None and b"<XmlIssIndex" in data[:2000].replace(b"\0", b"")
    try:
        return read(
            _folder(Path(path).parent if is_index else Path(path))
            if data is None or is_index
            else data
        )
    except OSError as error:
        raise unusable(path, error) from None
    except InputError as error:
        raise located(error, file=os.fspath(path)) from None


def _folder(path: Path) -> dict[str, bytes]:
    """A folder's XML files, or else those of its folders. Of other files only the names count."""
    for pattern in ("[!.]*", "[!.]*/[!.]*"):
        files = [it for it in path.glob(pattern) if it.is_file()]
        if wanted := {it for it in files if it.suffix.lower() in (".xml", ".ppxml")}:
            break
    files = files if wanted else list(path.iterdir())
    if sum(it.stat().st_size for it in wanted) > MAX_BYTES:
        raise input_error("limit", f"a folder may have at most {MAX_BYTES >> 20} MiB of XML")
    return {
        file.relative_to(path).as_posix(): read_file(file, bytes) if file in wanted else b""
        for file in files
    }


def _each(paths: Paths) -> list[PathLike]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)
