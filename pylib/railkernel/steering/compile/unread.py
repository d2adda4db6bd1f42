"""Makes unknown whatever an unread field may bear on."""

from collections.abc import Iterable

from railkernel.criteria.attributes import Side, Vocabulary
from railkernel.model.unread import UnreadField
from railkernel.steering.compile.facts import FROM_TIMETABLE


def in_doubt(fields: Iterable[UnreadField], side: Side, vocabulary: Vocabulary) -> frozenset[str]:
    """The full names of the attributes that these fields make unknown."""
    return named_in_doubt({name for it in fields for name in it.attributes}, side, vocabulary)


def named_in_doubt(named: set[str], side: Side, vocabulary: Vocabulary) -> frozenset[str]:
    """The full names of the attributes that unread fields name so."""
    names = {vocabulary.find(side, it)[0].name for it in named - {"*"}}
    if "*" in named:
        names.update(it for it in vocabulary.attributes if it.startswith(f"{side}."))
    return frozenset(names.difference(FROM_TIMETABLE))
