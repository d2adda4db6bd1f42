"""RailJSON train schedules as a timetable, in which each train has a name of its own."""

from collections import Counter
from collections.abc import Iterator
from datetime import timedelta
from typing import Any, NamedTuple

from railkernel.errors import InputError, input_error
from railkernel.formats.parsing.accounting import Account
from railkernel.formats.railway.native import unread_run
from railkernel.formats.railway.railjson.declared import EXPORT, SCHEDULE
from railkernel.formats.railway.railjson.paced import occurrences
from railkernel.formats.railway.railjson.runs import read_run
from railkernel.model.clock import clock_text
from railkernel.model.record import digest
from railkernel.model.timetable import Run, Timetable, UnreadRun
from railkernel.model.unread import UnreadField

MAX_RUNS = 200_000

_LISTS = ("train_schedules", "paced_trains")


class _Train(NamedTuple):
    run: Run
    key: str
    """Its id in OSRD, which orders trains of one name and start."""


def read_schedules(document: Any, account: Account) -> Timetable:
    """Read one train schedule, a list of them, or OSRD's export of a timetable.

    The format has no revision, so a digest of the runs serves as one.
    """
    entries, of_all = _entries(document, account)
    trains: list[_Train] = []
    unread: list[UnreadRun] = []
    for position, entry in enumerate(entries, start=1):
        name = entry.get("train_name") if isinstance(entry, dict) else None
        try:
            read = list(_runs(entry, of_all, account))
        except InputError as error:
            read = [unread_run(name, position, error)]
        trains += [_Train(it, str(entry.get("id"))) for it in read if isinstance(it, Run)]
        unread += [it for it in read if isinstance(it, UnreadRun)]
        if len(trains) > MAX_RUNS:
            raise input_error("limit", f"train schedules may have at most {MAX_RUNS} runs")
    runs = _told_apart(trains, {it.train for it in unread}, account)
    return Timetable(revision=digest(*runs), zone="UTC", runs=runs, unread=tuple(unread))


def _entries(document: Any, account: Account) -> tuple[list[Any], list[UnreadField]]:
    """The schedules, and the unread fields beside them, which touch them all."""
    if isinstance(document, list):
        return document, []
    if "train_name" in document:
        return [document], []
    lists = (document.get(name) or [] for name in _LISTS)
    entries = [entry for it in lists for entry in (it if isinstance(it, list) else [it])]
    rest = {name: it for name, it in document.items() if name not in _LISTS}
    return entries, account.of_json(EXPORT, rest)


def _runs(entry: Any, of_all: list[UnreadField], account: Account) -> Iterator[Run | UnreadRun]:
    if not isinstance(entry, dict) or not (entry.get("paced") or entry.get("exceptions")):
        yield read_run(entry, of_all + account.of_json(SCHEDULE, entry), account)
        return
    paced = entry.get("paced")
    bare = {"paced": paced | {"exceptions": None}} if isinstance(paced, dict) else {}
    shared = of_all + account.of_json(SCHEDULE, entry | bare | {"exceptions": None})
    for number, (schedule, slot, exception) in enumerate(occurrences(entry), start=1):
        name = str(schedule.get("train_name"))
        is_named = name != entry.get("train_name", name)
        if slot and not is_named:
            name = _with_start(name, slot - slot.replace(hour=0, minute=0, second=0))
        try:
            own = account.of_json(SCHEDULE, exception, "paced.exceptions")
            run = read_run(schedule, shared + own, account)
        except InputError as error:
            yield unread_run(name if slot or is_named else f"{name} (added)", number, error)
        else:
            name = name if slot or is_named else _with_start(name, _start(run))
            yield run.model_copy(update={"train": name.strip()})


def _told_apart(trains: list[_Train], unread: set[str], account: Account) -> tuple[Run, ...]:
    """A name is only a label in OSRD. Where trains share it on a day, their starts are added."""
    starts = Counter((it.run.train, it.run.days.first) for it in trains)
    shared = {name for (name, _), count in starts.items() if count > 1 or name in unread}
    runs = [
        run.model_copy(update={"train": _with_start(run.train, _start(run))})
        if run.train in shared
        else run
        for run, _ in trains
    ]
    if shared:
        account.notes.append(f"{len(shared)} names are shared; each train's start is added to it")
    starts, seen = Counter((it.train, it.days.first) for it in runs), Counter[object]()
    alike = [index for index, it in enumerate(runs) if starts[it.train, it.days.first] > 1]
    for index in sorted(alike, key=lambda index: (trains[index].key, digest(runs[index]))):
        seen[key := (runs[index].train, runs[index].days.first)] += 1
        runs[index] = runs[index].model_copy(update={"train": f"{key[0]} ({seen[key]})"})
    return tuple(runs)


def _start(run: Run) -> timedelta:
    return run.calls[0].arrival or timedelta()


def _with_start(name: str, start: timedelta) -> str:
    return f"{name[:170]} {clock_text(start)[:8].removesuffix(':00')}"
