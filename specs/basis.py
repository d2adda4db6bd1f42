"""That a plan's basis changes with everything that the timetable says of its run.

A digest stands for the list of what went into it, since different inputs are trusted to have
different digests.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import product
from typing import Any
from unittest.mock import patch

from proofs.claims import Mutant, Obligation, theorem
from proofs.world import World
from railkernel.criteria.catalogue import Catalogue, compiled_catalogue
from railkernel.model.days import OperatingDays
from railkernel.model.timetable import Call, Change, Run, Timetable
from railkernel.model.train import RollingStock
from railkernel.steering.compile import runs
from railkernel.steering.compile.trains import formations
from railkernel.symbolic.symbols import Symbol, all_true, implies
from railkernel.workflows import bookings

CHANGES = 3
_DAYS = OperatingDays(first=date(2000, 1, 1))
_STOCK = {it: RollingStock(id=it) for it in ("train", "first", *map(str, range(CHANGES)))}


def all_runs() -> Iterator[Run]:
    """At each call the train stays as it is, takes a new number, or takes on other stock."""
    kinds = [(None, Change(number="n"), Change(rolling_stock=str(it))) for it in range(CHANGES)]
    for stock, changes in product((None, "first"), product(*kinds)):
        calls = tuple(Call.model_construct(change=it) for it in (None, *changes))
        yield Run.model_construct(train="train", days=_DAYS, rolling_stock=stock, calls=calls)


def digested(run: Run, digests: dict[str, Any]) -> Any:
    """What goes into the digest of a run, on the way that the gate takes."""
    timetable = Timetable.model_construct(revision="1", zone="UTC", runs=(run,))
    stock = {name: bookings.Stock(model, digests[name]) for name, model in _STOCK.items()}
    with patch.object(runs, "digest", lambda *parts: parts), patch.object(bookings, "days_in"):
        (booking,) = bookings.bookings_of(timetable, stock)
        return booking.origin.basis[1]


def is_same(a: Any, b: Any) -> Any:
    if isinstance(a, Run):
        return is_same(list(vars(a).values()), list(vars(b).values()))
    if isinstance(a, Sequence) and not isinstance(a, str):
        return len(a) == len(b) and all_true(map(is_same, a, b))
    return a is b or a == b if isinstance(a, Symbol) == isinstance(b, Symbol) else False


@theorem(
    Mutant(
        "steering/compile/runs.py",
        "(run.rolling_stock or run.train, *changed)",
        "(run.rolling_stock or run.train,)",
        "a run's digest leaves out stock that is taken on at a change",
    ),
    Mutant("workflows/bookings.py", "run.train, *filter(None, changed)]", "run.train]"),
    Mutant("steering/compile/runs.py", '{"revision": None, "zone": None}', '{"speed_tag": None}'),
    bound=f"{CHANGES} changes of the train",
)
def the_basis_holds_all_that_a_run_is_made_of(world: World) -> Iterator[Obligation]:
    """Two runs with one digest agree in every field but their revision, and in the description of
    all rolling stock that their trains are made up from, at the start and at each change.
    """
    vocabulary = compiled_catalogue(Catalogue.default()).vocabulary
    before, after = ({name: world.any(int, "stock") for name in _STOCK} for _ in range(2))
    claims, every_run = [], list(all_runs())
    for run in every_run:
        used = [it.stock.id for it in formations(run, _STOCK, {}, vocabulary) if it.stock]
        is_current = all_true(before[name] == after[name] for name in used)
        claims.append(implies(is_same(digested(run, before), digested(run, after)), is_current))
    yield Obligation("rolling stock", all_true(claims))

    run, read = every_run[-1], ("train", "rolling_stock", "calls", "zone")
    free = [name for name in Run.model_fields if name not in (*read, "revision")]
    ours, theirs = ({name: world.any(int, name) for name in free} for _ in range(2))
    one, other = (digested(run.model_copy(update=it), before) for it in (ours, theirs))
    agree = all_true(ours[name] == theirs[name] for name in free)
    yield Obligation("its fields", agree, [is_same(one, other)])
    others = "other", None, run.calls[:-1] + run.calls[:1], "Europe/Berlin"
    for name, value in zip(read, others, strict=True):
        changed = digested(run.model_copy(update={name: value}), before)
        yield Obligation(name, implies(is_same(digested(run, before), changed), False))
