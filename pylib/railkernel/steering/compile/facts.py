"""Types the facts, finds what each is about, and applies one to what the source says."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from railkernel.criteria.attributes import Attribute, Vocabulary
from railkernel.errors import InputError, Problem, Problems, input_error, require_known
from railkernel.model.facts import EVERY, Fact
from railkernel.model.record import digest
from railkernel.reference.criteria.expression import Typed

EQUIPPED = Attribute("route.equipped", "flag")
FROM_TIMETABLE = ("train.number", "train.stands", "train.passenger_stop")


class TypedFact(NamedTuple):
    """A fact, with its attribute looked up and its value read."""

    attribute: Attribute
    value: Typed
    fact: Fact

    def complaint(self, code: str, message: str, help: str | None = None) -> InputError:
        """An error that points at the place where the fact was given."""
        fact = self.fact
        place = fact.place or f"fact about {fact.object} {fact.id}"
        return InputError(Problem(code, message, fact.file, place, help))


class Facts:
    """All facts, typed and filed by what they are about, with their digest."""

    def __init__(
        self,
        facts: Sequence[Fact],
        vocabulary: Vocabulary,
        ids: Mapping[str, Collection[str]],
        *,
        may_be_absent: bool = False,
    ) -> None:
        """`ids` has the names of the tracks, trains and routes that exist.

        With `may_be_absent`, a fact may be about something of another version or revision.
        """
        self._about: dict[tuple[str, str], list[TypedFact]] = defaultdict(list)
        folded = {kind: _folded(names) if facts else {} for kind, names in ids.items()}
        seen: dict[tuple[object, ...], object] = {}
        problems = Problems()
        for fact in facts:
            with problems.at(fact.place or f"fact about {fact.object} {fact.id}", fact.file):
                name = fact.id
                if name != EVERY and name not in ids[fact.object]:
                    name = folded[fact.object].get(name.casefold()) or name
                    if not may_be_absent:
                        require_known(fact.object, name, ids[fact.object])
                typed = typed_fact(fact, vocabulary)
                extent = (fact.from_mm, fact.to_mm, fact.direction)
                key = (fact.object, name, typed.attribute.name, extent, fact.override)
                if key in seen:
                    raise input_error("duplicate", f"{key[2]} of {name} is given more than once")
                seen[key] = _plain(typed.value)
                self._about[fact.object, name].append(typed)
        problems.raise_any()
        self.digest = digest(sorted(digest(key, value) for key, value in seen.items()))

    def about(self, kind: str, name: str) -> list[TypedFact]:
        """The facts about one track, train or route, without those for `*`."""
        return [] if name == EVERY else self._about.get((kind, name), [])

    def fill_in(self, kind: str, row: dict[str, Typed]) -> None:
        """Applies the facts with the id `*` where the row is silent."""
        for typed in self._about.get((kind, EVERY), []):
            row.setdefault(typed.attribute.name, typed.value)


def apply_facts(row: dict[str, Typed], facts: Sequence[TypedFact], owner: str) -> None:
    """Adds facts to a row from the source. Only an overriding fact may contradict it.

    An attribute that the source leaves unknown is silent, and absent from the row afterwards. One
    that a fact calls "unknown" stays in it, so that `*` does not fill it.
    """
    for name in [name for name, value in row.items() if value is None]:
        del row[name]
    overridden: dict[str, Typed] = {}
    for typed in sorted(facts, key=lambda fact: fact.value is None):
        name = typed.attribute.name
        known = overridden if typed.fact.override else row
        if typed.value is None and not typed.fact.override:
            row.setdefault(name, None)
        elif known.setdefault(name, typed.value) != typed.value:
            new, old = typed.attribute.text(typed.value), typed.attribute.text(known[name])
            help = None if typed.fact.override else 'if the fact is right, set "override" to yes'
            message = f"{name} of {owner} is given as {new}, but is already {old}"
            raise typed.complaint("contradiction", message, help)
    row.update(overridden)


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
    name, value = vocabulary.read(fact.object, fact.attribute, fact.value)
    require_describable(name)
    return TypedFact(vocabulary.attributes[name], value, fact)


def _folded(names: Collection[str]) -> dict[str, str | None]:
    """Each name by its lower case; `None` where two names share that."""
    folded: dict[str, str | None] = {}
    for name in names:
        folded[name.casefold()] = None if name.casefold() in folded else name
    return folded


def _plain(value: Typed) -> object:
    return sorted(value) if isinstance(value, frozenset) else "..." if value is ... else value
