"""railtoolkit's running paths: a line as its speed limits and gradients."""

from itertools import pairwise
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field, model_validator

from railkernel.errors import Problems, input_error
from railkernel.formats.parsing.accounting import Account, on_track
from railkernel.formats.parsing.documents import checked
from railkernel.formats.railway.railtoolkit.fields import FIELDS, Entry
from railkernel.model.record import require_unique
from railkernel.model.track import Track

_Metres = Annotated[float, Field(ge=-1e7, le=1e7)]


class _Row(Entry):
    """An object that schema 2022.05 writes as a list of its values."""

    @model_validator(mode="before")
    @classmethod
    def _named(cls, given: Any) -> Any:
        if not isinstance(given, list):
            return given
        if len(given) != len(cls.model_fields):
            raise ValueError(f"give {', '.join(cls.model_fields)}")
        return dict(zip(cls.model_fields, given, strict=True))


class _Section(_Row):
    position: _Metres
    speed: Annotated[float, Field(ge=0, le=1000)] | None = None
    resistance: Annotated[float, Field(ge=-1000, le=1000)] | None = None


class PointOfInterest(_Row):
    """A place whose passing time is wanted, for the front or the rear of the train."""

    position: _Metres
    label: str
    measure: Literal["front", "middle", "rear"] = "front"


class _Path(Entry):
    id: str
    characteristic_sections: Annotated[list[_Section], Field(min_length=2, max_length=100_000)]
    points_of_interest: Annotated[tuple[PointOfInterest, ...], Field(max_length=100_000)] = ()


class _File(Entry):
    paths: Annotated[list[_Path], Field(min_length=1)]


class RunningPath(NamedTuple):
    """A line that is run from its begin to its end."""

    track: Track
    start_m: float = 0
    """The position that the file gives to the begin."""
    points: tuple[PointOfInterest, ...] = ()


def read_paths(document: Any, account: Account) -> list[RunningPath]:
    """Read each path. Its resistance in per mille becomes the gradient."""
    file = checked(_File, document)
    require_unique("path", (it.id for it in file.paths))
    unread = on_track(account.of_json(FIELDS, document))
    paths, problems = [], Problems()
    for path in file.paths:
        with problems.at(f"path {path.id}"):
            paths.append(_path(path, unread))
    problems.raise_any()
    return paths


def _path(path: _Path, unread: list[dict[str, Any]]) -> RunningPath:
    start_m = path.characteristic_sections[0].position
    limits: list[dict[str, float]] = []
    gradients, speed_kmh, per_mille, to_mm = [], None, None, 0
    for section, following in pairwise(path.characteristic_sections):
        from_mm, to_mm = (round(1000 * (it.position - start_m)) for it in (section, following))
        if to_mm <= from_mm:
            message = (
                f"positions must rise, but {following.position:g} follows {section.position:g}"
            )
            raise input_error("bad-value", message)
        speed_kmh = speed_kmh if section.speed is None else section.speed
        per_mille = per_mille if section.resistance is None else section.resistance
        extent = {"from_mm": from_mm, "to_mm": to_mm}
        if speed_kmh is None or speed_kmh < 1:
            message = f"the section at {section.position:g} needs a speed of 1 km/h or more"
            raise input_error("bad-value", message)
        if limits and limits[-1]["speed_kmh"] == speed_kmh:
            limits[-1]["to_mm"] = to_mm
        else:
            limits.append({**extent, "speed_kmh": speed_kmh})
        if per_mille is not None:
            gradients.append({**extent, "per_mille": per_mille})
    track = {"id": path.id, "length_mm": to_mm, "speed_limits": limits, "gradients": gradients}
    track["unread_fields"] = unread
    return RunningPath(checked(Track, track), start_m, path.points_of_interest)
