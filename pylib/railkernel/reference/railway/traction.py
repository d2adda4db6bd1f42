"""What follows for a train from its traction units. Each of them is taken to be working."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

from railkernel.reference.criteria.expression import Typed
from railkernel.reference.criteria.words import Code
from railkernel.reference.railway.values import Row

ELECTRIC = frozenset({Code.of("electric")})


def hauled_by(units: Sequence[Row], given: Row) -> Row:
    """A train's attributes, with those added that follow from its traction units.

    What is `given` of the train stands, even if it is given as unknown.
    """
    derived: Row = {"train.protection": _shared(units, "train.protection")}
    kinds = [unit.get("train.traction") for unit in units]
    if electric := [unit for unit, kind in zip(units, kinds, strict=True) if kind == ELECTRIC]:
        derived["train.traction"] = ELECTRIC
        systems = None if None in kinds else _shared(electric, "train.power_systems")
        derived["train.power_systems"] = systems
    elif len(set(kinds)) == 1:
        derived["train.traction"] = kinds[0]
        derived["train.power_systems"] = _shared(units, "train.power_systems")
    return derived | given


def length_alone_mm(units: Sequence[Row], given: Row) -> int | None:
    """The length of a light engine; `None` if the train is not known to be one.

    A train that weighs no more than its traction units has nothing else in it.
    """
    mass, units_mass = given.get("train.mass"), _total(units, "train.mass")
    is_alone = isinstance(mass, int) and units_mass is not None and mass <= units_mass
    return _total(units, "train.length") if is_alone and "train.length" not in given else None


def shared_codes(sets: Sequence[Any]) -> Typed:
    """The codes that are in every set; unknown if one set is."""
    return None if None in sets else reduce(frozenset.intersection, sets)


def _shared(units: Sequence[Row], name: str) -> Typed:
    return shared_codes([unit.get(name) for unit in units])


def _total(units: Sequence[Row], name: str) -> int | None:
    values: list[Any] = [unit.get(name) for unit in units]
    return None if None in values else sum(values)
