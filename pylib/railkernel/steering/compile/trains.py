"""What a train is like between its changes, from rolling stock, run and facts."""

from array import array
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from railkernel.criteria.attributes import Vocabulary
from railkernel.criteria.compiled import CompiledCatalogue
from railkernel.criteria.tables import Column, Table, encode
from railkernel.errors import InputError, input_error, located
from railkernel.model.record import Value
from railkernel.model.timetable import Run
from railkernel.model.train import Dynamics, RollingStock
from railkernel.model.unread import UnreadField
from railkernel.reference.criteria.expression import Typed
from railkernel.reference.criteria.words import Words
from railkernel.reference.steering.compiled import Situation
from railkernel.steering.compile.dynamics import capped, coupled, overridden, stated_figures
from railkernel.steering.compile.facts import (
    Facts,
    apply_facts,
    require_agreement,
    require_describable,
)
from railkernel.steering.compile.traction import Row, hauled_by, length_alone_mm
from railkernel.steering.compile.unread import in_doubt, withhold
from railkernel.steering.compile.vehicles import SUMMED, from_units_alone, with_units

USUAL_DYNAMICS = Dynamics()
DOUBTFUL = (
    Situation.MAYBE_STANDING,
    Situation.MAYBE_AT_PASSENGER_STOP,
    Situation.MAYBE_AT_UNSPECIFIED_STOP,
)
"""The situations behind the head of a train of unknown length."""


class Formation(NamedTuple):
    """The train in one phase of its run."""

    number: str
    stock: RollingStock | None
    values: dict[str, Typed]
    dynamics: Dynamics
    inferred_length_mm: int | None = None
    """It counts unless the timetable or a fact about this train gives a length."""
    unread: tuple[UnreadField, ...] = ()
    """The unread fields of the run, its rolling stock and its traction units."""
    doubted: frozenset[str] = frozenset()
    """The attributes that these make unknown."""
    units: tuple[Row, ...] = ()
    """The values of each of its traction units; none for one that the network lacks."""
    obscure: frozenset[str] = frozenset()
    """The attributes that are stated of the train, but not understood."""
    obscure_in_units: frozenset[str] = frozenset()
    """Those that are not understood of one of its traction units, or not known of a lacking one."""
    lacking_units: tuple[str, ...] = ()
    """The traction units that it names and the network does not have."""

    @property
    def length_mm(self) -> int | None:
        """The length of the train, if it is known."""
        length = self.values.get("train.length")
        return length if isinstance(length, int) else None


def formations(
    run: Run,
    stocks: Mapping[str, RollingStock],
    units: Mapping[str, RollingStock],
    vocabulary: Vocabulary,
) -> Iterator[Formation]:
    """The train as it starts and after each change, as the timetable has it."""
    for formation in _stated(run, stocks, units, vocabulary):
        stock = formation.stock
        working = [units[it] for it in stock.traction_units if it in units] if stock else []
        if tops_kmh := [it.dynamics.max_speed_kmh for it in working if it.dynamics]:
            formation = formation._replace(dynamics=capped(formation.dynamics, min(tops_kmh)))
        parts = [stock, *working] if stock else []
        if unread := (*run.unread_fields, *(it for part in parts for it in part.unread_fields)):
            yield formation._replace(unread=unread, doubted=in_doubt(unread, "train", vocabulary))
        else:
            yield formation


def _stated(
    run: Run,
    stocks: Mapping[str, RollingStock],
    units: Mapping[str, RollingStock],
    vocabulary: Vocabulary,
) -> Iterator[Formation]:
    def read(values: Mapping[str, Value], owner: str) -> dict[str, Typed]:
        try:
            row = vocabulary.read_row("train", values)
            for name in row:
                require_describable(name)
        except InputError as error:
            raise located(error, place=owner) from None
        return row

    def obscure(given: Mapping[str, Value], row: Row) -> frozenset[str]:
        return vocabulary.obscure("train", given) if None in row.values() else frozenset()

    def fresh(number: str, name: str | None) -> Formation:
        if name is None:
            return Formation(number, None, {}, USUAL_DYNAMICS)
        if name not in stocks:
            help = "add it to the timetable, or pass it with --rolling-stock"
            raise input_error("unknown-name", f"its rolling stock {name} was not found", help=help)
        stock = stocks[name]
        values = read(stock.attributes, f"rolling stock {name}")
        rows = tuple(
            read(units[unit].attributes, f"traction unit {unit}") if unit in units else {}
            for unit in stock.traction_units
        )
        working = [units[it] for it in stock.traction_units if it in units]
        formation = Formation(
            number,
            stock,
            values,
            stock.dynamics or USUAL_DYNAMICS,
            units=rows,
            obscure=obscure(stock.attributes, values),
            obscure_in_units=frozenset().union(
                *(vocabulary.obscure("train", it.attributes) for it in working)
            ),
        )
        if lacking := tuple(it for it in stock.traction_units if it not in units):
            # Such a unit may be worse in anything that the network says of its other units.
            stated = (read(it.attributes, f"traction unit {it.id}") for it in units.values())
            doubted = formation.obscure_in_units.union(*stated).difference(SUMMED)
            return formation._replace(obscure_in_units=doubted, lacking_units=lacking)
        if not working:
            return formation
        dynamics = coupled(stock.dynamics, [it.dynamics for it in working], USUAL_DYNAMICS)
        # A timetable may give the mass of the whole train without that of the load.
        if isinstance(kg := values.get("train.mass"), int) and kg > (dynamics.mass_kg or kg):
            dynamics = dynamics.model_copy(update={"mass_kg": kg})
        return formation._replace(
            values=hauled_by(rows, values),
            dynamics=dynamics,
            inferred_length_mm=length_alone_mm(rows, values),
        )

    def restated(formation: Formation, given: Mapping[str, Value], owner: str) -> Formation:
        row = read(given, owner)
        settled = (name for name in formation.obscure if row.get(name) is not None)
        return formation._replace(
            values=formation.values | row,
            obscure=formation.obscure.difference(settled) | obscure(given, row),
            inferred_length_mm=None if given else formation.inferred_length_mm,
        )

    current = fresh(run.train, run.rolling_stock or (run.train if run.train in stocks else None))
    current = restated(current, run.attributes, "attributes")
    current = current._replace(dynamics=overridden(current.dynamics, run.dynamics))
    yield current
    for index, call in enumerate(run.calls):
        if change := call.change:
            number = change.number or current.number
            if change.rolling_stock is not None:
                current = fresh(number, change.rolling_stock)
            current = restated(current, change.attributes, f"call {index + 1}")
            dynamics = current.dynamics
            if change.dynamics:
                dynamics = dynamics.model_copy(update=stated_figures(change.dynamics))
            current = current._replace(number=number, dynamics=dynamics)
            yield current


def with_facts(
    formation: Formation, train: str, facts: Facts, catalogue: CompiledCatalogue
) -> Formation:
    """The formation with the facts about its train and rolling stock applied."""
    values = dict(formation.values)
    stock = formation.stock.id if formation.stock else train
    of_stock = facts.about("train", stock) if stock != train else []
    of_train = facts.about("train", train)
    named = [*of_stock, *of_train]
    for name in (train, stock):
        if cause := facts.troubles.blocked.get(("train", name)):
            raise input_error("bad-value", f"{name}: {cause}")
    require_agreement(of_stock, of_train, train)
    apply_facts(values, named, f"train {train}")
    is_light = (
        bool(formation.inferred_length_mm)
        and values.get("train.mass") == formation.values["train.mass"]
    )
    if is_light:
        values.setdefault("train.length", formation.inferred_length_mm)
    if formation.units:
        values = from_units_alone(formation.units, is_light, catalogue.strictness) | values
    if doubted := formation.doubted | formation.obscure:
        withhold(values, doubted, named)
    if named or formation.obscure_in_units:
        # These stand beside the train's own value, so it takes an override to set them aside.
        obscure = (
            it for it in named if it.value is None and it.attribute.is_obscure(it.fact.value)
        )
        doubted = formation.obscure_in_units.union(it.attribute.name for it in obscure)
        withhold(values, doubted, [it for it in named if it.fact.override])
    facts.fill_in("train", values)
    if formation.units:
        overridden = {typed.attribute.name for typed in named if typed.fact.override}
        values = with_units(values, formation.units, overridden, catalogue.strictness)
    vocabulary = catalogue.vocabulary
    number = vocabulary.attributes["train.number"].understood(Words.of(formation.number))
    return formation._replace(values=vocabulary.completed(values) | {"train.number": number})


def train_table(phases: Sequence[Formation], names: Sequence[str]) -> Table:
    """The table of trains, with one row for each phase in each situation."""
    return Table(len(phases) * len(Situation), [_column(phases, name) for name in names])


def _column(phases: Sequence[Formation], name: str) -> Column:
    if name == "train.stands":
        stands = {Situation.RUNNING: 0, **dict.fromkeys(DOUBTFUL)}
        return encode([stands.get(situation, 1) for situation in Situation] * len(phases))
    if name == "train.passenger_stop":
        return encode(_is_passenger_stop(phase, it) for phase in phases for it in Situation)
    values, ids = encode(phase.values.get(name) for phase in phases)
    return Column(values, array("I", [position for position in ids for _ in range(len(Situation))]))


def _is_passenger_stop(phase: Formation, situation: Situation) -> Typed:
    carries = phase.values.get("train.carries_passengers")
    match situation:
        case Situation.AT_PASSENGER_STOP:
            return 1
        case Situation.AT_UNSPECIFIED_STOP:
            return carries
        case Situation.MAYBE_AT_PASSENGER_STOP:
            return None
        case Situation.MAYBE_AT_UNSPECIFIED_STOP if carries != 0:
            return None
    return 0
