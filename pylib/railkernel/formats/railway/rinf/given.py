"""The parameters of one object, and the values that they give."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple, TypeVar

from railkernel.formats.railway.era.statements import NotUnderstood, number_in

_Name = TypeVar("_Name")
_FLAGS = {"Y": True, "N": False}


class Parameter(NamedTuple):
    """One value of one parameter."""

    key: str
    """Its id in lower case."""
    applies: str
    """Y, N, NYA for not yet available, or whatever else the file says."""
    value: str
    set: str
    is_local: bool = False
    """Whether it holds only at or from some place along the track."""


class Given:
    """Parameters by id. A value that is absent, not yet available or not applicable is `None`."""

    def __init__(self, parameters: Iterable[Parameter]) -> None:
        self.parameters = tuple(parameters)

    def of(self, name: str) -> list[Parameter]:
        """The parameters with this id."""
        key = name.lower()
        return [it for it in self.parameters if it.key == key]

    def does_not_apply(self, name: str) -> bool:
        """Whether the parameter is stated not to apply."""
        return {it.applies for it in self.of(name)} == {"N"}

    def values(self, name: str) -> list[str] | None:
        """All values of a parameter."""
        listed = self.of(name)
        states = {it.applies for it in listed}
        if odd := states - {"Y", "N", "NYA"}:
            raise NotUnderstood(f"{name} IsApplicable={min(odd)}")
        if {"Y", "NYA"} <= states:
            raise NotUnderstood(name, "some of its values are not yet available")
        return sorted({it.value for it in listed if it.applies == "Y"}) or None

    def offered(self, name: str) -> list[str] | None:
        """The values of a parameter of which a vehicle needs only one."""
        values = self.values(name)
        listed = self.of(name)
        is_varied = len({(it.applies, it.value) for it in listed}) > 1
        if values and is_varied and any(it.is_local for it in listed):
            raise NotUnderstood(name, "its values change along the track")
        return values

    def names(self, name: str, codes: Mapping[str, str]) -> set[str] | None:
        """What the codes that are offered stand for. A code for "none" adds nothing."""
        values = self.offered(name)
        return values if values is None else {named(name, it, codes) for it in values} - {""}

    def require_throughout(self, name: str, none: str) -> None:
        """Beside other values, the code for "none" may mean that a part of the track has none."""
        values = {it.lstrip("0") for it in self.values(name) or ()}
        if none in values and len(values) > 1:
            raise NotUnderstood(name, "it gives both a system and none")

    def each(self, name: str, codes: Mapping[str, _Name]) -> list[_Name]:
        """What the codes stand for, where a vehicle must suit them all."""
        return [named(name, it, codes) for it in self.values(name) or ()]

    def numbers(self, name: str, *, has_decimals: bool = False) -> list[Fraction]:
        """The values as numbers. Zero is how registers write that they do not know."""
        found = [number_in(it, name, has_decimals=has_decimals) for it in self.values(name) or ()]
        if any(it < 0 for it in found) or (0 in found and any(found)):
            raise NotUnderstood(f"{name}={float(min(found)):g}")
        return [it for it in found if it]

    def any_is(self, name: str, wanted: bool) -> bool | None:
        """Whether a parameter of Y and N has this value anywhere."""
        flags = self.each(name, _FLAGS)
        return wanted in flags if flags else None


def named(parameter: str, value: str, codes: Mapping[str, _Name]) -> _Name:
    """What one code stands for. Case and leading zeros do not count."""
    code = value.upper()
    code = code.lstrip("0") or "0" if code.isdecimal() else code
    if code not in codes:
        raise NotUnderstood(f"{parameter}={value}")
    return codes[code]
