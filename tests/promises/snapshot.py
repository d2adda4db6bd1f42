"""The recorded releases, and the two ways in which today's answers are held against theirs."""

import json
from pathlib import Path

RELEASES = Path(__file__).parent / "releases"
_WIDTH = 100


def releases():
    return sorted(it for it in RELEASES.iterdir() if it.is_dir())


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))


def dumps(value):
    """JSON in which whatever fits on one line stands on one line."""
    return _lines(value, 0, 0) + "\n"


def _lines(value, depth, taken):
    flat = json.dumps(value, ensure_ascii=False)
    if depth + taken + len(flat) < _WIDTH or not isinstance(value, dict | list):
        return flat
    if isinstance(value, dict):
        ends = "{}"
        labelled = [(json.dumps(key, ensure_ascii=False) + ": ", it) for key, it in value.items()]
    else:
        ends, labelled = "[]", [("", it) for it in value]
    rows = (" " * (depth + 1) + key + _lines(it, depth + 1, len(key)) for key, it in labelled)
    return ends[0] + "\n" + ",\n".join(rows) + "\n" + " " * depth + ends[1]


def lost_content(old, new, place=""):
    """Where `new` lacks or has changed a value of `old`. Its objects may have further keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key in new:
                yield from lost_content(value, new[key], f"{place}.{key}")
            else:
                yield f"{place}.{key} is gone"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from lost_content(*pair, f"{place}[{index}]")
    elif old != new or isinstance(old, bool) != isinstance(new, bool):
        yield f"{place} was {old!r} and is {new!r}"


def shape_of(*values):
    """The keys and types of JSON values, merged. A list stands for all of its items."""
    objects = [it for it in values if isinstance(it, dict)]
    lists = [it for it in values if isinstance(it, list)]
    if objects:
        keys = dict.fromkeys(key for it in objects for key in it)
        shapes = {key: shape_of(*(it[key] for it in objects if key in it)) for key in keys}
        # The keys of a finding's values are the attributes that decided it, which may change.
        return shapes | {"values": {}} if "criterion" in keys and "values" in keys else shapes
    if lists:
        return [shape_of(*(item for it in lists for item in it))]
    names = {bool: "flag", int: "number", float: "number", str: "text"}
    return " or ".join(sorted({names[type(it)] for it in values if it is not None})) or None


def lost_shape(old, new, place=""):
    """Where the shape `new` lacks a key of `old`, or gives it another type.

    A corrected verdict may empty a list or leave a null, so neither counts as a loss.
    """
    if old is None or new is None:
        return
    if isinstance(old, dict) and isinstance(new, dict):
        if "permitted_by" in old:
            # Which attributes an example gives values to is the solver's free choice.
            old = old | {"train": {}, "track": {}}
        for key, value in old.items():
            if key in new:
                yield from lost_shape(value, new[key], f"{place}.{key}")
            else:
                yield f"{place}.{key} is gone"
    elif isinstance(old, list) and isinstance(new, list):
        yield from lost_shape(old[0], new[0], f"{place}[]")
    elif not (isinstance(old, str) and isinstance(new, str) and {*old.split()} & {*new.split()}):
        yield f"{place} was {old} and is {new}"
