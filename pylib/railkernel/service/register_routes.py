"""The routes of the register."""

import json
from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, Field

from railkernel.errors import input_error
from railkernel.formats.parsing.documents import checked, read_json
from railkernel.formats.railway import inputs
from railkernel.register.register import Register
from railkernel.register.versions import STATUSES, Status, Version
from railkernel.service import schemas
from railkernel.service.auth import Caller, body_of, require_role
from railkernel.service.schemas import failing, takes

_WRITING = failing(400, 401, 403, 409, 413)
_Statuses = Annotated[list[Status] | None, Query(description="Released only, if left out.")]
_Owner = Annotated[str, Query(min_length=1, max_length=200)]


class _Delivered(BaseModel):
    owner: str
    status: Status
    valid_from: datetime = Field(alias="from")
    valid_until: datetime | None = Field(None, alias="until")
    data: str | dict[str, Any]
    """The file's text, or its JSON."""


class _Bulk(BaseModel):
    deliveries: Annotated[list[_Delivered], Field(max_length=1000)]


def routes(register: Register) -> APIRouter:
    """The routes that write to the register and query it."""
    router = APIRouter()

    @router.post("/deliveries", responses=_WRITING, openapi_extra=takes("application/octet-stream"))
    async def deliver(
        request: Request,
        caller: Caller,
        owner: _Owner,
        status: Status,
        valid_from: Annotated[datetime, Query(alias="from")],
        until: datetime | None = None,
    ) -> Version:
        """Infrastructure, or a facts file as a restriction."""
        by, body = require_role(caller, f"deliver:{owner}"), await body_of(request)
        return await run_in_threadpool(
            lambda: register.add(
                inputs.delivery_from(body),
                owner=owner,
                status=status,
                valid_from=valid_from,
                valid_until=until,
                by=by,
            )
        )

    @router.post("/deliveries/bulk", responses=_WRITING, openapi_extra=takes("application/json"))
    async def deliver_many(request: Request, caller: Caller) -> list[Version]:
        """`{"deliveries": [{"owner", "status", "from", "until", "data"}]}`: all of them or none."""
        if not any(role.startswith("deliver:") for role in caller.roles):
            require_role(caller, "deliver:OWNER")
        body = await body_of(request)

        def add() -> list[Version]:
            given = checked(_Bulk, read_json(body)).deliveries
            for delivery in given:
                require_role(caller, f"deliver:{delivery.owner}")
            texts = (it.data if isinstance(it.data, str) else json.dumps(it.data) for it in given)
            read = (inputs.delivery_from(text.encode(errors="replace")) for text in texts)
            listed = [dict(it) | {"data": data} for it, data in zip(given, read, strict=True)]
            return register.add_many(listed, by=caller.name)

        return await run_in_threadpool(add)

    @router.put("/versions/{number}/status", responses=_WRITING)
    def set_status(caller: Caller, number: Annotated[int, Path(ge=1)], to: Status) -> Version:
        """Releases or withdraws a version."""
        owners = {it.number: it.owner for it in register.versions()}
        if number not in owners:
            raise input_error("unknown-name", f"there is no version {number}")
        return register.set_status(number, to, by=require_role(caller, f"deliver:{owners[number]}"))

    @router.get("/versions", responses=failing(400))
    def versions(
        valid_from: Annotated[datetime | None, Query(alias="from")] = None,
        until: datetime | None = None,
        owner: str | None = None,
        status: Annotated[list[Status] | None, Query()] = None,
        known_at: datetime | None = None,
    ) -> list[Version]:
        """The versions whose validity reaches into a period."""
        statuses = status or STATUSES
        return register.versions(
            valid_from, until, owner=owner, statuses=statuses, known_at=known_at
        )

    @router.get("/infrastructure", responses=failing(400))
    def infrastructure(
        at: datetime,
        status: _Statuses = None,
        kind: Annotated[list[str] | None, Query(alias="class", description="To list.")] = None,
        owner: str | None = None,
        known_at: datetime | None = None,
    ) -> schemas.Infrastructure:
        """The version vector at an instant, and the objects of some classes."""
        found = register.snapshot(
            at, statuses=status or "released", classes=kind, known_at=known_at
        )
        objects = list(map(schemas.stored, found.objects(owner=owner))) if kind else []
        return schemas.Infrastructure(
            versions=list(found.versions), counts=dict(found.counts()), objects=objects
        )

    @router.get("/infrastructure/inconsistencies", responses=failing(400))
    def inconsistencies(
        at: datetime, status: _Statuses = None, known_at: datetime | None = None
    ) -> list[schemas.Finding]:
        found = register.snapshot(at, statuses=status or "released", known_at=known_at)
        return list(map(schemas.finding, found.check()))

    @router.get("/infrastructure/history", responses=failing(400))
    def history(
        kind: Annotated[str, Query(alias="class")],
        key: str,
        status: _Statuses = None,
        known_at: datetime | None = None,
    ) -> list[schemas.Period]:
        states = register.history(kind, key, statuses=status or "released", known_at=known_at)
        return [
            schemas.Period(valid_from=begin, valid_until=end, object=item and schemas.stored(item))
            for begin, end, item in states
        ]

    return router
