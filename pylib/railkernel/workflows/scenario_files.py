"""Reads scenarios and tables of delays."""

import os
from functools import partial

from railkernel._arguments import require_type
from railkernel._frames import Frame, is_frame
from railkernel._io import PathLike, read_file
from railkernel.dispatch.scenario import Delay, Scenario
from railkernel.formats.dispatch import delays
from railkernel.formats.parsing.documents import configuration_from


def read_scenario(path: PathLike) -> Scenario:
    """Read a scenario from a file.

    Args:
        path: TOML or JSON with the fields of `Scenario`.

    Returns:
        The scenario, for `find_conflicts` and `reschedule`.

    Raises:
        InputError: The file cannot be read, or has a mistake.
    """
    return read_file(path, partial(configuration_from, Scenario))


def read_delays(table: PathLike | Frame) -> list[Delay]:
    """Read delays from a table.

    Args:
        table: A CSV or xlsx file, or a pandas or polars data frame. Its columns are `train`, one
            of `delay` (with a unit, such as "5 min"), `delay_min` and `delay_s`, and perhaps `at`.

    Returns:
        The delays, rounded up to whole seconds, for `Scenario(delays=...)`.

    Raises:
        InputError: The file cannot be read, or a row has a mistake. A missing delay is a mistake.
        TypeError: The table is neither a path nor a data frame.
    """
    if isinstance(table, str | os.PathLike):
        return read_file(table, delays.read_delays)
    if not is_frame(table):
        require_type("table", table, str, os.PathLike, help="a data frame will do too")
    return delays.delays_of_frame(table)
