"""What a gate is made of, and how it writes."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import NamedTuple, TypeVar

from railkernel.engine import Engine
from railkernel.gate.inputs import Loader
from railkernel.model.clock import to_ms
from railkernel.storage import journal
from railkernel.storage.database import Database
from railkernel.storage.journal import Inputs, Transaction

_TRIES_WITHOUT_LOCK = 3
_Prepared = TypeVar("_Prepared")
_Done = TypeVar("_Done")


class GateParts(NamedTuple):
    """A gate's database, loaded inputs, clock and engine."""

    database: Database
    loader: Loader
    clock: journal.Clock
    engine: Engine

    def now_ms(self) -> int:
        """The present instant."""
        return to_ms(self.clock())

    def transaction(self, by: str | None = None) -> AbstractContextManager[Transaction]:
        """A write that needs no preparation."""
        return journal.transaction(self.database, self.clock, by)

    def write(
        self,
        prepare: Callable[[Inputs], _Prepared],
        finish: Callable[[Transaction, _Prepared], _Done],
        by: str | None = None,
    ) -> _Done:
        """Run `finish` under the lock, on what `prepare` made of the inputs that are current then.

        `prepare` may be slow, so it first runs outside the lock, in the hope that they stay.
        """
        with self.database.reading() as connection:
            hoped = journal.current_inputs(connection)
        for _ in range(_TRIES_WITHOUT_LOCK):
            prepared = prepare(hoped)
            with self.transaction(by) as writing:
                if writing.inputs == hoped:
                    return finish(writing, prepared)
                hoped = writing.inputs
        with self.transaction(by) as writing:
            return finish(writing, prepare(writing.inputs))
