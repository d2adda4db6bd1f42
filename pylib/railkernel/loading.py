"""Reads each kind of input from a path."""

import os
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import TypeVar

from railkernel._io import MAX_BYTES, PathLike, files_in, read_file, unusable
from railkernel.criteria.catalogue import Catalogue
from railkernel.criteria.language.statements import shipped
from railkernel.errors import InputError, input_error, located
from railkernel.formats.parsing.documents import configuration_from
from railkernel.formats.parsing.text import decode
from railkernel.formats.railway import facts as facts_format
from railkernel.formats.railway import inputs
from railkernel.formats.railway.planpro.container import State
from railkernel.formats.railway.recognise import Input
from railkernel.model.delivery import Delivery
from railkernel.model.facts import Fact
from railkernel.model.network import Network
from railkernel.model.policy import Policy
from railkernel.model.record import require_unique
from railkernel.model.settings import Settings
from railkernel.model.timetable import Timetable
from railkernel.model.train import RollingStock
from railkernel.steering.railway import Railway

Paths = PathLike | Iterable[PathLike]
_Read = TypeVar("_Read")


def load(
    infra: PathLike,
    timetable: PathLike,
    *,
    rolling_stock: Paths = (),
    facts: Paths = (),
    rules: PathLike | None = None,
    state: State | None = None,
) -> Railway:
    """Reads the inputs of `railkernel plan`. Formats are recognised by content."""
    network = read_network(infra, state=state)
    runs = read_timetable(timetable, rolling_stock=rolling_stock)
    catalogue = None if rules is None else read_rules(rules)
    given = [fact for path in _each(facts) for fact in read_facts(path)]
    try:
        return Railway(network, runs, rules=catalogue, facts=given)
    except InputError as error:
        # Facts carry their own file, and a bad run raises nothing: what is left is the network's.
        raise located(error, file=os.fspath(infra)) from None


def read_network(path: PathLike, *, state: State | None = None) -> Network:
    """railkernel JSON, RailJSON, XML-ISS, or one state of PlanPro: the target, if not said."""
    return read_input(path, partial(inputs.network_from, state=state))


def read_delivery(path: PathLike, *, state: State | None = None) -> Delivery | list[Fact]:
    """Infrastructure, which need not be whole, or the facts of a restriction."""
    return read_input(path, partial(inputs.delivery_from, file=os.fspath(path), state=state))


def read_policy(path: PathLike) -> Policy:
    """TOML or JSON."""
    return read_file(path, partial(configuration_from, Policy))


def read_timetable(path: PathLike, *, rolling_stock: Paths = ()) -> Timetable:
    """railkernel JSON, RailJSON, XML-KSS, CSV or xlsx, with rolling stock from further files."""
    timetable = read_input(path, inputs.timetable_from)
    stock: tuple[RollingStock, ...] = timetable.rolling_stock
    for file in (
        it for one in _each(rolling_stock) for it in files_in(one, ".json", ".csv", ".xlsx")
    ):
        # A revised timetable carries the rolling stock with which it was made.
        given = read_file(file, inputs.rolling_stock_from)
        stock += tuple(it for it in given if it not in timetable.rolling_stock)
        try:
            require_unique("rolling stock", (it.id for it in stock))
        except InputError as error:
            raise located(error, file=str(file)) from None
    return timetable.model_copy(update={"rolling_stock": stock})


def read_rules(path: PathLike) -> Catalogue:
    return read_file(path, lambda data: Catalogue(decode(data)))


def rules_path(path: Path) -> Path:
    """On the command line, "default" names the shipped catalogue unless a file has that name."""
    return shipped("default.rules") if str(path) == "default" and not path.is_file() else path


def read_facts(path: PathLike) -> list[Fact]:
    """CSV or xlsx."""
    return read_file(path, partial(facts_format.read_facts, file=os.fspath(path)))


def read_settings(path: PathLike) -> Settings:
    """TOML or JSON."""
    return read_file(path, partial(configuration_from, Settings))


def read_input(path: PathLike, read: Callable[[Input], _Read]) -> _Read:
    """A file or a folder. The index of an XML-ISS folder stands for the folder."""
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
    """Its XML files, or else those of its folders. Other files count only by their names."""
    for pattern in ("[!.]*", "[!.]*/[!.]*"):
        files = [it for it in path.glob(pattern) if it.is_file()]
        if wanted := {it for it in files if it.suffix.lower() in (".xml", ".ppxml")}:
            break
    files = files if wanted else list(path.iterdir())
    if sum(it.stat().st_size for it in wanted) > MAX_BYTES:
        raise input_error("limit", f"a folder may have at most {MAX_BYTES >> 20} MiB of XML")
    return {
        it.relative_to(path).as_posix(): read_file(it, bytes) if it in wanted else b""
        for it in files
    }


def _each(paths: Paths) -> list[PathLike]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)
