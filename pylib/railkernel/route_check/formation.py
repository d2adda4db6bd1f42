"""Trains that are made up of vehicle types, and written like `locomotive + 4 x coach`."""

import re
from collections.abc import Iterable, Sequence

from railkernel.criteria.catalogue import Catalogue, compiled_catalogue
from railkernel.errors import input_error, require_known
from railkernel.model.train import Dynamics, RollingStock
from railkernel.reference.railway.traction import hauled_by
from railkernel.reference.railway.vehicles import from_units_alone

MAX_VEHICLES = 200

_COUNTED = re.compile(r"([1-9][0-9]{0,5}) ?[x\N{MULTIPLICATION SIGN}*] +(.+)")
_AT_PLATFORMS = ("train.min_platform_height", "train.max_platform_height")
_ANY_OF = ("train.carries_passengers", "train.freight", "train.tilting")


def names_of(stock: RollingStock) -> tuple[str, ...]:
    """The id of rolling stock, and the names of its type."""
    return stock.id, *(stock.vehicle_type.names if stock.vehicle_type else ())


def vehicles_in(text: str, stock: Sequence[RollingStock]) -> list[RollingStock]:
    """The vehicles that a text names, each as often as the train has it."""
    by_name: dict[str, list[RollingStock]] = {}
    for vehicle in stock:
        for name in dict.fromkeys(map(_folded, names_of(vehicle))):
            by_name.setdefault(name, []).append(vehicle)
    vehicles: list[RollingStock] = []
    for part in [text] if _folded(text) in by_name else re.split(r" \+ ", text):
        match = None if _folded(part) in by_name else _COUNTED.fullmatch(part.strip())
        count, name = (int(match[1]), match[2]) if match else (1, part.strip())
        if not (found := [it for it in stock if it.id == name] or by_name.get(_folded(name))):
            require_known("rolling stock", name, [it for own in stock for it in names_of(own)])
        elif len(found) > 1:
            message = f"{name} is the name of both {found[0].id} and {found[1].id}"
            raise input_error("ambiguous", message, help="write the id")
        else:
            vehicles += found * min(count, MAX_VEHICLES + 1)
    require_few(vehicles)
    return vehicles


def require_few(vehicles: Sequence[RollingStock]) -> None:
    """Raise `InputError` for more vehicles than a train may have."""
    if len(vehicles) > MAX_VEHICLES:
        raise input_error("limit", f"a train may have at most {MAX_VEHICLES} vehicles")


def with_formations(
    stock: tuple[RollingStock, ...], wanted: Iterable[str]
) -> tuple[RollingStock, ...]:
    """The stock, with the trains of vehicle types that are `wanted` or that its ids spell.

    What a row of other stock says about such a train stands in place of what follows for it.
    """
    types = [it for it in stock if it.vehicle_type]
    named = {it.id: it for it in stock}
    for name in dict.fromkeys([*named, *wanted]) if types else ():
        own = named.get(name)
        if own and (own.vehicle_type or own.traction_units):
            continue
        try:
            whole = _coupled(name, vehicles_in(name, types))
        except ValueError:
            # It is some other name. A run that needs it is told that it was not found.
            continue
        named[name] = whole if own is None else _restated(whole, own)
    return tuple(named.values())


def _coupled(name: str, vehicles: Sequence[RollingStock]) -> RollingStock:
    """One formation with the worst of its vehicles' values. Length and mass add up."""
    catalogue = compiled_catalogue(Catalogue.default())
    attributes = catalogue.vocabulary.attributes
    rows = [catalogue.vocabulary.read_row("train", it.attributes) for it in vehicles]
    values = from_units_alone(rows, True, catalogue.strictness)
    values |= {flag: 1 for flag in _ANY_OF if any(row.get(flag) for row in rows)}
    pairs = list(zip(rows, vehicles, strict=True))
    if powered := [row for row, vehicle in pairs if _flag(vehicle, "hauled") is not True]:
        values |= hauled_by(powered, {})
    if leading := [row for row, vehicle in pairs if _flag(vehicle, "leads") is not False]:
        values["train.protection"] = hauled_by(leading, {})["train.protection"]
    if boarded := [row for row in rows if row.get("train.carries_passengers") != 0]:
        at_platforms = from_units_alone(boarded, True, catalogue.strictness)
        values |= {name: at_platforms.get(name) for name in _AT_PLATFORMS}
    speeds = [it.dynamics.max_speed_kmh for it in vehicles if it.dynamics]
    if len(speeds) < len(vehicles):
        speeds.append(Dynamics().max_speed_kmh)
    return RollingStock(
        id=name,
        attributes={
            key.removeprefix("train."): attributes[key].text(value)
            for key, value in values.items()
            if value is not None
        },
        dynamics=Dynamics(max_speed_kmh=min(speeds)),
        unread_fields=tuple(dict.fromkeys(it for own in vehicles for it in own.unread_fields)),
    )


def _restated(whole: RollingStock, own: RollingStock) -> RollingStock:
    def is_given(key: str) -> bool:
        return any(re.fullmatch(rf"{key}(_(m|mm|kg|t)(_per_m)?)?", it) for it in own.attributes)

    derived = {key: value for key, value in whole.attributes.items() if not is_given(key)}
    assert whole.dynamics is not None
    top_kmh = whole.dynamics.max_speed_kmh
    dynamics = own.dynamics or whole.dynamics
    if "max_speed_kmh" in dynamics.model_fields_set:
        top_kmh = min(top_kmh, dynamics.max_speed_kmh)
    update = {
        "attributes": dict(sorted((derived | own.attributes).items())),
        "dynamics": dynamics.model_copy(update={"max_speed_kmh": top_kmh}),
        "unread_fields": whole.unread_fields + own.unread_fields,
    }
    return own.model_copy(update=update)


def _flag(vehicle: RollingStock, name: str) -> object:
    return vehicle.vehicle_type.attributes.get(name) if vehicle.vehicle_type else None


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())
