"""The register's answers and the log, as JSON and as text."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import is_dataclass
from datetime import datetime
from typing import Any

from railkernel.model.network import Network
from railkernel.register.checks import differing
from railkernel.register.findings import Difference, Inconsistency, Object, State
from railkernel.register.snapshot import Snapshot
from railkernel.register.versions import Version
from railkernel.report.common.console import print_table
from railkernel.storage.journal import Entry

_MAX_SHOWN = 50
Periods = Sequence[tuple[datetime, datetime | None, tuple[Version, ...]]]


def listed(values: Iterable[Any]) -> list[Any]:
    return [_plain(value) for value in values]


def _plain(value: Any) -> Any:
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, Object):
        return dict(zip(value._fields[:-1], value, strict=False)) | {"content": value.content}
    if is_dataclass(value) or hasattr(value, "_asdict"):
        fields = vars(value) if is_dataclass(value) else value._asdict()
        return {name: _plain(it) for name, it in fields.items()}
    return listed(value) if isinstance(value, tuple) else value


def version_json(version: Version) -> dict[str, Any]:
    fields: dict[str, Any] = _plain(version)
    return {"version": fields.pop("number"), **fields}


def versions_json(versions: Sequence[Version], periods: Periods) -> dict[str, Any]:
    return {
        "versions": list(map(version_json, versions)),
        "periods": [
            {
                "valid_from": _plain(a),
                "valid_until": _plain(b),
                "versions": [it.number for it in them],
            }
            for a, b, them in periods
        ],
    }


def snapshot_json(
    snapshot: Snapshot, owner: str | None, objects: Sequence[Object]
) -> dict[str, Any]:
    versions = [it for it in snapshot.versions if owner in (None, it.owner)]
    return {
        "versions": [version_json(it) for it in versions if not it.is_restriction],
        "restrictions": [version_json(it) for it in versions if it.is_restriction],
        "routes": len(snapshot.network.routes),
        "station_paths": len(snapshot.network.station_paths),
        "counts": snapshot.counts(),
        "objects": listed(objects),
    }


def network_json(network: Network) -> bytes:
    heading = {"format": network.format, "version": network.version}
    return json.dumps(
        heading | network.model_dump(mode="json", exclude_defaults=True), indent=1
    ).encode()


def print_versions(versions: Sequence[Version]) -> None:
    print_table(
        ("version", "owner", "status", "from", "until", "holds"),
        (
            (
                version.number,
                version.owner,
                version.status,
                _when(version.valid_from),
                _when(version.valid_until),
                f"{version.objects} {'fact' if version.is_restriction else 'object'}"
                + "s" * (version.objects != 1),
            )
            for version in versions
        ),
    )


def print_periods(periods: Periods) -> None:
    if periods:
        rows = ((_when(a), _when(b), ", ".join(str(it.number) for it in c)) for a, b, c in periods)
        print_table(("from", "until", "in force"), rows)


def print_snapshot(snapshot: Snapshot, owner: str | None, objects: Sequence[Object]) -> None:
    print_versions([it for it in snapshot.versions if owner in (None, it.owner)])
    if objects:
        print_table(("class", "key", "owner", "version", "content"), objects)
    else:
        print_table(("class", "objects"), snapshot.counts().items())
    print(f"{len(snapshot.network.routes)} routes can be used")


def print_inconsistencies(found: Sequence[Inconsistency]) -> None:
    if found:
        print_table(("inconsistency", "class", "key", "cause"), found[:_MAX_SHOWN])
    more = "; --json lists them all" * (len(found) > _MAX_SHOWN)
    print(f"{len(found) or 'no'} inconsistenc{'y' if len(found) == 1 else 'ies'}{more}")


def print_history(states: Sequence[State]) -> None:
    befores = [None, *(it.object for it in states)]
    rows = (
        (
            _when(a),
            _when(b),
            *((item.owner, item.version) if item else ("", "")),
            _change(before, item),
        )
        for (a, b, item), before in zip(states, befores, strict=False)
    )
    print_table(("from", "until", "owner", "version", "change"), rows)


def print_differences(found: Sequence[Difference]) -> None:
    rows = ((it.kind, it.key, _change(it.before, it.after)) for it in found)
    print_table(("class", "key", "change"), rows)


def print_entries(entries: Sequence[Entry]) -> None:
    rows = ((it.seq, _when(it.at), it.body["by"] or "", _event(it.body)) for it in entries)
    print_table(("entry", "at", "by", "what"), rows)


def _event(body: dict[str, Any]) -> str:
    if body["event"] == "decision":
        codes = ", ".join(dict.fromkeys(it["code"] for it in body["reasons"]))
        outcome = "accepted" if body["accepted"] else f"rejected ({codes})"
        return f"{body['cause']}: {body['train'] or 'a document'} {outcome}"
    what = (
        f"version {body['number']} {body['status']}" if "number" in body else body.get("revision")
    )
    outdated = body["outdated"] and f"; plans of {len(body['outdated'])} trains out of service"
    return f"{body['event']}: {what or 'replaced'}{outdated or ''}"


def _change(before: Object | None, after: Object | None) -> str:
    if before is None or after is None:
        return "removed" if before else "added"
    old, new = before.content, after.content
    changes = [
        name
        if isinstance(new.get(name, old.get(name)), list | dict)
        else f"{name} {old.get(name)} → {new.get(name)}"
        for name in differing(before, after)
    ]
    return ", ".join(changes) or f"owner {before.owner} → {after.owner}"


def _when(moment: datetime | None) -> str:
    return "open" if moment is None else f"{moment:%Y-%m-%d %H:%M:%S}Z"
