"""Types the facts, and finds what each is about."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from functools import cache
from typing import NamedTuple, Self

from railkernel.criteria.attributes import Attribute, Vocabulary
from railkernel.errors import InputError, Problem, Problems, input_error, located, require_known
from railkernel.model.facts import EVERY, Fact
from railkernel.model.record import content, digest
from railkernel.reference.criteria.expression import Typed
from railkernel.reference.railway.values import Clash, Row, Said
from railkernel.steering.compile.dated import ALWAYS, InForce, Period, period_of
from railkernel.steering.compile.troubles import Troubles

EQUIPPED = Attribute("route.equipped", "flag")
SPEED_LIMIT = Attribute("track.speed_limit", "quantity", "speed", positive=True, rounding="down")
"""A speed restriction. It adds to the track's speed limits, and no criterion reads it."""
FROM_TIMETABLE = ("train.number", "train.stands", "train.passenger_stop")

_SPEEDS = Vocabulary({SPEED_LIMIT.name: SPEED_LIMIT})
_SPEED_RANGE_M_H = range(1000, 1_000_001)


class TypedFact(NamedTuple):
    """A fact, with its attribute looked up and its value read."""

    attribute: Attribute
    value: Typed
    fact: Fact

    def complaint(self, code: str, message: str, help: str | None = None) -> InputError:
        """An error that points at the place where the fact was given."""
        return InputError(Problem(code, message, self.fact.file, _place(self.fact), help))

    @property
    def said(self) -> Said:
        """The fact as the reference takes it."""
        attribute, value, fact = self
        is_obscure = value is None and attribute.is_obscure(fact.value)
        return Said(
            attribute.name, value, fact.override, period_of(fact) != ALWAYS, is_obscure, self
        )

    @property
    def is_speed(self) -> bool:
        """Whether it is a speed restriction, also where the rules declare that attribute."""
        return (self.attribute.name, self.attribute.dimension) == (SPEED_LIMIT.name, "speed")


class Facts:
    """All facts, typed and filed by what they are about, with their digest.

    Those for certain days count only in the view that `on` gives.
    """

    def __init__(
        self,
        facts: Sequence[Fact],
        vocabulary: Vocabulary,
        ids: Mapping[str, Collection[str]],
        *,
        contain: bool = False,
    ) -> None:
        """`ids` has the names of the tracks, trains and routes that exist.

        With `contain`, a mistake stops only what depends on it, and a fact may be about something
        of another version or revision.
        """
        self.troubles = Troubles(are_contained=contain)
        self._about: dict[tuple[str, str], list[TypedFact]] = defaultdict(list)
        self._in_force: dict[Period, bool] = {}
        folded = cache(lambda kind: _folded(ids[kind]))
        stated: set[tuple[object, ...]] = set()
        digests: set[str] = set()
        problems = Problems()
        for fact in facts:
            with problems.at(_place(fact), fact.file):
                name = fact.id
                if name != EVERY and name not in ids[fact.object]:
                    name = folded(fact.object).get(name.casefold()) or name
                    if not contain:
                        require_known(fact.object, name, ids[fact.object])
                try:
                    typed = typed_fact(fact, vocabulary)
                    key = _key(typed, name)
                    if not typed.fact.restriction:
                        if key in stated:
                            message = f"{typed.attribute.name} of {name} is given more than once"
                            raise input_error("duplicate", message)
                        stated.add(key)
                except InputError as error:
                    if name == EVERY or not contain:
                        raise
                    self._block(fact, name, located(error, file=fact.file, place=_place(fact)))
                    digests.add(digest(content(fact)))
                    continue
                digests.add(digest(key, _plain(typed.value)))
                self._about[fact.object, name].append(typed)
        problems.raise_any()
        self.digest = digest(sorted(digests))
        dated = (
            (kind, name, period_of(typed.fact))
            for (kind, name), listed in self._about.items()
            for typed in listed
        )
        self._periods: dict[tuple[str, str], set[Period]] = defaultdict(set)
        for kind, name, period in dated:
            if period != ALWAYS:
                self._periods[kind, name].add(period)
        self._named: dict[str, list[str]] = {}
        for kind, name in dict.fromkeys((*self._about, *self.troubles.blocked)):
            if name != EVERY:
                self._named.setdefault(kind, []).append(name)

    def _block(self, fact: Fact, name: str, error: InputError) -> None:
        self.troubles.report("other" if fact.restriction else "unreadable", error)
        self.troubles.blocked[fact.object, name] = f"a fact about it cannot be read: {error}"

    def on(self, in_force: InForce) -> Self:
        """The facts for a run that meets these periods."""
        view = copy(self)
        view._in_force = dict(in_force)  # noqa: SLF001
        return view

    def apart(self) -> Self:
        """The same facts, with a list of their own for the mistakes that are met from here on."""
        view = copy(self)
        view.troubles = Troubles(are_contained=self.troubles.are_contained)
        view.troubles.add(self.troubles)
        return view

    @property
    def dated(self) -> Collection[tuple[str, str]]:
        """The kind and the id of each object that has facts for certain days."""
        return self._periods.keys()

    def periods(self, objects: Iterable[tuple[str, str]]) -> set[Period]:
        """The periods of the facts for certain days about these objects."""
        return {period for key in objects for period in self._periods.get(key, ())}

    def about(self, kind: str, name: str) -> list[TypedFact]:
        """The facts about one track, train or route, without restrictions and those for `*`."""
        listed = self._about.get((kind, name), ()) if name != EVERY else ()
        return [it for it in listed if not it.fact.restriction and self._lasts(it)]

    def restrictions(self, kind: str, name: str) -> list[TypedFact]:
        """The restrictions on one track or route, and facts that hold for a part of the run."""
        found = []
        for typed in self._about.get((kind, name), ()) if name != EVERY else ():
            lasts = self._lasts(typed)
            if lasts is not None and (typed.fact.restriction or not lasts):
                found.append(typed)
        return found

    def defaults(self, kind: str) -> Row:
        """What the facts with the id `*` say."""
        row: Row = {}
        for typed in self._about.get((kind, EVERY), ()):
            row.setdefault(typed.attribute.name, typed.value)
        return row

    def named(self, kind: str) -> list[str]:
        """The tracks, routes or trains that a fact names, whether it can be read or not."""
        return self._named.get(kind, [])

    def _lasts(self, typed: TypedFact) -> bool | None:
        """Whether a fact holds for the whole run, or a part; `None` if it does not hold."""
        period = period_of(typed.fact)
        return True if period == ALWAYS else self._in_force.get(period)


def contradiction(clash: Clash, owner: str) -> InputError:
    """The error for a fact that contradicts what is known of a track, route or train."""
    typed: TypedFact = clash.fact.origin
    new, old = typed.attribute.text(typed.value), typed.attribute.text(clash.known)
    help = None if typed.fact.override else 'if the fact is right, set "override" to yes'
    message = f"{typed.attribute.name} of {owner} is given as {new}, but is already {old}"
    return typed.complaint("contradiction", message, help)


def require_describable(name: str) -> None:
    """Raise `InputError` for an attribute that only the timetable can settle."""
    if name in FROM_TIMETABLE:
        raise input_error("bad-value", f"{name} follows from the timetable and cannot be given")


def typed_fact(fact: Fact, vocabulary: Vocabulary) -> TypedFact:
    """Look up a fact's attribute and read its value; raises `InputError` if either fails."""
    if fact.object == "route":
        require_known(
            "route attribute", fact.attribute.lower().removeprefix("route."), ["equipped"]
        )
        return TypedFact(EQUIPPED, EQUIPPED.read(fact.value), fact)
    if fact.object == "track" and not _declares(vocabulary, fact) and _declares(_SPEEDS, fact):
        return _speed_restriction(fact)
    name, value = vocabulary.read(fact.object, fact.attribute, fact.value)
    require_describable(name)
    return TypedFact(vocabulary.attributes[name], value, fact)


def _declares(vocabulary: Vocabulary, fact: Fact) -> bool:
    if f"track.{fact.attribute}" in vocabulary.attributes:
        return True
    try:
        vocabulary.find("track", fact.attribute)
    except InputError:
        return False
    return True


def _speed_restriction(fact: Fact) -> TypedFact:
    _, value = _SPEEDS.read("track", fact.attribute, fact.value)
    if fact.id == EVERY:
        raise input_error("bad-value", "a speed restriction names one track in each row")
    if value is not None and value not in _SPEED_RANGE_M_H:
        help = "to keep all trains off a track, close it"
        raise input_error("bad-value", "a speed restriction is from 1 to 1000 km/h", help=help)
    return TypedFact(SPEED_LIMIT, value, fact.model_copy(update={"restriction": True}))


def _place(fact: Fact) -> str:
    return fact.place or f"fact about {fact.object} {fact.id}"


def _key(typed: TypedFact, name: str) -> tuple[object, ...]:
    """What a fact is about. The digest depends on it, so later fields add to it only if used."""
    fact = typed.fact
    extent = (fact.from_mm, fact.to_mm, fact.direction)
    key: tuple[object, ...] = (fact.object, name, typed.attribute.name, extent, fact.override)
    # The register marks its restrictions as overriding too.
    if fact.restriction and not fact.override:
        key += ("restriction",)
    if period_of(fact) != ALWAYS:
        key += tuple(map(str, period_of(fact)))
    return key


def _folded(names: Collection[str]) -> dict[str, str | None]:
    """Each name by its lower case; `None` where two names share that."""
    folded: dict[str, str | None] = {}
    for name in names:
        folded[name.casefold()] = None if name.casefold() in folded else name
    return folded


def _plain(value: Typed) -> object:
    return sorted(value) if isinstance(value, frozenset) else "..." if value is ... else value
