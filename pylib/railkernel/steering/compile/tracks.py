"""Tracks as stretches with their values, and the reference's way to get them."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from railkernel.criteria.attributes import Vocabulary
from railkernel.criteria.compiled import CompiledCatalogue
from railkernel.criteria.tables import Table, encode
from railkernel.errors import InputError, Problems, input_error, located
from railkernel.model.geometry import SIGN
from railkernel.model.track import SpeedLimit, Track
from railkernel.reference.criteria.expression import Typed
from railkernel.reference.railway import stretches
from railkernel.reference.railway.stretches import Profile, Reading, Statement
from railkernel.reference.steering.compiled import BLANK_TRACK, Stretch
from railkernel.steering.compile.facts import Facts, TypedFact, contradiction
from railkernel.steering.compile.unread import in_doubt


class TrackTable(ABC):
    """The stretches of tracks, with one row for each distinct combination of what criteria read.

    Attributes:
        index: The position of each track, by its id.
        blocked: By id, why no route over a track may be set automatically.
    """

    def __init__(
        self, names: Sequence[str], index: dict[str, int], blocked: dict[str, str]
    ) -> None:
        self._names, self.index, self.blocked = names, index, blocked

    @abstractmethod
    def profile(self, track: int, direction: int) -> Profile:
        """The cuts and rows of one track, for trains that go up (1) or down (-1)."""

    @abstractmethod
    def values(self, row: int) -> tuple[Typed, ...]:
        """One row of the table."""

    def stretches(self, name: str, from_mm: int, to_mm: int) -> list[Stretch]:
        """The stretches between two offsets of a track, in the order of travel."""
        track = self.index[name]
        profile = self.profile(track, 1 if to_mm > from_mm else -1)
        return stretches.stretches_of(track, profile, from_mm, to_mm)

    def unknown(self, row: int) -> list[str]:
        """The attributes that are unknown in one row."""
        return [name for name, it in zip(self._names, self.values(row), strict=True) if it is None]

    def ranges(self, attribute: str) -> Iterator[tuple[str, int, int, int, Typed]]:
        """Each track, direction, and range from and to in which an attribute has one value."""
        column = self._names.index(attribute)
        for name, track in self.index.items():
            for direction in (1, -1):
                cuts_mm, rows = self.profile(track, direction)
                for (from_mm, to_mm), row in zip(pairwise(cuts_mm), rows, strict=True):
                    yield name, direction, from_mm, to_mm, self.values(row)[column]

    def gaps(self, name: str, attribute: str, direction: int) -> Iterator[tuple[int, int]]:
        """The ranges of a track over which an attribute is unknown."""
        cuts_mm, rows = self.profile(self.index[name], direction)
        column, begin_mm = self._names.index(attribute), None
        for cut_mm, row in zip(cuts_mm, [*rows, None], strict=True):
            if row is not None and self.values(row)[column] is None:
                begin_mm = cut_mm if begin_mm is None else begin_mm
            elif begin_mm is not None:
                yield begin_mm, cut_mm
                begin_mm = None


class Tracks(TrackTable):
    """Tracks as the reference cuts them. It words the mistakes in them, and in their facts.

    Values are read with `vocabulary`, if that is not the catalogue's own.

    Attributes:
        tracks: The tracks, with the speed restrictions among their speed limits.
    """

    def __init__(
        self,
        tracks: Sequence[Track],
        catalogue: CompiledCatalogue,
        facts: Facts,
        vocabulary: Vocabulary | None = None,
    ) -> None:
        names, unreadable = catalogue.names["track"], facts.troubles.blocked.items()
        super().__init__(
            names,
            {track.id: index for index, track in enumerate(tracks)},
            {name: cause for (kind, name), cause in unreadable if kind == "track"},
        )
        self._vocabulary = vocabulary or catalogue.vocabulary
        self._facts, self._troubles = facts, facts.troubles
        self._reading = Reading(names, facts.defaults("track"), catalogue.strictness.strictest)
        self._rows: dict[tuple[Typed, ...], int] = {}
        self._values: list[tuple[Typed, ...]] = []
        self._number((None,) * len(names))
        self._profiles: list[dict[int, Profile]] = []
        self.tracks: Sequence[Track] = [slowed(track, facts) for track in tracks]
        problems = Problems()
        for track in tracks:
            with problems.at(f"track {track.id}"):
                self._profiles.append(self._cut(track))
        problems.raise_any()

    def profile(self, track: int, direction: int) -> Profile:
        """The cuts and rows of one track, for trains that go up (1) or down (-1)."""
        return self._profiles[track][direction]

    def values(self, row: int) -> tuple[Typed, ...]:
        """One row of the table."""
        return self._values[row]

    def table(self) -> Table:
        """The distinct rows, as the criteria take them."""
        return Table(len(self._rows), [encode(cells) for cells in zip(*self._rows, strict=True)])

    def stood_on(self, name: str, from_mm: int, to_mm: int) -> list[Stretch]:
        """The `stretches` of track off a train's routes. All is unknown on a blocked track."""
        found = self.stretches(name, from_mm, to_mm)
        return [it._replace(row=BLANK_TRACK) for it in found] if name in self.blocked else found

    def without(self, row: int, names: Collection[str]) -> int:
        """The number of the row that is like this one, but with these attributes unknown."""
        pairs = zip(self._names, self._values[row], strict=True)
        return self._number(tuple(None if name in names else value for name, value in pairs))

    def _number(self, values: tuple[Typed, ...]) -> int:
        if (row := self._rows.setdefault(values, len(self._rows))) == len(self._values):
            self._values.append(values)
        return row

    def _cut(self, track: Track) -> dict[int, Profile]:
        placed = list(self._placed_facts(track))
        try:
            statements = [*self._stated(track), *placed]
            own = self._vocabulary.read_row("track", track.attributes)
            stated = stretches.Track(track.length_mm, own, statements)
            up = self._profile(track.id, stated, 1)
            is_directed = any(statement.direction for statement in statements)
            return {1: up, -1: self._profile(track.id, stated, -1) if is_directed else up}
        except InputError as error:
            if not self._troubles.are_contained:
                raise
            self._troubles.report("unreadable", located(error, place=f"track {track.id}"))
            self.blocked[track.id] = f"its attributes cannot be read: {error}"
            return dict.fromkeys((1, -1), Profile([0, track.length_mm], [BLANK_TRACK]))

    def _stated(self, track: Track) -> Iterator[Statement]:
        for extent in track.ranges:
            values = tuple(self._vocabulary.read_row("track", extent.attributes).items())
            yield Statement(extent.from_mm, extent.to_mm, SIGN[extent.direction], values)
        for field in (it for it in track.unread_fields if it.attributes):
            to_mm, doubted = (
                field.to_mm or track.length_mm,
                in_doubt([field], "track", self._vocabulary),
            )
            yield Statement(field.from_mm, to_mm, SIGN[field.direction], doubted=doubted)

    def _placed_facts(self, track: Track) -> Iterator[Statement]:
        """The facts with their ranges. One that is off the track blocks all of it."""
        facts = self._facts.about("track", track.id)
        for position, typed in enumerate([*facts, *self._facts.restrictions("track", track.id)]):
            if (range_mm := _range_mm(track, typed)) is None:
                message = f"the range is off track {track.id} of {track.length_mm} mm"
                error = typed.complaint("off-track", message)
                self._troubles.report("other" if typed.fact.restriction else "misfit", error)
                self.blocked[track.id] = f"a fact on {typed.attribute.name} lies beyond its end"
                continue
            if typed.is_speed and typed.value is None and typed.fact.restriction:
                self.blocked[track.id] = "the speed of a restriction on it is unknown"
            statement = Statement(*range_mm, SIGN[typed.fact.direction])
            if position < len(facts):
                yield statement._replace(facts=(typed.said,))
            else:
                yield statement._replace(restrictions=(typed.said,))

    def _profile(self, name: str, track: stretches.Track, direction: int) -> Profile:
        rows = []
        for cut_mm, combined in stretches.pieces(track, direction, self._reading):
            for attribute in combined.overlapping:
                message = f"two ranges give different {attribute} at {cut_mm} mm"
                self._troubles.report("other", input_error("contradiction", message))
            for clash in combined.clashes:
                self._troubles.report(
                    "misfit", contradiction(clash, f"track {name} at {cut_mm} mm")
                )
            rows.append((cut_mm, self._number(combined.values)))
        return stretches.profile_of(track.length_mm, rows)


def _range_mm(track: Track, typed: TypedFact) -> tuple[int, int] | None:
    from_mm, to_mm = typed.fact.from_mm or 0, typed.fact.to_mm or track.length_mm
    return (from_mm, to_mm) if from_mm < to_mm <= track.length_mm else None


def slowed(track: Track, facts: Facts) -> Track:
    """The track, with its speed restrictions among its speed limits."""
    limits = [
        SpeedLimit(
            from_mm=range_mm[0],
            to_mm=range_mm[1],
            direction=typed.fact.direction,
            speed_kmh=min(max(typed.value / 1000, 1), 1000),
        )
        for typed in (*facts.about("track", track.id), *facts.restrictions("track", track.id))
        if typed.is_speed and isinstance(typed.value, int) and (range_mm := _range_mm(track, typed))
    ]
    if not limits:
        return track
    return track.model_copy(update={"speed_limits": (*track.speed_limits, *limits)})
