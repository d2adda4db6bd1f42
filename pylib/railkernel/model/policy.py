"""A register's configuration: who owns what, who wins an overlap, and classes of your own."""

from typing import Literal, Self

from pydantic import Field, model_validator

from railkernel.errors import input_error, require_known
from railkernel.model.delivery import KINDS
from railkernel.model.record import Name, Record

RESTRICTION = "restriction"


class Selection(Record):
    """Picks one record where several owners deliver the same key."""

    prefer: tuple[Name, ...] = ()
    """Owners, the strongest first."""
    otherwise: Literal["first-owner", "earliest", "latest"] = "first-owner"
    """The owner who joined the register first, or the version that starts earliest or latest."""


class ObjectClass(Record):
    """A class of objects of your own, such as balises, for the register to keep and check."""

    key: Name = "id"
    """The field that holds the logical key."""
    references: dict[Name, Name] = Field(default={})
    """For each field that holds a key or a list of keys, their class."""
    unique: tuple[tuple[Name, ...], ...] = ()
    """Groups of fields whose values no two objects may share."""


class Policy(Record):
    """A register's configuration: who owns what, who wins an overlap, and further classes."""

    version: Literal[1] = 1
    """The version of the file format."""
    owners: dict[Name, tuple[Name, ...]] = Field(default={})
    """For each owner, its operating points, tracks and control areas; `*` is a wildcard."""
    may_restrict: tuple[Name, ...] = ()
    """Owners who may restrict everybody's tracks, such as the planners of works."""
    selection: Selection = Selection()
    """Whose record applies where several owners deliver the same key."""
    selection_by_class: dict[Name, Selection] = Field(default={})
    """Replaces `selection` for the classes named."""
    classes: dict[Name, ObjectClass] = Field(default={})
    """Classes of your own, by name."""

    @model_validator(mode="after")
    def _names_exist(self) -> Self:
        taken = {*KINDS, *(kind.field for kind in KINDS.values()), RESTRICTION}
        for name in taken.intersection(self.classes):
            raise input_error("duplicate", f"{name} is a class of every register")
        referred = (name for it in self.classes.values() for name in it.references.values())
        for name in (*self.selection_by_class, *referred):
            require_known("class", name, [*KINDS, *self.classes])
        return self
