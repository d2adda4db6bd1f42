"""Puts into words which criteria are not true, where, and why, as the kernel has found it."""

from collections.abc import Sequence
from functools import cache, partial
from typing import Any

from railkernel.criteria.findings import Finding, Place, question
from railkernel.criteria.language.statements import CLEAR_OF_POINTS, INPUTS_USABLE, ROUTE_EQUIPPED
from railkernel.criteria.language.units import quantity_text
from railkernel.criteria.truth import Truth
from railkernel.steering.compile.facts import EQUIPPED
from railkernel.steering.compile.railway import CompiledRailway

_NEAR_MM = 1_000_000
_OUTSIDE = ("the train's tail", "beyond the end of the network")

Explained = tuple[Sequence[tuple[Any, ...]], Sequence[tuple[int, tuple[int, int, int] | None]]]
"""The kernel's causes; and its findings, each as the number of a cause and a place."""


def findings_of(railway: CompiledRailway, explained: Explained) -> list[Finding]:
    """Each of the kernel's findings."""
    causes, findings = explained
    worded = list(map(_Causes(railway).fields, causes))
    place_of = cache(partial(_place, railway))
    return [Finding(*worded[cause], place and place_of(*place)) for cause, place in findings]


def equipment_findings(railway: CompiledRailway, route: str) -> list[Finding]:
    """A finding if the route is not known to be equipped for automatic setting."""
    if cause := railway.routes.blocked_by(route):
        return [Finding(INPUTS_USABLE, Truth.UNKNOWN, (("cause", cause),))]
    if (equipped := railway.routes.is_equipped(route)) is None:
        return [Finding(ROUTE_EQUIPPED, Truth.UNKNOWN, missing=(EQUIPPED.name,))]
    return [] if equipped else [Finding(ROUTE_EQUIPPED, Truth.FALSE, ((EQUIPPED.name, "no"),))]


_Fields = tuple[
    str, Truth, tuple[tuple[str, str], ...], tuple[str, ...], tuple[str, ...], str | None
]


class _Causes:
    """Gives the fields of a `Finding`, but for its place."""

    def __init__(self, railway: CompiledRailway) -> None:
        self._catalogue, self._language = railway.catalogue, railway.ground.language
        self._value = cache(self._value_text)

    def fields(self, cause: tuple[Any, ...]) -> _Fields:
        position, is_false, values, missing, unsettled, is_outside, length_mm, clear_mm = cause
        verdict = Truth.FALSE if is_false else Truth.UNKNOWN
        names = tuple([self._language.names[attribute] for attribute in missing])
        if position is None:
            lengths_mm = (("train.length", length_mm), ("track clear of points", clear_mm))
            known = [
                (name, quantity_text(mm, "length")) for name, mm in lengths_mm if mm is not None
            ]
            help = "stop the train further on, or on a longer track" if is_false else None
            return CLEAR_OF_POINTS, verdict, tuple(known), names, (), help
        criterion = self._catalogue.criteria[position]
        texts = (*map(self._value, values), *[_OUTSIDE] * is_outside)
        questions = (
            tuple(dict.fromkeys(self._question(*it) for it in unsettled)) if unsettled else ()
        )
        return (
            criterion.name,
            verdict,
            texts,
            names,
            questions,
            criterion.help if is_false else None,
        )

    def _value_text(self, numbers: tuple[int, int]) -> tuple[str, str]:
        name, value = self._language.names[numbers[0]], self._language.values[numbers[1]]
        return name, self._catalogue.vocabulary.attributes[name].text(value)

    def _question(self, instruction: int, cells: Sequence[int]) -> str:
        test = self._catalogue.instructions[instruction]
        operands = zip((test.a, test.b), cells, strict=True)
        return question(
            given if kind == "literal" else self._language.values[cell]
            for (kind, given), cell in operands
        )


def _place(railway: CompiledRailway, track: int, from_mm: int, to_mm: int) -> Place:
    network, (low, high) = railway.ground.network, sorted((from_mm, to_mm))
    # A station names a place only if all of it is close by, which open line is not.
    distances = [
        (max(high - at, at - low), name) for at, name in network.stations_on.get(track, ())
    ]
    distance_mm, name = min(distances, default=(0, None))
    return Place(
        network.track_ids[track], from_mm, to_mm, name if distance_mm <= _NEAR_MM else None
    )
