"""Signals, each for the direction that its node's tags give."""

from collections.abc import Iterator
from typing import Literal

from railkernel.formats.railway.osm.extract import Extract, Tags
from railkernel.formats.railway.osm.layout import Chain, Layout
from railkernel.formats.railway.osm.tags import label
from railkernel.model.signalling import Signal

_SIGNS = {"forward": (1,), "backward": (-1,), "both": (1, -1), "forward;backward": (1, -1)}
_BLOCK_MARKERS = ("ne14", "blockkennzeichen", "stop_marker", "block_marker", "repère_arrêt")

_Kind = Literal["main", "distant", "shunting"]


def signals(extract: Extract, layout: Layout, left_out: list[str]) -> Iterator[Signal]:
    """The main, distant and shunting signals. One whose direction is unclear is left out."""
    for node, places in sorted(layout.places.items()):
        tags = extract.node_tags[node]
        if tags.get("railway") != "signal" or (kind := _kind(tags)) is None:
            continue
        chain, offset_mm = layout.chains[places[0][0]], places[0][1]
        signs = _SIGNS.get(tags.get("railway:signal:direction", "").strip().casefold(), ())
        drawn = _drawn_signs(chain, offset_mm)
        if cause := _doubt(signs, drawn, len(places)):
            left_out += [f"{kind} signal n{node}: {cause}"] if kind != "shunting" else []
            continue
        for sign in signs:
            yield Signal(
                id=f"n{node}" if sign == signs[0] else f"n{node}-backward",
                name=label(tags.get("ref") or tags.get("railway:ref")),
                track=chain.id,
                offset_mm=offset_mm,
                direction="up" if sign == drawn[0] else "down",
                kind=kind,
            )


def _doubt(signs: tuple[int, ...], drawn: list[int], tracks: int) -> str | None:
    if not signs:
        return "it has no railway:signal:direction of forward, backward or both"
    if tracks > 1:
        return "it stands on a junction"
    if len(drawn) > 1 and len(signs) == 1:
        return "two ways meet head-on at it, so its direction is ambiguous"
    return None


def _drawn_signs(chain: Chain, offset_mm: int) -> list[int]:
    """The directions in which the ways through an offset are drawn."""
    return sorted({it.sign for it in chain.parts if it.from_mm <= offset_mm <= it.to_mm})


def _kind(tags: Tags) -> _Kind | None:
    """A marker board of cab signalling ends a block, as a main signal does."""

    def shows(category: str) -> bool:
        key = f"railway:signal:{category}"
        return tags.get(key, "no") != "no" and tags.get(f"{key}:deactivated") != "yes"

    marker = " ".join(tags.get(f"railway:signal:train_protection{it}", "") for it in ("", ":type"))
    is_marker = shows("train_protection") and any(it in marker.lower() for it in _BLOCK_MARKERS)
    if shows("main") or shows("combined") or is_marker:
        return "main"
    if shows("distant"):
        return "distant"
    return "shunting" if shows("minor") or shows("shunting") else None
