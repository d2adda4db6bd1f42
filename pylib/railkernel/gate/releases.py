"""Which release of railkernel checked a database's plans. Another one checks them again."""

from contextlib import suppress
from functools import cache
from importlib.metadata import version

import sqlalchemy as sa

from railkernel.errors import InputError
from railkernel.gate.loader import Loader
from railkernel.storage import agenda
from railkernel.storage.journal import Transaction
from railkernel.storage.plans import Impact
from railkernel.storage.tables import head, plans

CORRECTIONS = 3
"""Raise this with each correction that can change a decision, as the version may stay the same."""


@cache
def this_release() -> str:
    """The name under which this release logs its decisions."""
    return f"{version('railkernel')}+{CORRECTIONS}"


def is_taken_over(connection: sa.Connection) -> bool:
    """Whether the plans in service were checked by this release."""
    return bool(connection.scalar(sa.select(head.c.release)) == this_release())


def take_over(writing: Transaction, loader: Loader) -> None:
    """Make stale what another release checked, and log that. The timetable's trains become due."""
    if not is_taken_over(writing.connection):
        outdated = writing.outdate(Impact())
        # A gate whose timetable was tampered with must open, so that `verify` can say so.
        with suppress(InputError):
            trains = loader.trains(writing.connection, writing.inputs.timetable)
            agenda.put_lacking(writing.connection, trains.by_name)
        if writing.connection.scalar(sa.select(sa.exists(plans.select()))):
            writing.record("upgrade", state=f"to {this_release()}", outdated=outdated)
        writing.connection.execute(head.update().values(release=this_release()))
