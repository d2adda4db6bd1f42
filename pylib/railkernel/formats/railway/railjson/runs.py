"""One RailJSON train schedule: waypoints, and times as durations since the start."""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC
from typing import Annotated, Any

from pydantic import Field, StrictBool, StrictInt, model_validator

from railkernel.errors import input_error, quote_value, require_known
from railkernel.formats.parsing.accounting import Account, unread
from railkernel.formats.parsing.documents import checked
from railkernel.formats.railway.railjson.categories import load_of
from railkernel.formats.railway.railjson.fields import Duration, Foreign, Identified, Instant
from railkernel.formats.railway.railjson.infrastructure import alias
from railkernel.model.clock import SECOND
from railkernel.model.record import require_unique
from railkernel.model.timetable import Run
from railkernel.model.unread import UnreadField

_MARGIN = re.compile(r"([0-9]+(?:\.[0-9]*)?) ?(%|min/100km)")
_KINDS = {"track_offset", "operational_point_part_reference", "id", "uic", "trigram", "domestic"}


class _TrackReference(Foreign):
    track_id: str | None = None
    track_name: str | None = None


class _PathItem(Identified):
    deleted: bool = False
    can_backtrack: StrictBool = False
    track: str | None = None
    offset: StrictInt | None = None
    operational_point: str | None = None
    uic: int | None = None
    trigram: str | None = None
    country_code: str | None = None
    main_code: str | None = None
    secondary_code: str | None = None
    local_track_name: str | None = None
    track_reference: _TrackReference = _TrackReference()

    @model_validator(mode="before")
    @classmethod
    def _flattened(cls, item: Any) -> Any:
        """Newer versions nest the same fields, and tag them with their kind."""
        for name in ("location", "reference", "operational_point"):
            if isinstance(item, dict) and isinstance(inner := item.get(name), dict):
                if str(inner.get("type", "id")).casefold() not in _KINDS:
                    raise ValueError(f"a waypoint of type {quote_value(inner['type'])} is not read")
                item = {key: it for key, it in item.items() if key != name}
                item |= {key: it for key, it in inner.items() if it is not None}
        return item


class _ScheduleItem(Foreign):
    at: str
    arrival: Duration | None = None
    stop_for: Duration | None = None
    reception_signal: str = "OPEN"
    can_backtrack: StrictBool = False


class _Margins(Foreign):
    boundaries: tuple[str, ...] = ()
    values: tuple[str, ...] = ()


class _Category(Foreign):
    main_category: str | None = None
    sub_category_code: str | None = None


class _Options(Foreign):
    stops_at_end_of_block: StrictBool = False


class _Schedule(Foreign):
    train_name: str
    rolling_stock_name: str
    start_time: Instant
    path: Annotated[list[_PathItem], Field(min_length=2)]
    schedule: tuple[_ScheduleItem, ...] = ()
    margins: _Margins = _Margins()
    initial_speed: Annotated[float, Field(ge=0)] = 0
    speed_limit_tag: str | None = None
    category: _Category | str | None = None
    comfort: str = "STANDARD"
    options: _Options = _Options()


def read_run(entry: Any, unread_fields: Sequence[UnreadField], account: Account) -> Run:
    """Read one train schedule that does not repeat."""
    train = checked(_Schedule, entry)
    calls, start, category = _calls(train), train.start_time, train.category
    if isinstance(category, _Category):
        category = category.main_category or category.sub_category_code
    attributes, unclear = load_of([category] if category else [], "category", account)
    margins = _margins(train.margins)
    for name, margin in zip(train.margins.boundaries, margins[1:], strict=True):
        require_known("waypoint", name, calls)
        calls[name]["margin"] = margin
    # A train that stands at its origin leaves from rest, whatever speed it came with.
    passes_origin = calls[train.path[0].id]["stop"] == "none"
    run = {
        "train": train.train_name,
        "days": {"first": start.date()},
        "zone": None if start.utcoffset() == UTC.utcoffset(None) else start.isoformat()[-6:],
        "rolling_stock": train.rolling_stock_name,
        "attributes": attributes,
        "speed_tag": train.speed_limit_tag or None,
        "calls": list(calls.values()),
        "initial_speed_kmh": train.initial_speed * 3.6 if passes_origin else None,
        "margin": margins[0] if margins else None,
        "unread_fields": [*unread_fields, *unclear, *_unread_values(train, account)],
    }
    return checked(Run, run)


def _calls(train: _Schedule) -> dict[str, dict[str, Any]]:
    require_unique("waypoint", (item.id for item in train.path))
    require_unique("the schedule of waypoint", (item.at for item in train.schedule))
    calls = {item.id: _place(item) | {"stop": "none"} for item in train.path}
    start = train.start_time
    since_midnight = start - start.replace(hour=0, minute=0, second=0, microsecond=0)
    first, last = calls[train.path[0].id], calls[train.path[-1].id]
    first |= {"arrival": since_midnight, "stop": "none" if train.initial_speed else "unspecified"}
    last["stop"] = "unspecified"
    for item in train.schedule:
        require_known("waypoint", item.at, calls)
        if item.arrival is not None:
            calls[item.at]["arrival"] = since_midnight + item.arrival
        if item.stop_for is not None:
            calls[item.at] |= {"stop": "unspecified", "dwell_s": item.stop_for / SECOND}
    reversing = {it.at for it in train.schedule if it.can_backtrack}
    for waypoint in train.path[1:-1]:
        if waypoint.can_backtrack or waypoint.id in reversing:
            calls[waypoint.id] |= {"stop": "unspecified", "reverses": True}
    return calls


def _margins(margins: _Margins) -> list[dict[str, float]]:
    """The margin from the origin, and from each boundary."""
    if len(margins.values) != len(margins.boundaries) + 1 and (
        margins.values or margins.boundaries
    ):
        raise input_error("contradiction", "margins need one value more than boundaries")
    read: list[dict[str, float]] = []
    for text in margins.values:
        if match := _MARGIN.fullmatch(text.casefold()):
            read.append({"percent" if match[2] == "%" else "minutes_per_100_km": float(match[1])})
        elif text.casefold() == "none":
            read.append({})
        else:
            message = f"{quote_value(text)} is not a margin such as 5% or 4.5min/100km"
            raise input_error("bad-value", message)
    return read


def _unread_values(train: _Schedule, account: Account) -> Iterator[UnreadField]:
    if train.comfort.upper() != "STANDARD":
        treatment = unread("the tractive effort is not reduced", "")
        yield from account.enter(f"comfort = {train.comfort}", treatment)
    for aspect in sorted({it.reception_signal.upper() for it in train.schedule} - {"OPEN"}):
        treatment = unread("the slow approach to a closed signal is not timed", "")
        yield from account.enter(f"schedule.reception_signal = {aspect}", treatment)
    if train.options.stops_at_end_of_block:
        treatment = unread("the train would stop elsewhere than at its waypoints")
        yield from account.enter("options.stops_at_end_of_block", treatment)


def _place(item: _PathItem) -> dict[str, Any]:
    if item.deleted:
        raise input_error("bad-value", f"waypoint {item.id} is marked as deleted")
    if item.track is not None:
        return {"track": item.track, "offset_mm": item.offset}
    point = item.operational_point
    domestic = item.country_code and item.main_code and f"{item.country_code} {item.main_code}"
    codes = (("code", domestic), ("trigram", item.trigram or item.main_code), ("uic", item.uic))
    for kind, code in codes:
        if point is None and code is not None:
            point = alias(kind, code, item.secondary_code)
    if point is None:
        message = f"waypoint {item.id} needs a track, operational_point, uic, trigram or main_code"
        raise input_error("missing-field", message)
    reference = item.track_reference
    track = reference.track_id or reference.track_name or item.local_track_name
    return {"operating_point": point, "track": track}
