"""The bodies of the service's answers."""

from datetime import date, datetime
from typing import Any

from pydantic import BaseModel

from railkernel.errors import Problem
from railkernel.register.findings import Inconsistency, RegisterObject
from railkernel.register.versions import Version
from railkernel.steering.generator.proposal import Unplanned


class Errors(BaseModel):
    """Why a request was refused."""

    errors: list[Problem]


class Verdict(BaseModel):
    """The decision on one plan."""

    train: str | None
    accepted: bool
    entry: int | None
    """In the log; null if the submission was a repeat."""
    reasons: list[str]
    faults: list[dict[str, Any]]


class Verdicts(BaseModel):
    """The decisions on several plans."""

    accepted: bool
    """Whether all are."""
    plans: list[Verdict]
    unplanned: list[Unplanned] = []


class ServedPlan(BaseModel):
    """A plan in service."""

    train: str
    days: list[date]
    is_day_plan: bool
    entry: int
    xml: str
    expires_at: str
    """The instant at which it expires for the first of its days, in ISO 8601."""


class ServedPlans(BaseModel):
    """The plans in service at one entry of the log."""

    seq: int
    """Follow the changes after this entry."""
    hash: str
    """That entry's hash, to pass as `anchor`."""
    plans: list[ServedPlan]


class Changed(BaseModel):
    """Whether new inputs changed anything, and for a timetable, which trains."""

    changed: bool
    trains: list[str] = []


class StoredObject(BaseModel):
    """One object of the register."""

    kind: str
    key: str
    owner: str
    version: int
    content: dict[str, Any]


class Infrastructure(BaseModel):
    """The versions in force at an instant, with their objects."""

    versions: list[Version]
    counts: dict[str, int]
    objects: list[StoredObject]


class Finding(BaseModel):
    """One inconsistency in the register."""

    check: str
    kind: str
    key: str
    message: str


class Period(BaseModel):
    """What one object is during one period."""

    valid_from: datetime
    valid_until: datetime | None
    object: StoredObject | None


def stored(item: RegisterObject) -> StoredObject:
    """An object of the register as the service answers it."""
    return StoredObject(**item.to_dict())


def finding(found: Inconsistency) -> Finding:
    """An inconsistency as the service answers it."""
    return Finding(**found._asdict())


def failing(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """The OpenAPI description of these error statuses."""
    return {status: {"model": Errors} for status in statuses}


def takes(*media_types: str) -> dict[str, Any]:
    """The OpenAPI description of a body that a route reads itself, after the token is checked."""
    content = {it: {"schema": {"type": "string", "format": "binary"}} for it in media_types}
    return {"requestBody": {"required": True, "content": content}}
