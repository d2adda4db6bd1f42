"""A delivery as JSON: a network whose objects may name their owner and refer to absent ones."""

from typing import Any, Literal

from pydantic import Field

from railkernel.errors import Problems, input_error
from railkernel.formats.parsing.documents import checked
from railkernel.model.delivery import KINDS, Delivery, Item
from railkernel.model.record import Name, Record


class _Heading(Record):
    format: Literal["railkernel-delivery", "railkernel-network"] = "railkernel-delivery"
    version: Literal[1] = 1
    name: Name | None = None
    objects: dict[Name, list[dict[str, Any]]] = Field(default={})


class _Owned(Record):
    owner: Name | None = None


def read_delivery(document: dict[str, Any]) -> Delivery:
    """Read the objects of a JSON delivery, each with its owner."""
    fields = {kind.field for kind in KINDS.values()}
    heading = checked(_Heading, {key: it for key, it in document.items() if key not in fields})
    lists = [(name, kind.field, document.get(kind.field, [])) for name, kind in KINDS.items()]
    for name, entries in heading.objects.items():
        if name in KINDS:
            raise input_error("bad-value", f"list these under {KINDS[name].field}", place="objects")
        lists.append((name, f"objects.{name}", entries))
    items, problems = [], Problems()
    for name, field, entries in lists:
        if not isinstance(entries, list) or not all(isinstance(it, dict) for it in entries):
            raise input_error("bad-value", "this must be a list of objects", place=field)
        for index, entry in enumerate(entries):
            with problems.at(f"{field}[{index}]"):
                value = {key: it for key, it in entry.items() if key != "owner"}
                owner = checked(_Owned, {"owner": entry["owner"]}).owner if entry != value else None
                read = checked(KINDS[name].model, value) if name in KINDS else value
                items.append(Item(name, read, owner))
    problems.raise_any()
    return Delivery(items)
