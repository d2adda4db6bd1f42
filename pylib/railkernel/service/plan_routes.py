"""The routes for plans and for what they are checked against."""

import asyncio
import time
from datetime import date
from functools import partial
from typing import Annotated, Any

import sqlalchemy as sa
from fastapi import APIRouter, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field

from railkernel.criteria.catalogue import Catalogue
from railkernel.formats.parsing.documents import checked, read_json, read_toml
from railkernel.formats.parsing.text import decode
from railkernel.formats.railway.facts import read_facts
from railkernel.formats.steering import plan_xml
from railkernel.gate import serving
from railkernel.gate.gate import Gate, parts_of
from railkernel.model.settings import Settings
from railkernel.service import schemas
from railkernel.service.auth import Caller, body_of, require_role
from railkernel.service.group_commit import GroupCommit
from railkernel.service.schemas import failing, takes
from railkernel.storage.journal import Entry
from railkernel.storage.tables import head

_WRITING = failing(400, 401, 403, 409, 413)


class _Bulk(BaseModel):
    plans: Annotated[list[str], Field(max_length=100_000)]


class _Manual(BaseModel):
    trains: list[serving.ManualTrain]


class _Changes(BaseModel):
    changes: list[Entry]


def routes(gate: Gate) -> APIRouter:
    """The routes for plans, timetables, facts, criteria and the log."""
    router, group_commit = APIRouter(), GroupCommit(gate)

    @router.post(
        "/plans",
        response_model=schemas.Verdict,
        responses=_WRITING | failing(429) | {422: {"model": schemas.Verdict}},
        openapi_extra=takes("application/xml"),
    )
    async def submit_plan(request: Request, caller: Caller) -> JSONResponse:
        """200 if the plan is accepted. 422 if it is rejected, which withdraws its train's plans."""
        by = require_role(caller, "plans")
        receipt = await group_commit.submit(await body_of(request, plan_xml.MAX_BYTES), by)
        return JSONResponse(receipt.to_dict(), 200 if receipt else 422)

    @router.post(
        "/plans/bulk",
        response_model=schemas.Verdicts,
        responses=_WRITING | {422: {"model": schemas.Verdicts}},
        openapi_extra={
            "requestBody": {
                "required": True,
                "content": {"application/json": {"schema": _Bulk.model_json_schema()}},
            }
        },
    )
    async def submit_plans(request: Request, caller: Caller) -> JSONResponse:
        """Plans as XML strings, each decided on its own, in one transaction. 200 if all pass."""
        by, body = require_role(caller, "plans"), await body_of(request)

        def submit() -> JSONResponse:
            texts = checked(_Bulk, read_json(body)).plans
            receipts = gate.submit_many((it.encode(errors="replace") for it in texts), by=by)
            answer = {"accepted": all(receipts), "plans": [it.to_dict() for it in receipts]}
            return JSONResponse(answer, 200 if all(receipts) else 422)

        return await run_in_threadpool(submit)

    @router.post("/plans/generate", responses=_WRITING)
    def generate_plans(caller: Caller) -> schemas.Verdicts:
        """For the days on which a train has no plan in service, unless it was rejected."""
        receipts, unplanned = gate.generate(by=require_role(caller, "plans"))
        verdicts = [schemas.Verdict(**it.to_dict()) for it in receipts]
        return schemas.Verdicts(accepted=not unplanned, plans=verdicts, unplanned=unplanned)

    @router.get("/plans", responses=failing(400))
    def active_plans(
        area: str | None = None, day: date | None = None, train: str | None = None
    ) -> schemas.ServedPlans:
        """The plans in service: those through a control area, of a day's runs, of one train."""
        parts = parts_of(gate)
        with parts.database.reading() as connection:
            seq, anchor = connection.execute(sa.select(head.c.seq, head.c.hash)).one()
            found = serving.active_plans(connection, parts, area, day, train)
        plans = [schemas.ServedPlan(**it.to_dict()) for it in found]
        return schemas.ServedPlans(seq=seq, hash=anchor, plans=plans)

    @router.get("/manual", responses=failing(400))
    def manual_trains(day: date | None = None, train: str | None = None) -> _Manual:
        """The trains without a plan in service, and why."""
        return _Manual(trains=gate.manual(day, train=train))

    @router.get("/changes", responses=failing(400, 409))
    async def changes(
        after: Annotated[int, Query(ge=0, le=2**53)] = 0,
        most: Annotated[int, Query(ge=1, le=10_000)] = 1000,
        max_entries: Annotated[
            int | None, Query(ge=1, le=10_000, description="The better name of `most`.")
        ] = None,
        wait: Annotated[float, Query(ge=0, le=60, description="Seconds to wait for one.")] = 0,
        anchor: Annotated[str | None, Query(description="The hash of the entry `after`.")] = None,
    ) -> _Changes:
        """The entries of the log after this one. 409 if the log lacks it: fetch the plans again."""
        read = partial(gate.changes, after, max_entries=max_entries or most, anchor=anchor)
        deadline = time.monotonic() + wait
        while not (found := await run_in_threadpool(read)):
            if time.monotonic() >= deadline:
                break
            await asyncio.sleep(0.1)
        return _Changes(changes=found)

    @router.post("/timetables", responses=_WRITING, openapi_extra=takes("application/octet-stream"))
    async def submit_timetable(
        request: Request,
        caller: Caller,
        merge: bool = False,
        cancel: Annotated[list[str] | None, Query()] = None,
        cancel_day: Annotated[list[date] | None, Query()] = None,
        sequence: Annotated[int | None, Query(ge=0, le=2**53)] = None,
        generate: bool = False,
    ) -> schemas.Changed:
        """Replaces the timetable, or with `merge` only the trains and days that are named."""
        by, body = require_role(caller, "timetable"), await body_of(request)
        options: dict[str, Any] = {"merge": merge, "cancel": cancel or (), "generate": generate}
        options |= {"cancel_days": cancel_day, "sequence": sequence, "by": by}
        trains = await run_in_threadpool(lambda: gate.submit_timetable(body, **options))
        return schemas.Changed(changed=bool(trains), trains=trains)

    @router.post("/timetables/heartbeat", responses=_WRITING)
    def heartbeat(caller: Caller) -> schemas.Changed:
        """Says that the timetable feed is alive and has no news."""
        gate.heartbeat(by=require_role(caller, "timetable"))
        return schemas.Changed(changed=False)

    @router.put("/settings", responses=_WRITING, openapi_extra=takes("text/plain"))
    async def submit_settings(request: Request, caller: Caller) -> schemas.Changed:
        """Replaces the settings, from TOML or JSON. Manual marks reach the plans in service."""
        by, body = require_role(caller, "settings"), await body_of(request)
        changed = await run_in_threadpool(
            lambda: gate.submit_settings(checked(Settings, read_toml(body)), by=by)
        )
        return schemas.Changed(changed=changed)

    @router.put("/facts", responses=_WRITING, openapi_extra=takes("application/octet-stream"))
    async def submit_facts(request: Request, caller: Caller) -> schemas.Changed:
        """Replaces all facts with those of a CSV or xlsx file."""
        by, body = require_role(caller, "facts"), await body_of(request)
        changed = await run_in_threadpool(lambda: gate.submit_facts(read_facts(body), by=by))
        return schemas.Changed(changed=changed)

    @router.put("/rules", responses=_WRITING, openapi_extra=takes("text/plain"))
    async def submit_rules(request: Request, caller: Caller) -> schemas.Changed:
        """Replaces the catalogue of criteria."""
        by, body = require_role(caller, "rules"), await body_of(request)
        changed = await run_in_threadpool(lambda: gate.submit_rules(Catalogue(decode(body)), by=by))
        return schemas.Changed(changed=changed)

    return router
