"""Opens a SQLite file or a PostgreSQL database, and keeps its schema current."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError, DatabaseError, OperationalError

from railkernel.errors import InputError, Problem, Undecided, needing

REVISION = "0003"
WAIT_S = 120
_MIGRATION_LOCK = 0x7261696C


class Unavailable(Undecided):
    """The database cannot be reached, is full, or stays locked. Repeating a request is safe."""


class Database:
    """A pool of connections to a database whose schema is current.

    Attributes:
        name: Its path or URL, without any password.
        created: Whether it was empty or absent until now.
        watchers: Each is called after a write through this pool has changed the gate's inputs.
    """

    def __init__(self, location: str | os.PathLike[str], *, create: bool = True) -> None:
        url = _url(os.fspath(location))
        self.is_sqlite = url.get_backend_name() == "sqlite"
        self.name = str(url.database) if self.is_sqlite else url.render_as_string()
        self.created = False
        self.watchers: list[Callable[[], None]] = []
        if self.is_sqlite and not Path(self.name).is_file():
            if not create:
                raise self._refusal("file", "there is no such database")
            try:
                Path(self.name).parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise self._refusal("file", str(error.strerror).lower()) from None
        wait = {"timeout": WAIT_S} if self.is_sqlite else {"connect_timeout": 10}
        with needing("postgresql"):
            self.engine = sa.create_engine(url, connect_args=wait, max_overflow=64)
        if self.is_sqlite:
            sa.event.listen(self.engine, "connect", _configure_sqlite)
        # Threads of one process queue here, and so do not poll SQLite's lock.
        self._turn = threading.Lock()
        try:
            self._migrate(create)
        except (DatabaseError, Unavailable) as error:
            cause = str(getattr(error, "orig", error)).splitlines()[0]
            raise self._refusal("file", cause) from None

    def close(self) -> None:
        """Close all connections."""
        self.engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        """A connection on which every statement sees the same state."""
        with self._connected() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """A connection whose changes are all on disk once the block is left, or none of them."""
        with self._turn, self._connected() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection
            connection.commit()

    @contextmanager
    def _connected(self) -> Iterator[sa.Connection]:
        try:
            with self.engine.connect() as connection:
                yield connection
        except OperationalError as error:
            cause = str(error.orig).splitlines()[0]
            raise Unavailable(f"the database is not available: {cause}") from None

    def _migrate(self, create: bool) -> None:
        with self.reading() as connection:
            if self._revision(connection, create) == REVISION:
                return
        from alembic import command
        from alembic.config import Config

        config = Config()
        folder = str(Path(__file__).with_name("migrations"))
        config.set_main_option("script_location", folder.replace("%", "%%"))
        with _migrating, self.writing() as connection:
            if not self.is_sqlite:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
            # Asked under the lock, so that of several processes only one reports it.
            self.created = not sa.inspect(connection).has_table("alembic_version")
            config.attributes["connection"] = connection
            command.upgrade(config, REVISION)

    def _revision(self, connection: sa.Connection, create: bool) -> str | None:
        tables = sa.inspect(connection).get_table_names()
        if "alembic_version" not in tables:
            if tables or not create:
                raise self._refusal("unknown-format", "this is not a railkernel database")
            return None
        found = str(connection.scalar(sa.text("SELECT version_num FROM alembic_version")))
        if not (found.isdecimal() and found <= REVISION and "head" in tables):
            raise self._refusal("version", f"this release reads schema {REVISION}, not {found}")
        return found

    def _refusal(self, code: str, message: str) -> InputError:
        return InputError(Problem(code, message, self.name))


# Alembic keeps its context in a global.
_migrating = threading.Lock()


def _url(location: str) -> sa.URL:
    try:
        url = (
            sa.make_url(location)
            if "://" in location
            else sa.URL.create("sqlite", database=location)
        )
    except (ArgumentError, ValueError):
        raise InputError(Problem("bad-value", "the database URL cannot be read")) from None
    if url.drivername.partition("+")[0] in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.drivername != "sqlite" or url.database in (None, "", ":memory:"):
        raise InputError(Problem("bad-value", "a database is a SQLite file or a PostgreSQL URL"))
    return url


def _configure_sqlite(connection: Any, _: object) -> None:
    connection.isolation_level = None
    # Setting the journal of somebody else's file would change it.
    if not connection.execute("PRAGMA page_count").fetchone()[0]:
        connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA cache_size = -65536")
