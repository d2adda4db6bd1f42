"""Frames and inputs in plain floats and flags, whatever types the caller used.

A control loop has no use for a `TypeError`. What cannot be understood becomes NaN or unknown, and
so leads to the safe state.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar

from railkernel.onboard.interface import Fault, Inputs
from railkernel.onboard.mission import TrainData
from railkernel.reference.zones.frame import Box, Detection, Frame, Point

_NO_BOX = Box(*[math.nan] * 7)
_NO_OBJECT = Detection("unreadable object", _NO_BOX)
_UNREADABLE = (TypeError, ValueError, OverflowError)
_Item = TypeVar("_Item")


def number(given: Any) -> float:
    try:
        return math.nan if isinstance(given, str | bytes | bytearray) else float(given)
    except _UNREADABLE:
        return math.nan


def frame(it: Frame | None) -> Frame | None:
    return it and Frame(
        time_s=number(it.time_s),
        position_m=number(it.position_m),
        speed_mps=number(it.speed_mps),
        gradient_permille=number(it.gradient_permille),
        path=[] if it.path is None else _each(it.path, _point, (math.nan,) * 3),
        objects=_each(it.objects, _detection, _NO_OBJECT),
        landmarks=_each(it.landmarks, _box, _NO_BOX),
        uncertainty_m=number(it.uncertainty_m),
        full_supervision=_flag(it.full_supervision),
        level_crossing=_flag(it.level_crossing),
        passengers=_flag(it.passengers),
    )


def inputs(it: Inputs, seen: Frame | None) -> Inputs:
    """With `seen` for its frame."""
    return Inputs(
        now_s=number(it.now_s),
        position_m=number(it.position_m),
        speed_mps=number(it.speed_mps),
        frame=seen,
        authority_m=None if it.authority_m is None else number(it.authority_m),
        front_tested=_flag(it.front_tested),
        rear_tested=_flag(it.rear_tested),
        brakes_tested=_flag(it.brakes_tested),
        active_cab=None if it.active_cab is None else _text(it.active_cab),
        train=it.train if isinstance(it.train, TrainData) else None,
        indicator_on=_flag(it.indicator_on) is True,
        parked=_flag(it.parked) is True,
        shut_down=_flag(it.shut_down) is True,
        faults=_each(it.faults, _fault, Fault("the faults cannot be read", "critical")),
        order=it.order if it.order in ("resume", "abort") else None,
    )


def _each(given: Any, read: Callable[[Any], _Item], instead: _Item) -> list[_Item]:
    def one(item: Any) -> _Item:
        try:
            return read(item)
        except _UNREADABLE:
            return instead

    try:
        return list(map(one, given.tolist() if hasattr(given, "tolist") else given))
    except TypeError:
        return [instead]


def _flag(given: Any) -> bool | None:
    if given is None or isinstance(given, bool):
        return given
    return bool(given) if number(given) in (0, 1) else None


def _text(given: Any) -> str:
    return str(given).encode(errors="backslashreplace").decode()


def _point(given: Any) -> Point:
    x, y, z = map(number, given)
    return x, y, z


def _box(given: Any) -> Box:
    try:
        return Box(*map(number, given))
    except TypeError:
        return _NO_BOX


def _detection(given: Any) -> Detection:
    name, box, person, authorised = Detection(*given)
    return Detection(_text(name), _box(box), bool(person), _flag(authorised) is True)


def _fault(given: Any) -> Fault:
    name, grade = given
    return Fault(_text(name), grade if grade in ("minor", "major") else "critical")
