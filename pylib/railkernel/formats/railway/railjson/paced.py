"""Services that repeat: one train schedule for each occurrence, with its exception applied."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Annotated, Any, NamedTuple

from pydantic import Field, StrictBool, StrictInt

from railkernel.errors import input_error
from railkernel.formats.parsing.documents import checked
from railkernel.formats.railway.railjson.fields import Duration, Foreign, Instant

MAX_OCCURRENCES = 10_000

_BY_VALUE = {
    **{
        it: it for it in ("train_name", "start_time", "speed_limit_tag", "initial_speed", "options")
    },
    "rolling_stock_category": "category",
}
_BY_FIELDS = ("rolling_stock", "path_and_schedule")
_COURSE = ("path", "schedule", "margins", "power_restrictions")


class _Paced(Foreign):
    time_window: Annotated[Duration, Field(gt=timedelta())]
    interval: Annotated[Duration, Field(ge=timedelta(seconds=1))]
    exceptions: tuple[dict[str, Any], ...] = ()


class _Service(Foreign):
    start_time: Instant
    paced: _Paced
    exceptions: tuple[dict[str, Any], ...] = ()


class _Exception(Foreign):
    occurrence_index: Annotated[StrictInt, Field(ge=0)] | None = None
    disabled: StrictBool = False
    change_groups: dict[str, Any] | None = None


class Occurrence(NamedTuple):
    """One train of a service."""

    schedule: dict[str, Any]
    slot: datetime | None
    """Its start before any exception. It is `None` for a train that an exception adds."""
    exception: dict[str, Any]


def occurrences(entry: dict[str, Any]) -> Iterator[Occurrence]:
    """The trains of a service: each that starts within its window, and those that are added."""
    service = checked(_Service, entry)
    count = -(-service.paced.time_window // service.paced.interval)
    if count > MAX_OCCURRENCES:
        raise input_error("limit", f"a service may have at most {MAX_OCCURRENCES} occurrences")
    changed: dict[int, dict[str, Any]] = {}
    added = []
    for given in (*service.paced.exceptions, *service.exceptions):
        index = checked(_Exception, given).occurrence_index
        if index is None:
            added.append(given)
        elif index >= count and not given.get("disabled"):
            message = f"an exception is for occurrence {index}, but the last is {count - 1}"
            raise input_error("contradiction", message)
        elif changed.setdefault(index, given) is not given:
            raise input_error("duplicate", f"occurrence {index} has more than one exception")
    base = {name: it for name, it in entry.items() if name not in ("paced", "exceptions")}
    for index in range(count):
        slot, exception = (
            service.start_time + index * service.paced.interval,
            changed.get(index, {}),
        )
        if not exception.get("disabled"):
            yield Occurrence(
                _changed(base | {"start_time": slot.isoformat()}, exception), slot, exception
            )
    for exception in added:
        if not exception.get("disabled"):
            yield Occurrence(_changed(base, exception), None, exception)


def _changed(schedule: dict[str, Any], exception: dict[str, Any]) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    for name, group in (exception | (exception.get("change_groups") or {})).items():
        if group is None or name not in (*_BY_VALUE, *_BY_FIELDS):
            continue
        if not isinstance(group, dict):
            raise input_error("bad-value", f"{name} of an exception must be an object")
        if name in _BY_VALUE:
            changes[_BY_VALUE[name]] = group.get("value")
        else:
            own = _COURSE if name == "path_and_schedule" else ("rolling_stock_name", "comfort")
            changes |= {field: group.get(field) for field in own}
    return schedule | changes
