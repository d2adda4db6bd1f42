"""What a gate is made of, and how it writes."""

import threading
from collections.abc import Callable, Collection
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import TypeVar

from railkernel.engine import Engine
from railkernel.gate.loader import Loaded, Loader
from railkernel.model.clock import to_ms
from railkernel.storage import journal
from railkernel.storage.database import Database
from railkernel.storage.journal import Transaction

PLANS_AT_ONCE = 500
"""How many plans are compiled for together, and how many the gate's own work writes at a time."""

_TRIES_WITHOUT_LOCK = 3
_Prepared = TypeVar("_Prepared")
_Done = TypeVar("_Done")


@dataclass(frozen=True)
class GateParts:
    """A gate's database, loaded inputs, clock and engine.

    The locks only keep the threads of a process from doing the same work twice.
    """

    database: Database
    loader: Loader
    clock: journal.Clock
    engine: Engine
    rechecking: AbstractContextManager[object] = field(default_factory=threading.Lock)
    generating: AbstractContextManager[object] = field(default_factory=threading.Lock)

    def now_ms(self) -> int:
        """The present instant."""
        return to_ms(self.clock())

    def current(self) -> Loaded:
        """The current inputs."""
        with self.database.reading() as connection:
            inputs = journal.current_inputs(connection)
        return self.loader.load(inputs)

    def transaction(self, by: str | None = None) -> AbstractContextManager[Transaction]:
        """A write that needs no preparation."""
        return journal.transaction(self.database, self.clock, by)

    def write(
        self,
        prepare: Callable[[Loaded], _Prepared],
        finish: Callable[[Transaction, Loaded, _Prepared], _Done],
        by: str | None = None,
        *,
        trains_of: Callable[[_Prepared], Collection[str]] | None = None,
        hoped: Loaded | None = None,
    ) -> _Done:
        """Run `finish` under the lock, on what `prepare` made of the inputs that are current then.

        `prepare` may be slow, so it first runs outside the lock, on inputs that are `hoped` to be
        current then. If it concerns only some trains, a revision of others does not spoil it.
        """
        hoped = hoped or self.current()
        for _ in range(_TRIES_WITHOUT_LOCK):
            prepared = prepare(hoped)
            with self.transaction(by) as writing:
                if (inputs := writing.inputs) == hoped.inputs:
                    return finish(writing, hoped, prepared)
                if trains_of and inputs.differ_only_in_timetable(hoped.inputs):
                    loaded = self.loader.load(inputs)
                    if loaded.is_alike_for(hoped, trains_of(prepared)):
                        return finish(writing, loaded, prepared)
            hoped = self.loader.load(inputs)
        with self.transaction(by) as writing:
            loaded = self.loader.load(writing.inputs)
            return finish(writing, loaded, prepare(loaded))
