"""Plans that arrive while a transaction is being written share the next one."""

import asyncio
from itertools import groupby
from typing import NamedTuple

from fastapi import HTTPException
from fastapi.concurrency import run_in_threadpool

from railkernel.gate.gate import Gate
from railkernel.gate.store import Receipt

MAX_WAITING = 2000


class _Waiting(NamedTuple):
    by: str
    document: bytes
    receipt: asyncio.Future[Receipt]


class GroupCommit:
    """Submits plans that arrive at the same time in one transaction."""

    def __init__(self, gate: Gate) -> None:
        self._gate = gate
        self._waiting: list[_Waiting] = []
        self._writer: asyncio.Task[None] | None = None

    async def submit(self, document: bytes, by: str) -> Receipt:
        """Queue a plan, and wait for its receipt."""
        if len(self._waiting) >= MAX_WAITING:
            raise HTTPException(429, "too many plans are waiting", {"Retry-After": "1"})
        receipt: asyncio.Future[Receipt] = asyncio.get_running_loop().create_future()
        self._waiting.append(_Waiting(by, document, receipt))
        if self._writer is None or self._writer.done():
            self._writer = asyncio.create_task(self._write())
        return await asyncio.shield(receipt)

    async def _write(self) -> None:
        while self._waiting:
            taken, self._waiting = self._waiting, []
            for by, group in groupby(taken, lambda waiting: waiting.by):
                _, documents, futures = zip(*group, strict=True)
                try:
                    receipts = await run_in_threadpool(self._gate.submit_many, documents, by=by)
                except Exception as error:
                    for future in futures:
                        future.set_exception(error)
                else:
                    for future, receipt in zip(futures, receipts, strict=True):
                        future.set_result(receipt)
