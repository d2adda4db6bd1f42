"""The course of each track on the globe, from the Gauss-Krüger coordinates of its geometry."""

import cmath
import math
from collections.abc import Iterator, Mapping

from railkernel.formats.parsing.xml import Element
from railkernel.formats.railway.planpro.alignment import geometry
from railkernel.formats.railway.planpro.container import Container, key_of, value
from railkernel.model.track import Coordinate

_BESSEL_M, _FLATTENING = 6_377_397.155, 1 / 299.1528128
_TO_WGS84_M, _WIDER_M, _FLATTER = (606, 23, 413), 739.845, 1.0037483e-5
_EASTINGS_M, _NORTHINGS_M = range(2_000_000, 6_000_000), range(5_100_000, 6_300_000)
_STEP_M, _MAX_STEPS, _TIGHTEST_M = 25, 100, 50


def coordinates(container: Container) -> dict[str, list[Coordinate]]:
    """Those of the tracks whose geometry is whole and lies in Germany's grid, for the map."""
    places = {}
    for point in container.by_kind["GEO_Punkt"]:
        east, north = (_figure(point, f"GEO_Punkt_Allg/GK_{it}") for it in "XY")
        if int(east) in _EASTINGS_M and int(north) in _NORTHINGS_M:
            places[(value(point, "ID_GEO_Knoten") or "").upper()] = _degrees(east, north)
    courses = {}
    for edge, chain, _ in geometry(container):
        last = container.get(edge, "ID_TOP_Knoten_B")
        nodes = [node for _, *ends in chain for node in ends]
        end = "" if last is None else (value(last, "ID_GEO_Knoten") or "").upper()
        if nodes[-1:] == [end] and all(it in places for it in nodes):
            onward = (place for step in chain for place in _along(*step, places))
            courses[key_of(edge)] = [places[nodes[0]], *onward]
    return courses


def _along(
    element: Element, start: str, end: str, places: Mapping[str, Coordinate]
) -> Iterator[Coordinate]:
    """The points of one element after its start. A curve is drawn as a parabola."""
    (west, south), (east, north) = places[start], places[end]
    radii_m = [_figure(element, f"GEO_Kante_Allg/GEO_Radius_{it}") for it in "AB"]
    bends = [1 / it if abs(it) >= _TIGHTEST_M else 0 for it in radii_m]
    is_arc = (value(element, "GEO_Kante_Allg/GEO_Form") or "").casefold() == "bogen"
    # A positive radius turns to the right, on the way from node A to node B.
    sign = 1 if start == (value(element, "ID_GEO_Knoten_A") or "").upper() else -1
    length_m = abs(_figure(element, "GEO_Kante_Allg/GEO_Laenge"))
    turn = min(max(sign * length_m * (bends[0] if is_arc else sum(bends) / 2), -2), 2)
    count = min(math.ceil(length_m / _STEP_M), _MAX_STEPS) if turn else 1
    narrowing = math.cos(math.radians(south))
    chord = complex((east - west) * narrowing, north - south)
    for share in (step / count for step in range(1, count + 1)):
        step = chord * complex(share, turn / 2 * share * (1 - share))
        yield round(west + step.real / narrowing, 7), round(south + step.imag, 7)


def _figure(element: Element, path: str) -> float:
    """Zero for one that is absent or faulty: a drawing is no reason to refuse a file."""
    try:
        figure = float(value(element, path) or 0)
    except ValueError:
        return 0
    return figure if math.isfinite(figure) else 0


def _degrees(east_m: float, north_m: float) -> Coordinate:
    """Krüger's series on Bessel's ellipsoid, and then Molodensky's shift, good to some metres."""
    zone, third = east_m // 1_000_000, _FLATTENING / (2 - _FLATTENING)
    radius_m = _BESSEL_M / (1 + third) * (1 + third**2 / 4)
    plane = complex(north_m, east_m - zone * 1_000_000 - 500_000) / radius_m
    plane -= (third / 2 - 2 * third**2 / 3) * cmath.sin(2 * plane)
    conformal = math.asin(math.sin(plane.real) / math.cosh(plane.imag))
    latitude = conformal + (2 * third - 2 * third**2 / 3) * math.sin(2 * conformal)
    latitude += 7 * third**2 / 3 * math.sin(4 * conformal)
    longitude = math.radians(3 * zone) + math.atan2(math.sinh(plane.imag), math.cos(plane.real))
    x_m, y_m, z_m = _TO_WGS84_M
    outward_m = x_m * math.cos(longitude) + y_m * math.sin(longitude)
    northward_m = z_m * math.cos(latitude) - outward_m * math.sin(latitude)
    northward_m += (_BESSEL_M * _FLATTER + _FLATTENING * _WIDER_M) * math.sin(2 * latitude)
    eastward_m = y_m * math.cos(longitude) - x_m * math.sin(longitude)
    longitude += eastward_m / (radius_m * math.cos(latitude))
    return round(math.degrees(longitude), 7), round(
        math.degrees(latitude + northward_m / radius_m), 7
    )
