"""What PlanPro says about its tracks: gauge, power, closures, platforms and speeds."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from railkernel.formats.parsing.accounting import irrelevant, on_track, unread
from railkernel.formats.parsing.xml import Element
from railkernel.formats.railway.planpro.container import SIGNS, Container, speed_of, value
from railkernel.formats.railway.planpro.platforms import Platform
from railkernel.formats.railway.planpro.switches import Nodes
from railkernel.formats.railway.planpro.unread import Unread
from railkernel.formats.railway.ranges import Extent, pieces

ByTrack = dict[str, list[Extent]]

_CLOSURES = ("ausgebaut", "baugleis", "gesperrt")
_POWER = re.compile(r"([0-9]{1,5}(?:[_.,][0-9])?)[_ ]?(k?)v[_ ](?:(16[_.,]7|50)[_ ]?hz|dc)")
_FOR_SOME_TRAINS = ("anzeigegeführt", "anzeigegeführt es", "signalgeführt es")
_DIRECTIONS = {1: "up", -1: "down", 0: None}


def ranges(
    container: Container, platforms: Sequence[Platform], nodes: Nodes, found: Unread
) -> dict[str, list[dict[str, Any]]]:
    """The attribute ranges of each track. Where statements disagree, the attribute is unread."""

    def stated(kind: str, field: str, attribute: str, read: Callable[[str], Any]) -> ByTrack:
        understood = []
        for element in container.by_kind[kind]:
            if (what := read(text := value(element, field) or "")) is None:
                treatment = unread("it names no known value", attribute, times=False)
                found.enter(element, f"{field} = {text or 'nothing'}", treatment)
            else:
                understood.append((container.extents(element), what))
        return by_track(understood)

    closed = stated("Gleis_Baubereich", "Baubereich_Art", "closed", _closure)
    for track, from_mm, to_mm in nodes.barred_legs(found):
        closed[track].append(Extent(from_mm, to_mm, True))
    heights = ((it.extents, it.height_mm) for it in platforms if it.height_mm)
    layers: list[tuple[str, ByTrack, Callable[[list[Any]], Any]]] = [
        (
            "loading_gauges",
            stated("Gleis_Lichtraum", "Lichtraumprofil", "loading_gauges", _gauge),
            set,
        ),
        ("platform_length_mm", by_track((it.extents, it.length_mm) for it in platforms), _least),
        ("platform_height_mm", by_track(heights), set),
        ("power_systems", stated("Gleis_Schaltgruppe", "Fahrstrom", "power_systems", _power), _all),
        ("closed", closed, set),
    ]
    read = defaultdict(list)
    for name, layer, merge in layers:
        for track, extents in layer.items():
            for from_mm, to_mm, (first, *others) in pieces(extents, merge):
                if others:
                    attribute = name.removesuffix("_mm")
                    treatment = unread("two objects disagree", attribute, times=False)
                    found.of_track[track] += on_track(
                        found.account.enter(attribute, treatment), from_mm, to_mm
                    )
                else:
                    read[track].append(
                        {"from_mm": from_mm, "to_mm": to_mm, "attributes": {name: first}}
                    )
    return read


def speed_limits(container: Container, found: Unread) -> dict[str, list[dict[str, Any]]]:
    """The limits of each track that hold on every route: of the line, sections and crossings."""
    limits = defaultdict(list)
    for track, from_mm, to_mm, sign, speed_kmh in _speeds(container, found):
        extent = {"from_mm": from_mm, "to_mm": to_mm, "direction": _DIRECTIONS[sign]}
        limits[track].append(extent | {"speed_kmh": speed_kmh})
    return limits


def by_track(stated: Iterable[tuple[list[Extent], Any]]) -> ByTrack:
    """File the extents of objects, whose values are tracks, under these with what each states."""
    found = defaultdict(list)
    for extents, what in stated:
        for extent in extents:
            found[extent.value].append(extent._replace(value=what))
    return found


def _speeds(container: Container, found: Unread) -> Iterator[tuple[str, int, int, int, float]]:
    for section in container.by_kind["Gleis_Abschnitt"]:
        if speed_kmh := speed_of(section, "Geschwindigkeit"):
            yield from ((it, a, b, 0, speed_kmh) for a, b, it in container.extents(section))
    for part in container.by_kind["W_Kr_Gsp_Komponente"]:
        if speeds := [
            kmh for it in "LR" if (kmh := speed_of(part, f"Kreuzung/Geschwindigkeit_{it}"))
        ]:
            for track, at_mm, _ in container.points(part):
                yield track, max(at_mm - 1, 0), max(at_mm, 1), 0, min(speeds)
    for profile in container.by_kind["Geschwindigkeitsprofil"]:
        if speed_kmh := _line_speed_kmh(profile, found):
            sign = SIGNS.get((value(profile, "*/Wirkrichtung") or "").casefold(), 0)
            for (from_mm, to_mm, track), sense in container.directed_extents(profile):
                yield track, from_mm, to_mm, sign * sense, speed_kmh


def _line_speed_kmh(profile: Element, found: Unread) -> float | None:
    kind = value(profile, "*/V_Profil_Art") or "signalgeführt"
    if kind.casefold() in _FOR_SOME_TRAINS:
        reason = "every train is taken to follow the lineside signals, without tilting"
        found.account.enter(f"Geschwindigkeitsprofil.V_Profil_Art = {kind}", irrelevant(reason))
        return None
    if kind.casefold() != "signalgeführt":
        found.enter(profile, f"V_Profil_Art = {kind}", unread("it does not say when it holds", ""))
        return None
    if (speed_kmh := speed_of(profile, "*/Geschwindigkeit")) is None:
        found.enter(profile, "Geschwindigkeit", unread("it is zero or absent", ""))
    return speed_kmh


def _gauge(text: str) -> str | None:
    return None if text.casefold() in ("", "sonstige") else text


def _closure(text: str) -> bool | None:
    return True if text.casefold() in _CLOSURES else None


def _power(text: str) -> str | None:
    if not (match := _POWER.fullmatch(text.casefold())):
        return None
    volts = round(float(re.sub("[_,]", ".", match[1])) * (1000 if match[2] else 1))
    current = "DC" if not match[3] else "50 Hz" if match[3] == "50" else "16.7 Hz"
    return f"{volts / 1000:g} kV {current}" if volts >= 1000 else f"{volts} V {current}"


def _least(values: list[int]) -> list[int]:
    return [min(values)]


def _all(values: list[str]) -> list[list[str]]:
    return [sorted(set(values))]
