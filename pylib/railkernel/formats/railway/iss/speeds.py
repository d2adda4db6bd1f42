"""What a speed says, and the speeds that hold only along a station path."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from railkernel.formats.parsing.accounting import Account, irrelevant, unread
from railkernel.formats.parsing.xml import Element, amount_at, child_at, complaint, text_at
from railkernel.formats.railway.iss.layout import Layout, Node
from railkernel.formats.railway.iss.master_data import speed_at
from railkernel.formats.railway.iss.unread import Unread
from railkernel.model.geometry import SIGN, direction_of
from railkernel.model.signalling import StationPath
from railkernel.model.unread import UnreadField

SPEED_NODES = ("GeschwZulaessig", "Punktgeschw")

_LINESIDE = ("alle", "konventionell")


class _Passed(NamedTuple):
    """A node, at its distance from the start of a station path."""

    along_mm: int
    node: Node
    sign: int


def line_speed_kmh(node: Node, sign: int) -> float | None:
    """The speed that holds from this node until the next, if the node gives one."""
    is_lasting = node.kind == ("GeschwZulaessigS" if sign > 0 else "GeschwZulaessigF")
    return _speed_kmh(node.element) if is_lasting and not _length_mm(node.element) else None


def unread_values(speed: Element, account: Account) -> Iterator[UnreadField]:
    """The values of a speed that are not understood."""
    trains = text_at(speed, "Zugbeeinflussung") or "Alle"
    field = f"{speed.tag!s}.Zugbeeinflussung = {trains}"
    if trains.casefold() == "lzb":
        account.enter(field, irrelevant("every train is taken to follow the lineside signals"))
    elif trains.casefold() not in _LINESIDE:
        yield from account.enter(field, unread("it does not say for which trains it holds", ""))
    if (start := text_at(speed, "Wirkungsort") or "Hier").casefold() not in ("hier", "signal"):
        treatment = unread("the speed is taken from its node", "")
        yield from account.enter(f"{speed.tag!s}.Wirkungsort = {start}", treatment)
    if speed_at(speed, "Geschw") is None:
        yield from account.enter(f"{speed.tag!s}.Geschw", unread("it is zero or absent", ""))


def path_limits(
    layout: Layout, element: Element, path: StationPath, found: Unread
) -> list[tuple[str, dict[str, Any]]]:
    """The limits, each with its track, that hold for routes along this station path.

    They are the path's own restrictions, and the speeds of nodes that hold from the signal before
    them, over a length, or at a point.
    """
    passed, end_mm = list(_passed(layout, path)), sum(it.length_mm for it in path.path)
    omitted = {it.get("ID", "").strip() for it in element.iter("EntfallenderKnoten")}
    facing = [it for it in passed if SIGN[it.node.direction] == it.sign]
    nodes = [it for it in facing if it.node.kind.startswith(SPEED_NODES)]
    for skipped in (it.node for it in nodes if it.node.id in omitted):
        treatment = unread("the speed that the path omits still applies", "")
        found.at(skipped, found.account.enter("EntfallenderKnoten of a speed", treatment))
    restrictions = list(_restrictions(layout, element, passed))
    changes_mm = [it.along_mm for it in nodes if line_speed_kmh(it.node, it.sign)]
    changes_mm += [at_mm for at_mm, it in restrictions if _speed_kmh(it) and not _length_mm(it)]
    signals_mm = [it.along_mm for it in facing if layout.key(it.node) in (path.signals or ())]
    stated = [(it.along_mm, it.node.element) for it in nodes if it.node.id not in omitted]
    limits: list[tuple[str, dict[str, Any]]] = []
    for at_mm, speed in (*stated, *restrictions):
        is_own, from_mm = speed.tag == "GeschwBeschraenkung", at_mm
        if is_own:
            found.along(path.path, list(unread_values(speed, found.account)))
        if (speed_kmh := _speed_kmh(speed)) is None:
            continue
        if (text_at(speed, "Wirkungsort") or "").casefold() == "signal":
            from_mm = max((it for it in signals_mm if it <= at_mm), default=0)
        to_mm = at_mm + _length_mm(speed)
        if is_own and to_mm == at_mm:
            to_mm = min((it for it in changes_mm if it > at_mm), default=end_mm + 1)
        if to_mm > end_mm and passed[-1].node.kind == "Betriebsstellengrenze":
            treatment = unread("it is not carried beyond the end of its station path", "")
            found.along(path.path[-1:], found.account.enter(str(speed.tag), treatment))
        limits += _between(path, from_mm, to_mm, speed_kmh)
    return limits


def _speed_kmh(speed: Element) -> float | None:
    """The speed, if it is for every train that follows lineside signals."""
    trains = (text_at(speed, "Zugbeeinflussung") or "alle").casefold()
    is_general = trains in _LINESIDE and speed.find("Besonderheiten") is None
    return speed_at(speed, "Geschw") if is_general else None


def _length_mm(speed: Element) -> int:
    length_mm = round(amount_at(speed, "Laenge", "m") or 0)
    return max(length_mm, 1) if str(speed.tag).startswith("Punktgeschw") else length_mm


def _passed(layout: Layout, path: StationPath) -> Iterator[_Passed]:
    begin_mm = 0
    for span in path.path:
        sign = direction_of(span)
        for node in layout.tracks[span.track][::sign]:
            if 0 <= (into_mm := (node.offset_mm - span.from_mm) * sign) <= span.length_mm:
                yield _Passed(begin_mm + into_mm, node, sign)
        begin_mm += span.length_mm


def _restrictions(
    layout: Layout, element: Element, passed: list[_Passed]
) -> Iterator[tuple[int, Element]]:
    along_mm = {it.node.id: it.along_mm for it in passed}
    for restriction in element.iter("GeschwBeschraenkung"):
        reference = child_at(restriction, "Knoten")
        if reference is None or (node := layout.referred(reference)).id not in along_mm:
            raise complaint("broken-path", "it names no node on its path", restriction)
        yield along_mm[node.id], restriction


def _between(
    path: StationPath, from_mm: int, to_mm: int, speed_kmh: float
) -> Iterator[tuple[str, dict[str, Any]]]:
    begin_mm, within = 0, sorted({it.track for it in path.path})
    for span in path.path:
        near_mm, far_mm = max(from_mm - begin_mm, 0), min(to_mm - begin_mm, span.length_mm)
        if near_mm < far_mm:
            sign = direction_of(span)
            low, high = sorted(span.from_mm + sign * it for it in (near_mm, far_mm))
            extent = {"from_mm": low, "to_mm": high, "direction": "up" if sign > 0 else "down"}
            yield span.track, extent | {"speed_kmh": speed_kmh, "within": tuple(within)}
        begin_mm += span.length_mm
