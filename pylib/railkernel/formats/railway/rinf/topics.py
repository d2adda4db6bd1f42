"""What the parameters of an object say, topic by topic.

"Not applicable" gives a value only where a track may well lack the thing. Elsewhere it is unknown.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from railkernel.formats.railway.era import codes
from railkernel.formats.railway.era.statements import (
    SPEED,
    NotUnderstood,
    Statements,
    members,
    number_in,
)
from railkernel.formats.railway.rinf.given import Given, named
from railkernel.model.record import NOT_APPLICABLE

NEEDS_A_PERSON = "it names places or conditions that a person must check"

_CATEGORIES = codes.LINE_CATEGORIES | {it.upper(): it for it in codes.LINE_CATEGORIES.values()}
"""By code, and by name. No name is a number, so the two cannot be confused."""


@dataclass
class TrackStatements(Statements):
    """What is stated about a track, with the values that hold only together."""

    speed_kmh: float | None = None
    load_capabilities: list[tuple[str, float]] = field(default_factory=list)
    supplies: dict[str, Statements] = field(default_factory=dict)

    def add(self, other: Statements) -> None:
        """Take over what another topic states."""
        super().add(other)
        if isinstance(other, TrackStatements):
            self.speed_kmh = self.speed_kmh or other.speed_kmh
            self.load_capabilities += other.load_capabilities
            self.supplies |= other.supplies


Topics = Mapping[Callable[[Given, TrackStatements], None], str]
"""Each function that reads a topic, with the ids of its parameters."""


def least(numbers: Iterable[Fraction], factor: int, unit: str) -> str | None:
    """The lowest of some limits, rounded down to a whole number of a smaller unit."""
    lowest = min(numbers, default=None)
    return None if lowest is None else f"{math.floor(lowest * factor)} {unit}"


def greatest(numbers: Iterable[Fraction], factor: int, unit: str) -> str | None:
    """The highest of some limits, rounded up likewise."""
    highest = max(numbers, default=None)
    return None if highest is None else f"{math.ceil(highest * factor)} {unit}"


def as_set(names: Iterable[str] | None) -> tuple[str, ...] | None:
    """Names as the value of a set; `None` stays unknown."""
    return None if names is None else members(names)


def _track_gauges(given: Given, said: TrackStatements) -> None:
    with said.about("track_gauges"):
        said.state(track_gauges=as_set(given.names("ITP_NomGauge", codes.TRACK_GAUGES)))


def _loading_gauges(given: Given, said: TrackStatements) -> None:
    with said.about("loading_gauges lower_gauges"):
        names = given.names("ILL_Gauging", codes.UPPER_GAUGES | codes.LOWER_GAUGES) or set()
        names |= given.names("ILL_InteropGauge", codes.INTEROPERABLE_GAUGES) or set()
        names |= given.names("ILL_MultiNatGauge", codes.MULTINATIONAL_GAUGES) or set()
        lower = names.intersection(codes.LOWER_GAUGES.values())
        upper = names - lower
        is_partial = upper and any(
            it.applies == "NYA" for it in given.parameters if _is_old(it.key)
        )
        if is_partial or given.values("ILL_NatGauge"):
            upper.add(codes.OTHER_GAUGE)
        said.state(loading_gauges=members(upper) or None, lower_gauges=members(lower) or None)
        if given.values("ILL_GaugeCheckLoc"):
            raise NotUnderstood("ILL_GaugeCheckLoc", NEEDS_A_PERSON)


def _is_old(key: str) -> bool:
    """Whether it is one of the three parameters that listed gauges before 2019."""
    return key.endswith("gauge")


def _speed_in(text: str, name: str) -> float:
    if not 1 <= (speed_kmh := number_in(text, name)) <= 1000:
        raise NotUnderstood(f"{name}={text}")
    return float(speed_kmh)


def _speed(given: Given, said: TrackStatements) -> None:
    with said.about(SPEED):
        speeds = [_speed_in(it, "IPP_MaxSpeed") for it in given.values("IPP_MaxSpeed") or ()]
        said.speed_kmh = min(speeds, default=None)


def _load(given: Given, said: TrackStatements) -> None:
    with said.about("line_category"):
        speeds_kmh: dict[str, float] = {}
        for value in given.offered("IPP_LoadCap") or ():
            code, _, speed = value.replace("-", " ").partition(" ")
            try:
                category = named("", code, _CATEGORIES)
                speed_kmh = _speed_in(speed.strip(), "")
            except NotUnderstood:
                raise NotUnderstood(f"IPP_LoadCap={value}") from None
            # Two speeds for one category are those of two parts of the track.
            speeds_kmh[category] = min(speed_kmh, speeds_kmh.get(category, speed_kmh))
        said.load_capabilities = sorted(speeds_kmh.items())
        if given.values("IPP_StructureCheckLoc"):
            raise NotUnderstood("IPP_StructureCheckLoc", NEEDS_A_PERSON)


def _temperature(given: Given, said: TrackStatements) -> None:
    with said.about("min_temperature max_temperature"):
        if ranges := given.each("IPP_TempRange", codes.TEMPERATURES_C):
            lows, highs = zip(*ranges, strict=True)
            said.state(min_temperature=f"{min(lows)} °C", max_temperature=f"{max(highs)} °C")


def _curves(given: Given, said: TrackStatements) -> None:
    with said.about("min_curve_radius"):
        said.state(min_curve_radius=least(given.numbers("ILL_MinRadHorzCurve"), 1, "m"))


def _wheels(given: Given, said: TrackStatements) -> None:
    with said.about("min_wheel_diameter"):
        for_detection = given.numbers("CTD_MinWheelDiameter")
        if for_crossings := given.numbers("ISC_MinWheelDiaFixObtuseCrossings"):
            said.state(min_wheel_diameter=greatest(for_crossings + for_detection, 1, "mm"))
        elif for_detection:
            raise NotUnderstood("CTD_MinWheelDiameter", "the limit of the crossings is not given")
    with said.about("rail_inclinations"):
        values = given.values("ITP_RailInclination") or ()
        ratios = {number_in(it.removeprefix("1/"), "ITP_RailInclination") for it in values} - {0}
        said.state(rail_inclinations=members(f"1:{float(it):g}" for it in ratios) or None)
    with said.about("flange_lubrication_forbidden"):
        said.state(flange_lubrication_forbidden=given.any_is("IHS_FlangeLubeForbidden", True))


def _brakes(given: Given, said: TrackStatements) -> None:
    with said.about("max_deceleration"):
        limits = given.numbers("ILR_MaxDeceleration", has_decimals=True)
        said.state(max_deceleration=least(limits, 1000, "mm/s2"))
    kinds = {
        "eddy_current_brakes": "ILR_EddyCurrentBrakes",
        "magnetic_brakes": "ILR_MagneticBrakes",
    }
    for attribute, name in kinds.items():
        with said.about(attribute):
            uses = given.each(name, codes.BRAKE_USE)
            worst = (it for it in ("forbidden", "restricted", "allowed") if it in uses)
            said.state(**{attribute: next(worst, None)})


def _detection(given: Given, said: TrackStatements) -> None:
    with said.about("detection"):
        said.state(detection=members(given.each("CTD_DetectionSystem", codes.DETECTION)) or None)


def _platform(given: Given, said: TrackStatements) -> None:
    with said.about("platform_length"):
        said.state(platform_length=least(given.numbers("IPL_Length"), 1, "m"))
    with said.about("platform_height"):
        heights = given.each("IPL_Height", codes.PLATFORM_HEIGHTS)
        if len(set(heights)) > 1:
            raise NotUnderstood("IPL_Height", "the platform has several heights")
        said.state(platform_height=next(iter(heights), None))


def _tunnel(given: Given, said: TrackStatements) -> None:
    with said.about("tunnel_category"):
        categories = given.each("ITU_FireCatReq", codes.FIRE_CATEGORIES)
        # The category is asked only of tunnels longer than 1 km.
        is_short = max(given.numbers("ITU_Length"), default=math.inf) <= 1000
        if categories or (is_short and given.does_not_apply("ITU_FireCatReq")):
            said.state(tunnel_category=max(categories, default="") or NOT_APPLICABLE)
        national = {it.casefold() for it in given.values("ITU_NatFireCatReq") or ()}
        if national - {"-", "none", "n"}:
            raise NotUnderstood("ITU_NatFireCatReq", NEEDS_A_PERSON)
    with said.about("thermal_traction_allowed"):
        name = "ITU_DieselThermAllowed"
        if (is_banned := given.any_is(name, False)) is not None:
            said.state(thermal_traction_allowed=not is_banned)
        elif not given.of(name) or given.does_not_apply(name):
            # RINF has this parameter only for the tunnels of operational points.
            said.state(thermal_traction_allowed=True)


POINT_TRACK: Topics = {
    _track_gauges: "ITP_NomGauge",
    _loading_gauges: "ILL_Gauging ILL_InteropGauge ILL_MultiNatGauge ILL_NatGauge "
    "ILL_GaugeCheckLoc",
}
PERMANENT_WAY: Topics = {
    **POINT_TRACK,
    _speed: "IPP_MaxSpeed",
    _load: "IPP_LoadCap IPP_StructureCheckLoc",
    _temperature: "IPP_TempRange",
    _curves: "ILL_MinRadHorzCurve",
    _wheels: "ISC_MinWheelDiaFixObtuseCrossings CTD_MinWheelDiameter ITP_RailInclination "
    "IHS_FlangeLubeForbidden",
    _brakes: "ILR_MaxDeceleration ILR_EddyCurrentBrakes ILR_MagneticBrakes",
    _detection: "CTD_DetectionSystem",
}
PLATFORM: Topics = {_platform: "IPL_Length IPL_Height"}
TUNNEL: Topics = {_tunnel: "ITU_Length ITU_FireCatReq ITU_NatFireCatReq ITU_DieselThermAllowed"}
