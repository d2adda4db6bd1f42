"""Cuts tracks into stretches wherever an attribute changes, from the source and the facts."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from railkernel.criteria.attributes import Vocabulary
from railkernel.criteria.compiled import CompiledCatalogue
from railkernel.criteria.tables import Table, encode
from railkernel.errors import InputError, Problems, input_error, located
from railkernel.model.geometry import SIGN
from railkernel.model.track import SpeedLimit, Track
from railkernel.reference.criteria.expression import Typed
from railkernel.reference.steering.compiled import BLANK_TRACK, Stretch
from railkernel.steering.compile.facts import Facts, TypedFact, apply_facts
from railkernel.steering.compile.unread import in_doubt, withhold


class Profile(NamedTuple):
    """One track in one direction: `rows[i]` holds from `cuts_mm[i]` to `cuts_mm[i + 1]`."""

    cuts_mm: list[int]
    rows: list[int]


class _Placed(NamedTuple):
    """A fact, and the part of its track that it is about."""

    typed: TypedFact
    from_mm: int
    to_mm: int


class Tracks:
    """The track table, with one row for each distinct combination of what the criteria read.

    Values are read with `vocabulary`, if that is not the catalogue's own.

    Attributes:
        tracks: The tracks, with the speed restrictions among their speed limits.
        blocked: By id, why no route over a track may be set automatically.
    """

    def __init__(
        self,
        tracks: Sequence[Track],
        catalogue: CompiledCatalogue,
        facts: Facts,
        vocabulary: Vocabulary | None = None,
    ) -> None:
        self.index = {track.id: index for index, track in enumerate(tracks)}
        self._names, self._vocabulary = catalogue.names["track"], vocabulary or catalogue.vocabulary
        self._strictness, self._facts, self._troubles = catalogue.strictness, facts, facts.troubles
        self._rows: dict[tuple[Typed, ...], int] = {(None,) * len(self._names): BLANK_TRACK}
        self._profiles: list[dict[int, Profile]] = []
        self.tracks: list[Track] = []
        self.blocked = {
            name: cause for (kind, name), cause in facts.troubles.blocked.items() if kind == "track"
        }
        problems = Problems()
        for track in tracks:
            with problems.at(f"track {track.id}"):
                self._add(track)
        problems.raise_any()
        self._values = list(self._rows)

    def table(self) -> Table:
        """The distinct rows, as the kernel takes them."""
        return Table(len(self._rows), [encode(cells) for cells in zip(*self._rows, strict=True)])

    def stretches(self, name: str, from_mm: int, to_mm: int) -> list[Stretch]:
        """The stretches between two offsets of a track, in the order of travel."""
        track, is_up = self.index[name], to_mm > from_mm
        cuts_mm, rows = self._profiles[track][1 if is_up else -1]
        low, high = (from_mm, to_mm) if is_up else (to_mm, from_mm)
        first, last = bisect_right(cuts_mm, low), bisect_left(cuts_mm, high)
        pieces = zip(
            pairwise([low, *cuts_mm[first:last], high]), rows[first - 1 : last], strict=True
        )
        if is_up:
            return [Stretch(track, a, b, row) for (a, b), row in pieces]
        return [Stretch(track, b, a, row) for (a, b), row in pieces][::-1]

    def stood_on(self, name: str, from_mm: int, to_mm: int) -> list[Stretch]:
        """The `stretches` of track off a train's routes. All is unknown on a blocked track."""
        stretches = self.stretches(name, from_mm, to_mm)
        if name in self.blocked:
            return [stretch._replace(row=BLANK_TRACK) for stretch in stretches]
        return stretches

    def without(self, row: int, names: Collection[str]) -> int:
        """The number of the row that is like this one, but with these attributes unknown."""
        pairs = zip(self._names, self._values[row], strict=True)
        values = tuple(None if name in names else value for name, value in pairs)
        if values not in self._rows:
            self._rows[values] = len(self._rows)
            self._values.append(values)
        return self._rows[values]

    def values(self, row: int) -> tuple[Typed, ...]:
        """One row of the table."""
        return self._values[row]

    def unknown(self, row: int) -> list[str]:
        """The attributes that are unknown in one row."""
        return [name for name, it in zip(self._names, self._values[row], strict=True) if it is None]

    def ranges(self, attribute: str) -> Iterator[tuple[Track, int, int, int, Typed]]:
        """Each track, direction, and range from and to in which an attribute has one value."""
        column = self._names.index(attribute)
        for track, profiles in zip(self.tracks, self._profiles, strict=True):
            for direction, (cuts_mm, rows) in profiles.items():
                for (from_mm, to_mm), row in zip(pairwise(cuts_mm), rows, strict=True):
                    yield track, direction, from_mm, to_mm, self._values[row][column]

    def gaps(self, name: str, attribute: str, direction: int) -> Iterator[tuple[int, int]]:
        """The ranges of a track over which an attribute is unknown."""
        cuts_mm, rows = self._profiles[self.index[name]][direction]
        column, begin_mm = self._names.index(attribute), None
        for cut_mm, row in zip(cuts_mm, [*rows, None], strict=True):
            if row is not None and self._values[row][column] is None:
                begin_mm = cut_mm if begin_mm is None else begin_mm
            elif begin_mm is not None:
                yield begin_mm, cut_mm
                begin_mm = None

    def _add(self, track: Track) -> None:
        facts = self._placed(track, self._facts.about("track", track.id))
        restrictions = self._placed(track, self._facts.restrictions("track", track.id))
        directions = [
            *(it.direction for it in track.ranges),
            *(it.direction for it in track.unread_fields),
            *(it.typed.fact.direction for it in (*facts, *restrictions)),
        ]
        try:
            up = self._profile(track, facts, restrictions, 1)
            down = self._profile(track, facts, restrictions, -1) if any(directions) else up
        except InputError as error:
            if not self._troubles.are_contained:
                raise
            self._troubles.report("unreadable", located(error, place=f"track {track.id}"))
            self.blocked[track.id] = f"its attributes cannot be read: {error}"
            up = down = Profile([0, track.length_mm], [BLANK_TRACK])
        self._profiles.append({1: up, -1: down})
        self.tracks.append(self._slowed(track, [*facts, *restrictions]))

    def _placed(self, track: Track, facts: Sequence[TypedFact]) -> list[_Placed]:
        """The facts with their ranges. One that is off the track blocks all of it."""
        placed = []
        for typed in facts:
            from_mm, to_mm = typed.fact.from_mm or 0, typed.fact.to_mm or track.length_mm
            if from_mm < to_mm <= track.length_mm:
                placed.append(_Placed(typed, from_mm, to_mm))
                continue
            message = f"the range is off track {track.id} of {track.length_mm} mm"
            error = typed.complaint("off-track", message)
            self._troubles.report("other" if typed.fact.restriction else "misfit", error)
            self.blocked[track.id] = f"a fact on {typed.attribute.name} lies beyond its end"
        return placed

    def _slowed(self, track: Track, facts: Sequence[_Placed]) -> Track:
        limits = []
        for typed, from_mm, to_mm in facts:
            if typed.is_speed and isinstance(typed.value, int):
                speed_kmh = min(max(typed.value / 1000, 1), 1000)
                direction = typed.fact.direction
                limits.append(
                    SpeedLimit(
                        from_mm=from_mm, to_mm=to_mm, direction=direction, speed_kmh=speed_kmh
                    )
                )
            elif typed.is_speed and typed.value is None and typed.fact.restriction:
                self.blocked[track.id] = "the speed of a restriction on it is unknown"
        if not limits:
            return track
        return track.model_copy(update={"speed_limits": (*track.speed_limits, *limits)})

    def _restrict(self, row: dict[str, Typed], restrictions: Sequence[TypedFact]) -> None:
        for name in {it.attribute.name for it in restrictions}.intersection(self._names):
            values = (it.value for it in restrictions if it.attribute.name == name)
            row[name] = self._strictness.strictest(name, [row.get(name), *values])

    def _profile(
        self,
        track: Track,
        facts: Sequence[_Placed],
        restrictions: Sequence[_Placed],
        direction: int,
    ) -> Profile:
        ranges = [it for it in track.ranges if SIGN[it.direction] in (0, direction)]
        facts, restrictions = (
            [it for it in placed if SIGN[it.typed.fact.direction] in (0, direction)]
            for placed in (facts, restrictions)
        )
        ends_mm = [end for it in ranges for end in (it.from_mm, it.to_mm)]
        facts_mm = [end for it in (*facts, *restrictions) for end in (it.from_mm, it.to_mm)]
        unread = [
            (field, field.from_mm, field.to_mm or track.length_mm)
            for field in track.unread_fields
            if field.attributes and SIGN[field.direction] in (0, direction)
        ]
        unread_mm = [end for _, from_mm, to_mm in unread for end in (from_mm, to_mm)]
        cuts_mm = sorted({0, track.length_mm, *ends_mm, *facts_mm, *unread_mm})
        position = {cut_mm: index for index, cut_mm in enumerate(cuts_mm)}

        ranged: list[dict[str, Typed]] = [{} for _ in cuts_mm[1:]]
        doubted: dict[int, frozenset[str]] = {}
        for extent in ranges:
            values = self._vocabulary.read_row("track", extent.attributes)
            for index in range(position[extent.from_mm], position[extent.to_mm]):
                for name, value in values.items():
                    if ranged[index].setdefault(name, value) != value:
                        message = f"two ranges give different {name} at {cuts_mm[index]} mm"
                        self._troubles.report("other", input_error("contradiction", message))
                        doubted[cuts_mm[index]] = doubted.get(cuts_mm[index], frozenset()) | {name}
        covering, restricting = (_by_cut(placed, position) for placed in (facts, restrictions))
        for field, from_mm, to_mm in unread:
            names = in_doubt([field], "track", self._vocabulary)
            for cut_mm in cuts_mm[position[from_mm] : position[to_mm]]:
                doubted[cut_mm] = doubted.get(cut_mm, names) | names

        whole = self._vocabulary.read_row("track", track.attributes)
        profile = Profile([], [])
        for index, (cut_mm, values) in enumerate(zip(cuts_mm, ranged, strict=False)):
            values, applying = whole | values, covering.get(index, [])
            owner = f"track {track.id} at {cut_mm} mm"
            contested = apply_facts(values, applying, owner, self._troubles)
            if cut_mm in doubted:
                withhold(values, doubted[cut_mm], applying)
            self._facts.fill_in("track", values)
            values.update(dict.fromkeys(contested))
            if index in restricting:
                self._restrict(values, restricting[index])
            row = self._rows.setdefault(tuple(map(values.get, self._names)), len(self._rows))
            if profile.rows[-1:] != [row]:
                profile.cuts_mm.append(cut_mm)
                profile.rows.append(row)
        profile.cuts_mm.append(track.length_mm)
        return profile


def _by_cut(placed: Sequence[_Placed], position: dict[int, int]) -> dict[int, list[TypedFact]]:
    """The facts that hold from each cut to the next."""
    covering: dict[int, list[TypedFact]] = {}
    for typed, from_mm, to_mm in placed:
        for index in range(position[from_mm], position[to_mm]):
            covering.setdefault(index, []).append(typed)
    return covering
