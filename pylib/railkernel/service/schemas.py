"""The bodies of the service's answers."""

from datetime import date, datetime
from typing import Any

from pydantic import BaseModel

from railkernel.errors import Problem
from railkernel.gate.store import Receipt
from railkernel.register.findings import Inconsistency, Object
from railkernel.register.versions import Version
from railkernel.report.steering.records import decision_json
from railkernel.steering.generator.proposal import Unplanned


class Errors(BaseModel):
    errors: list[Problem]


class Verdict(BaseModel):
    train: str | None
    accepted: bool
    entry: int | None
    """In the log; null if the submission was a repeat."""
    reasons: list[str]
    faults: list[dict[str, Any]]


class Verdicts(BaseModel):
    accepted: bool
    """Whether all are."""
    plans: list[Verdict]
    unplanned: list[Unplanned] = []


class ServedPlan(BaseModel):
    train: str
    days: list[date]
    is_day_plan: bool
    entry: int
    xml: str


class ServedPlans(BaseModel):
    seq: int
    """Follow the changes after this entry."""
    plans: list[ServedPlan]


class Changed(BaseModel):
    changed: bool
    trains: list[str] = []


class StoredObject(BaseModel):
    kind: str
    key: str
    owner: str
    version: int
    content: dict[str, Any]


class Infrastructure(BaseModel):
    versions: list[Version]
    counts: dict[str, int]
    objects: list[StoredObject]


class Finding(BaseModel):
    check: str
    kind: str
    key: str
    message: str


class Period(BaseModel):
    valid_from: datetime
    valid_until: datetime | None
    object: StoredObject | None


def verdict(receipt: Receipt) -> dict[str, Any]:
    answer = decision_json(receipt.decision, None)
    del answer["file"]
    return answer | {"entry": receipt.entry}


def stored(item: Object) -> StoredObject:
    return StoredObject(**item._asdict(), content=item.content)


def finding(found: Inconsistency) -> Finding:
    return Finding(**found._asdict())


def failing(*statuses: int) -> dict[int | str, dict[str, Any]]:
    return {status: {"model": Errors} for status in statuses}


def takes(*media_types: str) -> dict[str, Any]:
    """For a route that reads its body itself, after the token is checked."""
    content = {it: {"schema": {"type": "string", "format": "binary"}} for it in media_types}
    return {"requestBody": {"required": True, "content": content}}
