"""Makes unknown whatever an unread field may bear on."""

from collections.abc import Iterable, Sequence

from railkernel.criteria.attributes import Side, Vocabulary
from railkernel.model.unread import UnreadField
from railkernel.reference.criteria.expression import Typed
from railkernel.steering.compile.facts import FROM_TIMETABLE, TypedFact


def in_doubt(fields: Iterable[UnreadField], side: Side, vocabulary: Vocabulary) -> frozenset[str]:
    """The full names of the attributes that these fields make unknown."""
    named = {name for it in fields for name in it.attributes}
    names = {vocabulary.find(side, it)[0].name for it in named - {"*"}}
    if "*" in named:
        names.update(it for it in vocabulary.attributes if it.startswith(f"{side}."))
    return frozenset(names.difference(FROM_TIMETABLE))


def withhold(row: dict[str, Typed], names: frozenset[str], facts: Sequence[TypedFact]) -> None:
    """State these attributes as unknown, so that `*` skips them, unless a fact gives a value."""
    settled = {it.attribute.name for it in facts if it.value is not None}
    row.update(dict.fromkeys(names - settled))
