"""Tracks as rows of the kernel's table, with facts applied, under each of their sets and pairs."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from railkernel.criteria.tables import Table, encode
from railkernel.model.geometry import SIGN
from railkernel.model.interoperability import LoadCapability, Platform, PointTrack, Supply
from railkernel.model.record import Value
from railkernel.model.track import SpeedLimit, Track
from railkernel.model.unread import UnreadField, UnreadRange
from railkernel.reference.criteria.expression import Typed
from railkernel.route_check.inputs import Inputs
from railkernel.steering.compile.tracks import Tracks
from railkernel.steering.compile.unread import in_doubt


class Extent(NamedTuple):
    """A part of a track, for trains that go up (1), down (-1) or either way (0)."""

    from_mm: int
    to_mm: int
    sign: int = 0

    def meets(self, other: "Extent") -> bool:
        """Whether some train is on both at one place."""
        overlaps = self.from_mm < other.to_mm and other.from_mm < self.to_mm
        return overlaps and self.sign * other.sign >= 0


class Piece(NamedTuple):
    """A part of a track over which nothing changes, with its row of the table."""

    extent: Extent
    row: int


class Ground:
    """The table of tracks, which grows by one row for each distinct combination of values."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.columns = {name: at for at, name in enumerate(inputs.catalogue.names["track"])}
        self.rows: list[tuple[Typed, ...]] = []
        self.plain: dict[object, int] = {}
        """The rows of tracks that are the same all along and that no fact names, by content."""
        self._numbers: dict[tuple[Typed, ...], int] = {}

    def number(self, row: tuple[Typed, ...]) -> int:
        """The number of a row, which is added if it is new."""
        if (number := self._numbers.setdefault(row, len(self.rows))) == len(self.rows):
            self.rows.append(row)
        return number

    def value(self, row: int, name: str, unless_read: Typed = None) -> Typed:
        """One attribute of one row, or `unless_read` if no criterion reads it."""
        return self.rows[row][self.columns[name]] if name in self.columns else unless_read

    def table(self, width: int) -> Table:
        """The first columns, which are those that the criteria read."""
        columns = list(zip(*self.rows, strict=True))[:width]
        return Table(len(self.rows), [encode(cells) for cells in columns])


class Site:
    """One track of a line or of an operating point, or one platform.

    Attributes:
        pieces: Its parts, without what holds only in a set or a pair.
        blocked: Why nothing can be said of it, if that is so.
    """

    def __init__(self, ground: Ground, source: Track | PointTrack | Platform) -> None:
        self._ground, self._inputs = ground, ground.inputs
        self.id, self.track = source.id, source if isinstance(source, Track) else None
        self.length_mm = self.track.length_mm if self.track else 1
        self._section = self.track.section if self.track else None
        further = self._section if isinstance(source, Track) else source
        self._attributes = self._inputs.declared("track", further.attributes if further else {})
        self._unread = self._inputs.unread("track", further.unread_fields if further else ())
        own = self.track.unread_fields if self.track else ()
        self._limits = self.track.speed_limits if self.track else ()
        self._is_named = source.id.casefold() in self._inputs.named
        self._is_plain = not self._is_named and not (self.track and self.track.ranges)
        self._is_plain &= all((it.from_mm, it.to_mm, it.direction) == (0, None, None) for it in own)
        self._all_unread = (*own, *self._unread)
        self._doubted = self._in_doubt(self._all_unread)
        self.blocked: str | None = None
        self._attributes |= self.track.attributes if self.track else {}
        self.pieces = self._plain_pieces() if self._is_plain else self._compiled({}, ())

    @property
    def supplies(self) -> tuple[Supply, ...]:
        """What holds under each power system."""
        return self._section.supplies if self._section else ()

    def singled_out(self) -> set[str]:
        """The attributes that a fact about this very site, or an unread field of it, names."""
        facts = self._inputs.facts
        stated = (*facts.about("track", self.id), *facts.restrictions("track", self.id))
        doubted = {f"track.{name}" for it in self._all_unread for name in it.attributes}
        return doubted | {it.attribute.name for it in stated}

    def load_capabilities(self) -> list[LoadCapability | None]:
        """The pairs of which a vehicle needs one. A category from a fact gets the lowest speed."""
        pairs = list(self._section.load_capabilities) if self._section else []
        facts = self._inputs.facts.about("track", self.id) if self._is_named else ()
        if pairs and any(it.attribute.name == "track.line_category" for it in facts):
            lowest = {"speed_kmh": min(it.speed_kmh for it in pairs)}
            return [it.model_copy(update=lowest) for it in pairs]
        return [*pairs] or [None]

    def within(
        self, piece: Piece, supply: Supply | None, pair: LoadCapability | None
    ) -> list[Piece]:
        """The parts of a piece under one power system and one load capability."""
        if not supply and not pair:
            return [piece]
        ground, content = self._ground, supply and (repr(supply.attributes), supply.unread_fields)
        key = piece.row, self._doubted, content, pair and pair.category
        if self._is_plain and key in ground.plain:
            return [Piece(piece.extent, ground.plain[key])]
        values = self._inputs.declared("track", supply.attributes) if supply else {}
        values |= {"line_category": pair.category} if pair else {}
        unread = self._inputs.unread("track", supply.unread_fields) if supply else ()
        if not self._is_plain:
            found = (it for it in self._compiled(values, unread) if it.extent.meets(piece.extent))
            return [Piece(_common(it.extent, piece.extent), it.row) for it in found]
        typed = self._inputs.catalogue.vocabulary.read_row("track", values)
        row = list(ground.rows[piece.row])
        for name, value in (typed | dict.fromkeys(self._doubted | self._in_doubt(unread))).items():
            if name in ground.columns:
                row[ground.columns[name]] = value
        ground.plain[key] = ground.number(tuple(row))
        return [Piece(piece.extent, ground.plain[key])]

    def needs_own_fact(self, name: str) -> bool:
        """Whether `*` would leave an attribute unknown here."""
        unread = [it for supply in self.supplies for it in supply.unread_fields]
        facts = self._inputs.facts.about("track", self.id) if self._is_named else ()
        is_withheld = any(it.attribute.name == name and it.value is None for it in facts)
        doubted = self._doubted | self._in_doubt(self._inputs.unread("track", unread))
        return is_withheld or name in doubted

    def speeds_kmh(self, extent: Extent) -> tuple[float | None, float | None]:
        """The line speed if it is known throughout, and the lowest limit that is known."""
        limits = [it for it in self._limits if _extent_of(it).meets(extent)]
        lowest = min((it.speed_kmh for it in limits), default=None)
        own = self.track.speed_limits if self.track else ()
        general = [_extent_of(it) for it in own if not (it.tag or it.routes or it.within)]
        signs = [extent.sign] if extent.sign else [1, -1]
        is_known = all(_cover(general, extent._replace(sign=it)) for it in signs)
        return lowest if is_known and not any(it.times for it in self._all_unread) else None, lowest

    def _in_doubt(self, unread: tuple[UnreadField, ...]) -> frozenset[str]:
        vocabulary = self._inputs.catalogue.vocabulary
        return in_doubt(unread, "track", vocabulary) if unread else frozenset()

    def _plain_pieces(self) -> list[Piece]:
        # The type is part of the key, as True and 1 are equal.
        key = (*self._attributes.items(), *map(type, self._attributes.values()), self._doubted)
        if (row := self._ground.plain.get(key)) is None:
            row = self._ground.plain[key] = self._compiled({}, ())[0].row
        return [Piece(Extent(0, self.length_mm), row)]

    def _compiled(self, values: Mapping[str, Value], unread: Iterable[UnreadField]) -> list[Piece]:
        """The pieces as the compiler of plans cuts them, with further values and unread fields."""
        track = self.track or Track.model_construct(id=self.id, length_mm=1)
        whole = (UnreadRange.model_construct(**dict(it)) for it in (*self._unread, *unread))
        update = {"attributes": self._attributes | dict(values)}
        track = track.model_copy(update=update | {"unread_fields": (*track.unread_fields, *whole)})
        compiled = Tracks([track], self._inputs.catalogue, self._inputs.facts)
        self._limits, self.blocked = compiled.tracks[0].speed_limits, compiled.blocked.get(self.id)
        up = [(a, b, row) for _, a, b, row in compiled.stretches(self.id, 0, self.length_mm)]
        down = [(a, b, row) for _, b, a, row in compiled.stretches(self.id, self.length_mm, 0)][
            ::-1
        ]
        return [
            Piece(Extent(from_mm, to_mm, sign), self._ground.number(compiled.values(row)))
            for sign, stretches in ([(0, up)] if up == down else [(1, up), (-1, down)])
            for from_mm, to_mm, row in stretches
        ]


def _common(a: Extent, b: Extent) -> Extent:
    return Extent(max(a.from_mm, b.from_mm), min(a.to_mm, b.to_mm), a.sign or b.sign)


def _extent_of(limit: SpeedLimit) -> Extent:
    return Extent(limit.from_mm, limit.to_mm, SIGN[limit.direction])


def _cover(extents: Iterable[Extent], whole: Extent) -> bool:
    reached_mm = whole.from_mm
    for extent in sorted(it for it in extents if it.meets(whole)):
        if extent.from_mm <= reached_mm:
            reached_mm = max(reached_mm, extent.to_mm)
    return reached_mm >= whole.to_mm
