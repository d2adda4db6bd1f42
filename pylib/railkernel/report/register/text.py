"""The register's answers and the log, as text."""

from collections.abc import Sequence
from datetime import datetime

from railkernel.register.findings import (
    Difference,
    Inconsistency,
    ObjectState,
    VersionPeriod,
    change_text,
)
from railkernel.register.snapshot import Snapshot
from railkernel.register.versions import Version
from railkernel.report.common.console import print_table
from railkernel.storage.journal import Entry, event_text

_MAX_ROWS = 50


def print_versions(versions: Sequence[Version]) -> None:
    """Print versions as a table."""
    print_table(
        ("version", "owner", "status", "from", "until", "holds"),
        (
            (
                version.number,
                version.owner,
                version.status,
                _when(version.valid_from),
                _when(version.valid_until),
                _holds(version),
            )
            for version in versions
        ),
    )


def _holds(version: Version) -> str:
    noun = "fact" if version.is_restriction else "object"
    return f"{version.objects} {noun}" if version.objects == 1 else f"{version.objects} {noun}s"


def print_periods(periods: Sequence[VersionPeriod]) -> None:
    """Print which versions are in force in each period, if there are any periods."""
    rows = [
        (_when(begin), _when(end), ", ".join(str(version.number) for version in versions))
        for begin, end, versions in periods
    ]
    if rows:
        print_table(("from", "until", "in force"), rows)


def print_snapshot(snapshot: Snapshot, classes: Sequence[str], owner: str | None) -> None:
    """Print the versions in force, and the objects of some classes or else the count of each."""
    listed = snapshot.to_dict(classes=classes, owner=owner)["objects"]
    print_versions([it for it in snapshot.versions if owner in (None, it.owner)])
    if objects := [snapshot.get(it["kind"], it["key"]) for it in listed]:
        print_table(("class", "key", "owner", "version", "content"), filter(None, objects))
    else:
        print_table(("class", "objects"), snapshot.counts().items())
    print(f"{len(snapshot.network.routes)} routes can be used")


def print_inconsistencies(found: Sequence[Inconsistency]) -> None:
    """Print the first inconsistencies, and how many there are."""
    if found:
        print_table(("inconsistency", "class", "key", "cause"), found[:_MAX_ROWS])
    noun = "inconsistency" if len(found) == 1 else "inconsistencies"
    more = "; --json lists them all" if len(found) > _MAX_ROWS else ""
    print(f"{len(found) or 'no'} {noun}{more}")


def print_history(states: Sequence[ObjectState]) -> None:
    """Print each period of an object, with what changed at its start."""
    rows, before = [], None
    for begin, end, item in states:
        origin = (item.owner, item.version) if item else ("", "")
        rows.append((_when(begin), _when(end), *origin, change_text(before, item)))
        before = item
    print_table(("from", "until", "owner", "version", "change"), rows)


def print_differences(found: Sequence[Difference]) -> None:
    """Print each object that was added, removed or changed."""
    rows = ((it.kind, it.key, change_text(it.before, it.after)) for it in found)
    print_table(("class", "key", "change"), rows)


def print_entries(entries: Sequence[Entry]) -> None:
    """Print entries of the log."""
    rows = ((it.seq, _when(it.at), it.body["by"] or "", event_text(it)) for it in entries)
    print_table(("entry", "at", "by", "what"), rows)


def _when(moment: datetime | None) -> str:
    return "open" if moment is None else f"{moment:%Y-%m-%d %H:%M:%S}Z"
