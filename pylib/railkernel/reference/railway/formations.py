"""What a train is like, from its rolling stock, its traction units, its run and the facts."""

from collections.abc import Sequence
from typing import NamedTuple

from railkernel.reference.railway.traction import hauled_by, length_alone_mm
from railkernel.reference.railway.values import Clash, Row, Said, with_facts, withheld
from railkernel.reference.railway.vehicles import SUMMED, Strictness, from_units_alone, with_units


class Stated(NamedTuple):
    """The attributes that one vehicle, run or change states."""

    values: Row
    obscure: frozenset[str] = frozenset()
    """Those that are stated, but not understood."""


class Makeup(NamedTuple):
    """A train as its timetable has it, before any fact."""

    values: Row
    obscure: frozenset[str] = frozenset()
    units: tuple[Row, ...] = ()
    """The values of each of its traction units; none for one that the network lacks."""
    obscure_in_units: frozenset[str] = frozenset()
    """What is not understood of one of its traction units, or not known of a lacking one."""
    inferred_length_mm: int | None = None
    """That of a light engine. It counts unless the timetable or a fact gives a length."""


def coupled(stock: Stated, units: Sequence[Stated | None], of_any_unit: frozenset[str]) -> Makeup:
    """Rolling stock with its traction units, each of which is `None` if the network lacks it.

    Such a unit may be worse in anything that the network states `of_any_unit`.
    """
    rows = tuple(unit.values if unit else {} for unit in units)
    obscure = frozenset[str]().union(*(unit.obscure for unit in units if unit))
    if None in units:
        return Makeup(*stock, rows, obscure.union(of_any_unit).difference(SUMMED))
    if not units:
        return Makeup(*stock)
    length_mm = length_alone_mm(rows, stock.values)
    return Makeup(hauled_by(rows, stock.values), stock.obscure, rows, obscure, length_mm)


def restated(makeup: Makeup, given: Stated) -> Makeup:
    """The train, with what its run or a change says of it."""
    settled = {name for name, value in given.values.items() if value is not None}
    return makeup._replace(
        values=makeup.values | given.values,
        obscure=makeup.obscure - settled | given.obscure,
        inferred_length_mm=None if given.values else makeup.inferred_length_mm,
    )


def displaced(of_stock: Sequence[Said], of_train: Sequence[Said]) -> list[Clash]:
    """The facts about stock for certain days that would displace a value of the train's own."""
    dated = {fact.name for fact in of_train if fact.is_dated}
    own = {it.name: it.value for it in of_train if it.value is not None and it.name not in dated}
    return [
        Clash(fact, own[fact.name])
        for fact in of_stock
        if fact.is_dated and fact.name in own and fact.value not in (None, own[fact.name])
    ]


def described(
    makeup: Makeup,
    doubted: frozenset[str],
    facts: Sequence[Said],
    defaults: Row,
    strictness: Strictness,
) -> tuple[Row, list[Clash]]:
    """A train's values, with the facts about it and its stock, and those with the id `*`.

    `doubted` has the attributes that unread fields may bear on.
    """
    row, clashes = with_facts(makeup.values, facts)
    weighs_the_same = row.get("train.mass") == makeup.values.get("train.mass")
    is_light = bool(makeup.inferred_length_mm) and weighs_the_same
    if is_light:
        row.setdefault("train.length", makeup.inferred_length_mm)
    if makeup.units:
        row = from_units_alone(makeup.units, is_light, strictness) | row
    row = withheld(row, doubted | makeup.obscure, facts)
    # These stand beside the train's own value, so it takes an override to set them aside.
    beside = makeup.obscure_in_units.union(fact.name for fact in facts if fact.is_obscure)
    overriding = [fact for fact in facts if fact.overrides]
    row = defaults | withheld(row, beside, overriding)
    return with_units(row, makeup.units, {fact.name for fact in overriding}, strictness), clashes
