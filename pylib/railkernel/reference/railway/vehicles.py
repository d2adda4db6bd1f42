"""A formation has the worst of its vehicles' values, for every attribute that any states."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, Protocol

from railkernel.reference.criteria.expression import Typed
from railkernel.reference.criteria.words import Code
from railkernel.reference.railway.traction import ELECTRIC
from railkernel.reference.railway.values import Row

_SEVERAL = frozenset({Code.of("several")})
"""The oversize code of a train whose vehicles have different ones."""
SUMMED = ("train.length", "train.mass")
_OF_UNITS_ALONE = ("train.classes", "train.protection")
"""What traction units haul has no bearing on these."""
_ANY = ("tilting", "open_car_carriers", "exceptional", "exceptional_consignment")
_FLAGS = tuple(f"train.{name}" for name in (*_ANY, "freight", "carries_passengers"))
_OF_THE_WHOLE = (
    *SUMMED,
    *(f"train.{it}" for it in ("classes", "exceptional_consignment", "carries_passengers")),
)
"""These describe the train as a whole, whichever way the criteria read them."""
_WORST: dict[str, Callable[..., Any]] = {
    **dict.fromkeys((*_FLAGS, *SUMMED), max),
    "train.axle_load": max,
    "train.mass_per_metre": max,
    "train.min_platform_height": max,
    "train.max_platform_height": min,
    "train.classes": frozenset.union,
    "train.coach_types": frozenset.union,
    "train.couplers": frozenset.union,
    "train.track_gauges": frozenset.intersection,
    "train.power_systems": frozenset.intersection,
    "train.protection": frozenset.intersection,
}


class Strictness(Protocol):
    """Which values of an attribute are stricter, as it follows from the criteria that read it."""

    @property
    def is_as_strict(self) -> Callable[[str, Typed, Typed], bool]:
        """Whether the first of two values permits nothing that the second does not."""

    def strictest(self, name: str, values: Iterable[Typed]) -> Typed:
        """A value that is at least as strict as each of these."""


def from_units_alone(units: Sequence[Row], is_light: bool, strictness: Strictness) -> Row:
    """What follows for a train from its traction units, where nothing else describes it."""
    stated_by_all = set.intersection(
        *({name for name in it if it[name] is not None} for it in units)
    )
    names = stated_by_all if is_light else stated_by_all.intersection(_OF_UNITS_ALONE)
    return {
        name: worst(name, _of_units(name, units), strictness)
        for name in names
        if name != "train.power_systems"
    }


def with_units(
    train: Row, units: Sequence[Row], overridden: Collection[str], strictness: Strictness
) -> Row:
    """A train's values, each made as bad as that of any of its traction units."""
    row = dict(train)
    for name in {name for unit in units for name in unit}.difference(overridden):
        if values := _of_units(name, units):
            row[name] = worst(name, [train.get(name), *values], strictness)
    return row


def _of_units(name: str, units: Sequence[Row]) -> list[Any]:
    """The values that the units state; for length and mass, their sum."""
    if name == "train.power_systems":
        # A unit that has power of its own does not need the line's.
        units = [unit for unit in units if unit.get("train.traction") in (None, ELECTRIC)]
    values: list[Any] = [unit[name] for unit in units if unit.get(name) is not None]
    return [sum(values)] if values and name in SUMMED else values


def worst(name: str, values: Sequence[Typed], strictness: Strictness) -> Typed:
    """The value of a train whose vehicles have these."""
    if name == "train.traction" and ELECTRIC in values:
        return ELECTRIC
    if name == "train.oversize_code" and (
        codes := [it for it in values if isinstance(it, frozenset)]
    ):
        return codes[0] if len(set(codes)) == 1 else _SEVERAL
    found: Typed
    possible: Sequence[Typed]
    if name in _FLAGS and 1 in values:
        found, possible = 1, [it or 0 for it in values]
    elif name not in _WORST or len(set(values)) == 1:
        return strictness.strictest(name, values)
    elif None in values:
        return None
    else:
        found, possible = _WORST[name](*values), values
    # A user's criterion may point the other way: it may ask for tilting, or a least axle load.
    if name in _OF_THE_WHOLE or all(strictness.is_as_strict(name, found, it) for it in possible):
        return found
    return strictness.strictest(name, values)
