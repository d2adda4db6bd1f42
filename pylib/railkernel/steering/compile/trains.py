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
from railkernel.reference.railway import formations as making_up
from railkernel.reference.railway.formations import Makeup, Stated
from railkernel.reference.railway.values import Clash, Row
from railkernel.reference.steering.compiled import Situation
from railkernel.steering.compile.dynamics import capped, coupled, overridden, stated_figures
from railkernel.steering.compile.facts import Facts, TypedFact, contradiction, require_describable
from railkernel.steering.compile.unread import in_doubt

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
    makeup: Makeup
    dynamics: Dynamics
    unread: tuple[UnreadField, ...] = ()
    """The unread fields of the run, its rolling stock and its traction units."""
    doubted: frozenset[str] = frozenset()
    """The attributes that these make unknown."""

    @property
    def values(self) -> Row:
        """Its attributes."""
        return self.makeup.values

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
    def read(values: Mapping[str, Value], owner: str) -> Stated:
        try:
            row = vocabulary.read_row("train", values)
            for name in row:
                require_describable(name)
        except InputError as error:
            raise located(error, place=owner) from None
        return Stated(
            row, vocabulary.obscure("train", values) if None in row.values() else frozenset()
        )

    def of_unit(name: str) -> Stated:
        return read(units[name].attributes, f"traction unit {name}")

    def fresh(number: str, name: str | None) -> Formation:
        if name is None:
            return Formation(number, None, Makeup({}), USUAL_DYNAMICS)
        if name not in stocks:
            help = "add it to the timetable, or pass it with --rolling-stock"
            raise input_error("unknown-name", f"its rolling stock {name} was not found", help=help)
        stock = stocks[name]
        own = read(stock.attributes, f"rolling stock {name}")
        working = [of_unit(it) if it in units else None for it in stock.traction_units]
        others = map(of_unit, units if None in working else ())
        of_any = frozenset(attribute for unit in others for attribute in unit.values)
        dynamics = stock.dynamics or USUAL_DYNAMICS
        if working and None not in working:
            pulling = [units[it].dynamics for it in stock.traction_units]
            dynamics = coupled(stock.dynamics, pulling, USUAL_DYNAMICS)
            # A timetable may give the mass of the whole train without that of the load.
            if isinstance(kg := own.values.get("train.mass"), int) and kg > (
                dynamics.mass_kg or kg
            ):
                dynamics = dynamics.model_copy(update={"mass_kg": kg})
        return Formation(number, stock, making_up.coupled(own, working, of_any), dynamics)

    def restated(formation: Formation, given: Mapping[str, Value], owner: str) -> Formation:
        return formation._replace(makeup=making_up.restated(formation.makeup, read(given, owner)))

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
    stock = formation.stock.id if formation.stock else train
    for name in (train, stock):
        if cause := facts.troubles.blocked.get(("train", name)):
            raise input_error("bad-value", f"{name}: {cause}")
    of_stock = [typed.said for typed in facts.about("train", stock)] if stock != train else []
    of_train = [typed.said for typed in facts.about("train", train)]
    if displaced := making_up.displaced(of_stock, of_train):
        raise _displacement(displaced[0], train)
    values, clashes = making_up.described(
        formation.makeup,
        formation.doubted,
        [*of_stock, *of_train],
        facts.defaults("train"),
        catalogue.strictness,
    )
    if clashes:
        raise contradiction(clashes[0], f"train {train}")
    vocabulary = catalogue.vocabulary
    number = vocabulary.attributes["train.number"].understood(Words.of(formation.number))
    values = vocabulary.completed(values) | {"train.number": number}
    return formation._replace(makeup=formation.makeup._replace(values=values))


def _displacement(clash: Clash, train: str) -> InputError:
    typed: TypedFact = clash.fact.origin
    new, old = typed.attribute.text(typed.value), typed.attribute.text(clash.known)
    message = f"{clash.fact.name} is given as {new} for the stock of train {train}, which has {old}"
    return typed.complaint("contradiction", message, "give the train a fact for these days")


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
