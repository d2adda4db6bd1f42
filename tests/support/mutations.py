"""Adds a field to a JSON or XML input, or changes one, and says what the readers made of it."""

import copy
import json
import random
from typing import NamedTuple

from lxml import etree

from railkernel.errors import InputError
from railkernel.formats.parsing.accounting import Account
from railkernel.formats.railway import inputs
from railkernel.formats.railway.recognise import Format, recognise
from railkernel.model.record import digest

NEW = "Brandneu"
_READERS = {
    Format.RAILJSON_SCHEDULES: inputs.timetable_in,
    Format.KSS: inputs.timetable_in,
    Format.RAILJSON_STOCK: inputs.rolling_stock_in,
}


class Reading(NamedTuple):
    content: str | None
    """A digest of the model, or `None` if the input was refused."""
    model_unread: frozenset = frozenset()
    unread: frozenset = frozenset()
    irrelevant: frozenset = frozenset()
    faults: int = 0


def reading(data):
    account, faults = Account(), 0
    try:
        found = recognise(data)
        if found.format in _READERS:
            model = _READERS[found.format](found, account)
        else:
            model, source = inputs.network_in(found, account)
            faults = len(source.left_out)
    except InputError:
        return Reading(None)
    parts = model if isinstance(model, list) else [model]
    owners = [*parts]
    for name in ("tracks", "routes", "traction_units", "runs", "rolling_stock"):
        owners += getattr(model, name, ())
    kept = {it.field for owner in owners for it in getattr(owner, "unread_fields", ())}
    listed = (frozenset(it["field"] for it in each) for each in account.summary().values())
    return Reading(
        digest(*parts), frozenset(kept), *listed, faults + len(getattr(model, "unread", ()))
    )


class Json:
    """A JSON input. Its places are grouped by path."""

    def __init__(self, data):
        self.document, self.objects, self.leaves = json.loads(data), {}, {}
        self._walk(self.document, (), "")

    def _walk(self, value, steps, path):
        if isinstance(value, dict):
            self.objects.setdefault(path, []).append(steps)
            is_map = path.endswith(("switches_directions", "by_tag", ".ports", ".modes"))
            for name, inner in value.items():
                self._walk(inner, (*steps, name), f"{path}.{'*' if is_map else name}".lstrip("."))
        elif isinstance(value, list):
            for index, inner in enumerate(value):
                self._walk(inner, (*steps, index), path)
        elif value is not None:
            self.leaves.setdefault(path, []).append(steps)

    def added(self, steps):
        return self._edited([(*steps, NEW)], lambda _: "yes")

    def changed(self, places):
        def other(value):
            return (
                not value
                if isinstance(value, bool)
                else NEW
                if isinstance(value, str)
                else value * 2 + 61
            )

        return self._edited(places, other)

    def _edited(self, places, edit):
        document = copy.deepcopy(self.document)
        for *steps, last in places:
            owner = document
            for step in steps:
                owner = owner[step]
            owner[last] = edit(None if last == NEW else owner[last])
        return json.dumps(document).encode()


class Xml:
    """One XML file of an input, whose other files stay as they are."""

    def __init__(self, data, name=None, others=None, within="."):
        self._root, self._name, self._others = etree.fromstring(data), name, others
        self.objects, self.leaves = {}, {}
        inside = {it for top in self._root.iterfind(within) for it in top.iter("*")}
        for index, element in enumerate(self._root.iter("*")):
            if element in inside:
                tags = [it.tag for it in (element, *element.iterancestors()) if it.tag != "Wert"]
                path = ".".join(it.rpartition("}")[2] for it in tags[::-1])
                is_leaf = len(element) == 0 and (element.text or "").strip()
                (self.leaves if is_leaf else self.objects).setdefault(path, []).append(index)

    def added(self, index):
        return self._edited([index], lambda element: etree.SubElement(element, NEW))

    def changed(self, places):
        def other(element):
            element.text = NEW

        return self._edited(places, other)

    def _edited(self, places, edit):
        root = copy.deepcopy(self._root)
        elements = list(root.iter("*"))
        for index in places:
            edit(elements[index])
        data = etree.tostring(root)
        return data if self._name is None else self._others | {self._name: data}


def unnoticed_addition(sample, before, place):
    """Whether a new field is neither refused, nor named and kept in the model."""
    after = reading(sample.added(place))
    if after.content is None or after.faults > before.faults:
        return False
    if any(it.endswith(NEW) for it in after.unread):
        return not any(it.endswith(NEW) for it in after.model_unread)
    return after == before


def is_within(path, listed):
    """Whether a path of a sample is one of the listed fields, or lies in one."""
    steps = path.split(".")
    return any(it.rpartition(".")[2] in steps for it in listed)


def unnoticed(sample, seed, count, harmless=()):
    """The paths, of up to `count` of each kind, at which an addition or a change goes unnoticed.

    Fields that the account lists are skipped, and so are paths that end in one of `harmless`.
    """
    chance, before = random.Random(seed), reading(sample.changed([]))
    assert before.content is not None

    def chosen(paths):
        listed = before.irrelevant | before.unread
        read = [it for it in paths if not is_within(it, listed) and not it.endswith(harmless)]
        assert read
        return chance.sample(read, min(count, len(read)))

    added = [
        f"{path}.{NEW}"
        for path in chosen(sample.objects)
        if unnoticed_addition(sample, before, chance.choice(sample.objects[path]))
    ]
    leaves = chosen(sample.leaves)
    return added + [it for it in leaves if reading(sample.changed(sample.leaves[it])) == before]
