"""Copies a running gate into one file, and such a file into a new database."""

import os
import shutil
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import sqlalchemy as sa

from railkernel._io import PathLike, unusable
from railkernel.errors import InputError, Problem
from railkernel.gate import audit
from railkernel.storage import journal, tables
from railkernel.storage.database import Database
from railkernel.storage.plans import Impact

_ROWS_AT_ONCE = 500


def back_up(database: Database, path: Path) -> audit.Verification:
    """Write the database as it is at one instant to a new SQLite file, and verify that."""
    if os.path.lexists(path):
        raise InputError(Problem("file", "it exists; a backup replaces no file", str(path)))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".backup-") as folder:
            draft = Path(folder, "backup.db")
            with closing(Database(draft)) as copy:
                with database.reading() as source, copy.writing() as target:
                    _copy(source, target)
                with copy.reading() as connection:
                    verification = audit.verify(connection, None)
            draft.rename(path)
    except OSError as error:
        raise unusable(path, error) from None
    return verification


def restore(path: Path, db: PathLike, clock: journal.Clock, by: str | None) -> audit.Verification:
    """Verify a backup and copy it into an empty database, in which its plans are then stale."""
    with tempfile.TemporaryDirectory() as folder:
        # Opening may migrate, and the backup is to stay as it is.
        try:
            draft = shutil.copyfile(path, Path(folder, "backup.db"))
        except OSError as error:
            raise unusable(path, error) from None
        if Path(f"{path}-wal").exists():
            message = "it is in use or was not closed, so its latest writes are in another file"
            raise InputError(Problem("file", message, str(path), help="make a backup of it"))
        try:
            backup = Database(draft, create=False)
        except InputError as error:
            raise InputError(*(replace(it, file=str(path)) for it in error.problems)) from None
        with closing(backup), backup.reading() as source:
            if not (verification := audit.verify(source, None)):
                raise InputError(
                    *(Problem("tampered", it, str(path)) for it in verification.faults)
                )
            with closing(Database(db)) as database, database.writing() as target:
                if journal.Transaction(target, clock, by).seq:
                    message = "it is not empty; a backup is restored into a new database"
                    raise InputError(Problem("file", message, database.name))
                _copy(source, target)
                writing = journal.Transaction(target, clock, by)
                state = f"of {verification.entries} entries"
                writing.record("restore", state=state, outdated=writing.outdate(Impact()))
                writing.flush()
    return verification


def _copy(source: sa.Connection, target: sa.Connection) -> None:
    """Copy all rows into a database that has only its empty head."""
    for table in tables.metadata.sorted_tables:
        result = source.execute(table.select().execution_options(yield_per=_ROWS_AT_ONCE))
        for rows in result.mappings().partitions():
            statement = table.update() if table is tables.head else table.insert()
            target.execute(statement, [dict(it) for it in rows])
