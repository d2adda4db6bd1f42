"""Cuts tracks into stretches wherever an attribute changes, from the source and the facts."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from railkernel.criteria.attributes import Vocabulary
from railkernel.criteria.tables import Table, encode
from railkernel.errors import Problems, input_error
from railkernel.model.geometry import SIGN
from railkernel.model.track import Track
from railkernel.reference.criteria.expression import Typed
from railkernel.reference.steering.compiled import BLANK_TRACK, Stretch
from railkernel.steering.compile.facts import Facts, TypedFact, apply_facts
from railkernel.steering.compile.unread import in_doubt, withhold


class Profile(NamedTuple):
    """One track in one direction: `rows[i]` holds from `cuts_mm[i]` to `cuts_mm[i + 1]`."""

    cuts_mm: list[int]
    rows: list[int]


class Tracks:
    """The track table, with one row for each distinct combination of the attributes in `names`."""

    def __init__(
        self, tracks: Sequence[Track], names: Sequence[str], vocabulary: Vocabulary, facts: Facts
    ) -> None:
        self.tracks = tracks
        self.index = {track.id: index for index, track in enumerate(tracks)}
        self._names, self._vocabulary, self._facts = names, vocabulary, facts
        self._rows: dict[tuple[Typed, ...], int] = {(None,) * len(names): BLANK_TRACK}
        self._profiles: list[dict[int, Profile]] = []
        problems = Problems()
        for track in tracks:
            with problems.at(f"track {track.id}"):
                self._profiles.append(self._both_ways(track))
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

    def without(self, row: int, names: Collection[str]) -> int:
        """The number of the row that is like this one, but with these attributes unknown."""
        pairs = zip(self._names, self._values[row], strict=True)
        values = tuple(None if name in names else value for name, value in pairs)
        if values not in self._rows:
            self._rows[values] = len(self._rows)
            self._values.append(values)
        return self._rows[values]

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

    def _both_ways(self, track: Track) -> dict[int, Profile]:
        facts = self._facts.about("track", track.id)
        up = self._profile(track, facts, 1)
        is_directed = (
            any(it.direction for it in track.ranges)
            or any(it.direction for it in track.unread_fields)
            or any(it.fact.direction for it in facts)
        )
        return {1: up, -1: self._profile(track, facts, -1) if is_directed else up}

    def _profile(self, track: Track, facts: Sequence[TypedFact], direction: int) -> Profile:
        ranges = [it for it in track.ranges if SIGN[it.direction] in (0, direction)]
        extents = [
            (it, *_extent(it, track)) for it in facts if SIGN[it.fact.direction] in (0, direction)
        ]
        ends_mm = [end for it in ranges for end in (it.from_mm, it.to_mm)]
        facts_mm = [end for _, from_mm, to_mm in extents for end in (from_mm, to_mm)]
        unread = [
            (field, field.from_mm, field.to_mm or track.length_mm)
            for field in track.unread_fields
            if field.attributes and SIGN[field.direction] in (0, direction)
        ]
        unread_mm = [end for _, from_mm, to_mm in unread for end in (from_mm, to_mm)]
        cuts_mm = sorted({0, track.length_mm, *ends_mm, *facts_mm, *unread_mm})
        position = {cut_mm: index for index, cut_mm in enumerate(cuts_mm)}

        ranged: list[dict[str, Typed]] = [{} for _ in cuts_mm[1:]]
        for extent in ranges:
            values = self._vocabulary.read_row("track", extent.attributes)
            for index in range(position[extent.from_mm], position[extent.to_mm]):
                for name, value in values.items():
                    if ranged[index].setdefault(name, value) != value:
                        message = f"two ranges give different {name} at {cuts_mm[index]} mm"
                        raise input_error("contradiction", message)
        covering: list[list[TypedFact]] = [[] for _ in ranged]
        for typed, from_mm, to_mm in extents:
            for index in range(position[from_mm], position[to_mm]):
                covering[index].append(typed)
        doubted: dict[int, frozenset[str]] = {}
        for field, from_mm, to_mm in unread:
            names = in_doubt([field], "track", self._vocabulary)
            for cut_mm in cuts_mm[position[from_mm] : position[to_mm]]:
                doubted[cut_mm] = doubted.get(cut_mm, names) | names

        whole = self._vocabulary.read_row("track", track.attributes)
        profile = Profile([], [])
        for cut_mm, values, applying in zip(cuts_mm, ranged, covering, strict=False):
            values = whole | values
            apply_facts(values, applying, f"track {track.id} at {cut_mm} mm")
            if cut_mm in doubted:
                withhold(values, doubted[cut_mm], applying)
            self._facts.fill_in("track", values)
            row = self._rows.setdefault(tuple(map(values.get, self._names)), len(self._rows))
            if profile.rows[-1:] != [row]:
                profile.cuts_mm.append(cut_mm)
                profile.rows.append(row)
        profile.cuts_mm.append(track.length_mm)
        return profile


def _extent(typed: TypedFact, track: Track) -> tuple[int, int]:
    from_mm, to_mm = typed.fact.from_mm or 0, typed.fact.to_mm or track.length_mm
    if not from_mm < to_mm <= track.length_mm:
        message = f"the range is off track {track.id} of {track.length_mm} mm"
        raise typed.complaint("off-track", message)
    return from_mm, to_mm
