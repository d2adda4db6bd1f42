"""Frames and inputs in plain floats and flags, whatever types the caller used.

A control loop has no use for a `TypeError`. What cannot be understood becomes NaN or unknown, and
so leads to the safe state.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar

from railkernel.onboard.interface import Fault, Inputs
from railkernel.onboard.mission import TrainData
from railkernel.reference.zones.frame import Box, Detection, Frame, Motion, Point

_NO_BOX = Box(*[math.nan] * 7)
_NO_OBJECT = Detection("unreadable object", _NO_BOX)
_NO_MOTION = Motion("unreadable motion", *[math.nan] * 5)
_NO_FAULTS = Fault("the faults cannot be read", "critical")
_UNREADABLE = (TypeError, ValueError, OverflowError)
_Item = TypeVar("_Item")


def number(given: Any) -> float:
    """The value as a float, or NaN if it is no number."""
    if type(given) is float:
        return given
    try:
        return math.nan if isinstance(given, str | bytes | bytearray) else float(given)
    except _UNREADABLE:
        return math.nan


def frame(given: Frame | None) -> Frame | None:
    """A copy of the frame that holds only plain values."""
    return given and Frame(
        time_s=number(given.time_s),
        position_m=number(given.position_m),
        speed_mps=number(given.speed_mps),
        gradient_permille=number(given.gradient_permille),
        path=[] if given.path is None else _each(given.path, _point, (math.nan,) * 3),
        objects=_each(given.objects, _detection, _NO_OBJECT),
        landmarks=_each(given.landmarks, _box, _NO_BOX),
        uncertainty_m=number(given.uncertainty_m),
        full_supervision=_flag(given.full_supervision),
        level_crossing=_flag(given.level_crossing),
        passengers=_flag(given.passengers),
        cant_m=_each(given.cant_m, number, math.nan),
        motions=_each(given.motions, _motion, _NO_MOTION),
        cab=_name(given.cab),
    )


def inputs(given: Inputs, plain_frame: Frame | None) -> Inputs:
    """A copy of the inputs that holds only plain values, and the given frame."""
    faults = _each(given.faults, _fault, _NO_FAULTS)
    order = given.order if given.order in ("resume", "abort") else None
    if given.order and not order:
        # It may have been meant as an abort.
        faults.append(Fault(f"the order {_text(given.order)[:50]!r} is not known", "critical"))
    return Inputs(
        now_s=number(given.now_s),
        position_m=number(given.position_m),
        speed_mps=number(given.speed_mps),
        frame=plain_frame,
        authority_m=None if given.authority_m is None else number(given.authority_m),
        front_tested=_flag(given.front_tested),
        rear_tested=_flag(given.rear_tested),
        brakes_tested=_flag(given.brakes_tested),
        active_cab=_name(given.active_cab),
        etcs_cab=_name(given.etcs_cab),
        train=given.train if isinstance(given.train, TrainData) else None,
        indicator_on=_flag(given.indicator_on) is True,
        parked=_flag(given.parked) is True,
        shut_down=_flag(given.shut_down) is True,
        faults=faults,
        order=order,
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
    if type(given) is str and given.isascii():
        return given
    return str(given).encode(errors="backslashreplace").decode()


def _name(given: Any) -> str | None:
    return None if given is None else _text(given)


def _motion(given: Any) -> Motion:
    name, *figures = given
    return Motion(_text(name), *map(number, figures))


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
