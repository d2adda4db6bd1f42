"""Consistency within a class, of references across classes, and at the borders between owners."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from railkernel.model.delivery import KIND_OF, KINDS, key_of
from railkernel.model.policy import RESTRICTION
from railkernel.register.contents import Contents
from railkernel.register.findings import Inconsistency, differing
from railkernel.register.records import canonical


def _left_out(contents: Contents) -> Iterator[Inconsistency]:
    for culprit, problems in contents.flaws:
        kind, key = KIND_OF[type(culprit)], key_of(culprit)
        involved = [(kind, key), *(("track", it) for it in KINDS[kind].tracks(culprit))]
        involved += [("signal", getattr(culprit, end, None) or "") for end in ("entry", "exit")]
        owners = {found.owner for name in involved if (found := contents.get(*name))}
        misfit = "border" if len(owners) > 1 or kind == "border" else "invalid"
        for problem in problems:
            check = "dangling" if problem.code == "unknown-name" else misfit
            yield Inconsistency(check, kind, key, problem.message)


def _views(contents: Contents) -> Iterator[Inconsistency]:
    """What an owner delivered of its neighbours' objects, beside what they delivered."""
    for check, others in (("border", contents.views), ("overlap", contents.passed_over)):
        for other in others:
            real = contents.get(other.kind, other.key)
            if real is None:
                message = f"{other.owner} expects it, but its owner has not delivered it"
            elif real.text != other.text:
                fields = ", ".join(differing(real, other))
                message = f"{other.owner} gives another {fields} than {real.owner}, whose applies"
            else:
                continue
            yield Inconsistency(check, other.kind, other.key, message)


def _restricted(contents: Contents) -> Iterator[Inconsistency]:
    routes = {route.id for route in contents.network.routes}
    for item in contents.objects(RESTRICTION):
        kind, key = item.content["object"], item.content["id"]
        if not (contents.get(kind, key) or (kind == "route" and key in routes)):
            yield Inconsistency("dangling", RESTRICTION, item.key, f"there is no {kind} {key}")


def _signal_names(contents: Contents) -> Iterator[Inconsistency]:
    network = contents.network
    points = {at.track: it.id for it in network.operating_points for at in it.locations}
    points |= {it.id: it.operating_point for it in network.tracks if it.operating_point}
    first: dict[tuple[str, str, str], str] = {}
    for signal in network.signals:
        if signal.name and (point := points.get(signal.track)):
            other = first.setdefault((point, signal.kind, signal.name), signal.id)
            if other != signal.id:
                message = f"signal {other} of {point} is called {signal.name} too"
                yield Inconsistency("duplicate", "signal", signal.id, message)


def _declared(contents: Contents) -> Iterator[Inconsistency]:
    for kind, declared in contents.known.policy.classes.items():
        first: dict[Any, dict[str, str]] = defaultdict(dict)
        for item in contents.objects(kind):
            content = item.content
            for field, target in declared.references.items():
                value = content.get(field)
                for key in value if isinstance(value, list) else [value]:
                    if key is not None and contents.get(target, str(key)) is None:
                        yield Inconsistency(
                            "dangling", kind, item.key, f"there is no {target} {key}"
                        )
            for fields in declared.unique:
                values = canonical([content.get(field) for field in fields])
                if (other := first[fields].setdefault(values, item.key)) != item.key:
                    message = f"{kind} {other} has the same {' and '.join(fields)}"
                    yield Inconsistency("duplicate", kind, item.key, message)


CHECKS = (_left_out, _views, _restricted, _signal_names, _declared)
