"""The Python surface: exported names, and the classes of whatever public calls return.

A class is known by where its objects turn up, so it may move or change its name.
"""

import dataclasses
import inspect
from collections import defaultdict
from collections.abc import Iterable, Mapping
from enum import Enum
from importlib import import_module

from pydantic import BaseModel

from tests.promises.signatures import broken_calls, signature_of

PACKAGES = ["railkernel"] + [
    f"railkernel.{it}" for it in ("model", "dispatch", "dependability", "onboard")
]
_PROTOCOLS = ("__bool__", "__call__", "__enter__", "__exit__", "__getitem__", "__iter__", "__len__")
# Their constructors take private objects, so no program can call them.
_ONLY_RETURNED = ("Pairs", "Proposal", "StateSpace")
# Attributes that hold either one of our objects or plain data, as in servers="infinite".
_MIXED = ("servers", "value")


def _is_ours(kind):
    return kind.__module__.partition(".")[0] == "railkernel"


def _objects(value, way=""):
    """Our objects in a value, each with its way: `[]` into a sequence, `{}` into a mapping."""
    if _is_ours(type(value)):
        yield way, value
    elif isinstance(value, Mapping):
        for item in value.values():
            yield from _objects(item, way + "{}")
    elif isinstance(value, list | tuple | set | frozenset):
        for item in value:
            yield from _objects(item, way + "[]")


def _follow(value, way):
    """What lies at the end of a way, whichever kind of sequence or mapping is on it today."""
    if value is None:
        return []
    if not way:
        return [value]
    items = value.values() if way.startswith("{}") else value
    if rest := way[2:]:  # A plain tuple may hold a time beside a list.
        items = [it for it in items if isinstance(it, Iterable)]
    return [it for item in items for it in _follow(item, rest)]


def _member_names(item):
    kind = type(item)
    names = [name for it in kind.__mro__ if _is_ours(it) for name in vars(it)]
    if isinstance(item, Enum):
        return [
            it for it in names if it in _PROTOCOLS or (it[0] != "_" and it not in kind.__members__)
        ]
    names = [*getattr(item, "__dict__", ()), *names]
    return [
        name
        for name in dict.fromkeys(names)
        if name in _PROTOCOLS or not name.startswith(("_", "model_"))
    ]


def _habits(item):
    """What a program may do with the object because of the kind of class that it has."""
    habits = {
        "pydantic": isinstance(item, BaseModel),
        "dataclass": dataclasses.is_dataclass(item),
        "hashable": type(item).__hash__ is not None,
    }
    bases = [it.__name__ for it in type(item).__mro__[:-1] if it.__module__ == "builtins"]
    return [name for name, holds in habits.items() if holds] + bases


def record(results):
    """`results` holds what each call of the tour returned."""
    exported, names = {}, {}
    for package in PACKAGES:
        module = import_module(package)
        for name in module.__all__:
            value, path = getattr(module, name), f"{package}.{name}"
            if inspect.isclass(value):
                exported[value], names[path] = path, "class"
            else:
                names[path] = signature_of(value) if callable(value) else {"value": value}

    labels, classes, seen = dict(exported), {}, {}

    def visit(value):
        """Returns what the value holds, such as `[]Proposal`."""
        held = set()
        for way, item in _objects(value):
            kind = type(item)
            if kind not in labels:
                labels[kind] = kind.__name__
                while list(labels.values()).count(labels[kind]) > 1:
                    labels[kind] += "'"
            held.add(way + labels[kind])
            if id(item) not in seen:
                seen[id(item)] = item
                describe(item, classes.setdefault(labels[kind], {}))
        return held

    def describe(item, entry):
        kind = type(item)
        entry["is"] = _habits(item)
        if isinstance(item, Enum):
            entry["members"] = {name: it.value for name, it in kind.__members__.items()}
        elif isinstance(item, BaseModel) or (
            kind in exported and kind.__name__ not in _ONLY_RETURNED
        ):
            entry["new"] = signature_of(kind)
        if isinstance(item, tuple):
            entry["order"] = " ".join(item._fields)
        for name in _member_names(item):
            value = getattr(item, name)
            if inspect.isroutine(value):
                entry.setdefault("methods", {})[name] = signature_of(value)
            else:
                entry["attributes"] = " ".join(sorted({name, *entry.get("attributes", "").split()}))
                if held := visit(value):
                    holds = entry.setdefault("holds", {})
                    holds[name] = sorted({*held, *holds.get(name, ())})

    returns = {call: sorted(visit(value)) for call, value in results.items()}
    unseen = set(exported.values()) - set(classes)
    assert not unseen, f"the tour needs an object of {sorted(unseen)}"
    return {"names": names, "returns": returns, "classes": dict(sorted(classes.items()))}


def broken_names(names):
    for path, was in names.items():
        package, _, name = path.rpartition(".")
        module = import_module(package)
        if name not in module.__all__ or not hasattr(module, name):
            yield f"{path} is gone"
        elif isinstance(was, dict):
            if getattr(module, name) != was["value"]:
                yield f"{path} has another value"
        elif was == "class":
            if not inspect.isclass(getattr(module, name)):
                yield f"{path} is no class"
        else:
            now = signature_of(getattr(module, name))
            yield from (f"{path}: {it}" for it in broken_calls(was, now))


def broken_classes(promised, results):
    """Walks today's results beside the recorded classes, each of which has to turn up."""
    classes, faults, seen = promised["classes"], set(), {}

    def visit(name, value, held):
        ways = defaultdict(list)
        for text in held:
            label = text.lstrip("[]{}")
            ways[text.removesuffix(label)].append(label)
        for way, labels in ways.items():
            for item in _follow(value, way):
                if name in _MIXED and isinstance(item, str | dict):
                    continue
                found = {label: list(_broken(label, classes[label], item)) for label in labels}
                label = min(labels, key=lambda it: len(found[it]))
                if (label, id(item)) in seen:
                    continue
                seen[label, id(item)] = item
                faults.update(f"{label}: {it}" for it in found[label])
                for attribute, inner in classes[label].get("holds", {}).items():
                    visit(attribute, getattr(item, attribute, None), inner)

    for call, held in promised["returns"].items():
        visit(call, results[call], held)
    reached = {label for label, _ in seen}
    return sorted(faults) + [f"{it} no longer turns up" for it in classes if it not in reached]


def _broken(label, entry, item):
    kind = type(item)
    package, _, name = label.rpartition(".")
    if package:
        kind = getattr(import_module(package), name, kind)
        if not isinstance(item, kind):
            yield f"a {type(item).__name__} stands in its place"
    yield from (f"it is no longer {it}" for it in entry["is"] if it not in _habits(item))
    if "new" in entry:
        yield from broken_calls(entry["new"], signature_of(kind))
    for name, value in entry.get("members", {}).items():
        if getattr(getattr(kind, name, None), "value", None) != value:
            yield f"{name} is not {value!r}"
    for name in entry.get("attributes", "").split():
        if not hasattr(item, name) or inspect.isroutine(getattr(item, name)):
            yield f"the attribute {name} is gone"
    for name, was in entry.get("methods", {}).items():
        if callable(method := getattr(item, name, None)):
            yield from (f"{name}: {it}" for it in broken_calls(was, signature_of(method)))
        else:
            yield f"the method {name} is gone"
    for position, name in enumerate(entry.get("order", "").split()):
        values = item[position : position + 1] if isinstance(item, tuple) else ()
        if not any(it is getattr(item, name, None) for it in values):
            yield f"{name} is no longer item {position}"
