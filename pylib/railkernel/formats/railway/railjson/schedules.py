"""RailJSON train schedules: waypoints, and times as durations since the start."""

from datetime import UTC, timedelta
from typing import Annotated, Any

from pydantic import AwareDatetime, BeforeValidator, Field, StrictInt

from railkernel.errors import input_error, require_known
from railkernel.formats.parsing.documents import checked
from railkernel.formats.railway.native import read_runs
from railkernel.formats.railway.railjson.fields import Foreign, Identified
from railkernel.formats.railway.railjson.infrastructure import alias
from railkernel.model.clock import LATEST, SECOND
from railkernel.model.record import digest, require_unique
from railkernel.model.timetable import Run, Timetable


def _text(value: Any) -> str:
    if not isinstance(value, str) or not any(letter in value for letter in "PT-"):
        raise ValueError("write it in ISO 8601, such as PT2M30S or 2026-12-14T08:05:00+01:00")
    return value


_Duration = Annotated[timedelta, Field(ge=-LATEST, le=LATEST), BeforeValidator(_text)]


class _TrackReference(Foreign):
    track_id: str | None = None
    track_name: str | None = None


class _PathItem(Identified):
    deleted: bool = False
    track: str | None = None
    offset: StrictInt | None = None
    operational_point: str | None = None
    uic: int | None = None
    trigram: str | None = None
    secondary_code: str | None = None
    track_reference: _TrackReference | None = None


class _ScheduleItem(Foreign):
    at: str
    arrival: _Duration | None = None
    stop_for: _Duration | None = None


class _Schedule(Foreign):
    train_name: str
    rolling_stock_name: str
    start_time: Annotated[AwareDatetime, BeforeValidator(_text)]
    path: Annotated[list[_PathItem], Field(min_length=2)]
    schedule: tuple[_ScheduleItem, ...] = ()
    initial_speed: float = 0
    speed_limit_tag: str | None = None


def read_schedules(entries: list[Any]) -> Timetable:
    """Read train schedules as a timetable.

    The format has no revision, so a digest of the runs serves as one.
    """
    runs, unread = read_runs(entries, "train_name", _run)
    return Timetable(revision=digest(*runs), zone="UTC", runs=runs, unread=unread)


def _run(entry: Any) -> Run:
    train = checked(_Schedule, entry)
    require_unique("waypoint", (item.id for item in train.path))
    require_unique("the schedule of waypoint", (item.at for item in train.schedule))
    calls = {item.id: _place(item) | {"stop": "none"} for item in train.path}
    start = train.start_time
    since_midnight = start - start.replace(hour=0, minute=0, second=0, microsecond=0)
    first, last = calls[train.path[0].id], calls[train.path[-1].id]
    first |= {
        "arrival": since_midnight,
        "stop": "none" if train.initial_speed > 0 else "unspecified",
    }
    last["stop"] = "unspecified"
    for item in train.schedule:
        require_known("waypoint", item.at, calls)
        if item.arrival is not None:
            calls[item.at]["arrival"] = since_midnight + item.arrival
        if item.stop_for is not None:
            calls[item.at] |= {"stop": "unspecified", "dwell_s": item.stop_for / SECOND}
    run = {
        "train": train.train_name,
        "days": {"first": start.date()},
        "zone": None if start.utcoffset() == UTC.utcoffset(None) else start.isoformat()[-6:],
        "rolling_stock": train.rolling_stock_name,
        "speed_tag": train.speed_limit_tag or None,
        "calls": list(calls.values()),
    }
    return checked(Run, run)


def _place(item: _PathItem) -> dict[str, Any]:
    if item.deleted:
        raise input_error("bad-value", f"waypoint {item.id} is marked as deleted")
    if item.track is not None:
        return {"track": item.track, "offset_mm": item.offset}
    point = item.operational_point
    for kind, code in (("trigram", item.trigram), ("uic", item.uic)):
        if point is None and code is not None:
            point = alias(kind, code, item.secondary_code)
    if point is None:
        message = f"waypoint {item.id} needs a track, operational_point, uic or trigram"
        raise input_error("missing-field", message)
    reference = item.track_reference or _TrackReference()
    return {"operating_point": point, "track": reference.track_id or reference.track_name}
