"""The contact line of a track. The parameters of one set describe one power system."""

from railkernel.formats.railway.era import codes
from railkernel.formats.railway.era.statements import NotUnderstood, Statements, members, number_in
from railkernel.formats.railway.rinf.given import Given, named
from railkernel.formats.railway.rinf.topics import (
    Topics,
    TrackStatements,
    as_set,
    greatest,
    least,
)
from railkernel.model.record import NOT_APPLICABLE

_TYPE, _SYSTEM = "ECS_SystemType", "ECS_VoltFreq"


def _supplies(given: Given, said: TrackStatements) -> None:
    with said.about("power_systems power_in_turn"):
        kinds = set(given.each(_TYPE, codes.CONTACT_LINES))
        if kinds == {codes.NOT_ELECTRIFIED}:
            said.state(power_systems=(), neutral_section=False, power_in_turn=False)
        elif codes.NOT_ELECTRIFIED in kinds:
            raise NotUnderstood(_TYPE, "only a part of the track is electrified")
        elif kinds and any(it.applies == "N" for it in given.of(_TYPE)):
            raise NotUnderstood(_TYPE, "one of its sets names no kind of contact line")
        elif kinds:
            said.supplies = {name: _supply(name, it) for name, it in _by_system(given).items()}
            said.state(power_systems=members(said.supplies), neutral_section=False)
            # Whether a train meets several systems in turn, or may choose, is not stated.
            said.state(power_in_turn=False if len(said.supplies) == 1 else None)
        elif given.values(_SYSTEM):
            raise NotUnderstood(_SYSTEM, "the kind of contact line is not given")


def _by_system(given: Given) -> dict[str, Given]:
    """The parameters of each system. Those outside the sets of contact lines hold for all."""
    sets = {it.set for it in given.of(_TYPE) if it.applies == "Y"}
    found: dict[str, Given] = {}
    for name in sorted(sets):
        own = Given(it for it in given.parameters if it.set == name or it.set not in sets)
        systems = own.each(_SYSTEM, codes.POWER_SYSTEMS)
        kind, *others = set(own.each(_TYPE, codes.CONTACT_LINES))
        is_loose = any(it.set != name and it.applies == "Y" for it in own.of(_SYSTEM))
        if others or not systems or (is_loose and len(given.each(_TYPE, codes.CONTACT_LINES)) > 1):
            raise NotUnderstood(_TYPE, "a contact line has no voltage of its own")
        for system in systems:
            full = system if kind == "overhead" else f"{system} {kind}"
            found[full] = Given((*found.get(full, own).parameters, *own.parameters))
    return found


def _supply(system: str, given: Given) -> Statements:
    said = Statements({"overhead_line": not system.endswith("rail")})
    with said.about("max_current"):
        said.state(max_current=least(given.numbers("ECS_MaxTrainCurrent"), 1, "A"))
    with said.about("max_standstill_current"):
        limit = least(given.numbers("ECS_MaxStandstillCurrent"), 1, "A")
        # The limit is asked only of overhead lines with direct current.
        is_free = not system.endswith("DC") and given.does_not_apply("ECS_MaxStandstillCurrent")
        said.state(max_standstill_current=NOT_APPLICABLE if is_free else limit)
    with said.about("regenerative_braking"):
        is_banned = given.any_is("ECS_RegenerativeBraking", False)
        said.state(regenerative_braking=None if is_banned is None else not is_banned)
    with said.about("current_limiter_required"):
        said.state(current_limiter_required=given.any_is("ERS_PowerLimitOnBoard", True))
    return said


def _wire(given: Given, said: TrackStatements) -> None:
    with said.about("min_wire_height"):
        heights = given.numbers("ECS_MinWireHeight", has_decimals=True)
        said.state(min_wire_height=least(heights, 1000, "mm"))
    with said.about("max_wire_height"):
        heights = given.numbers("ECS_MaxWireHeight", has_decimals=True)
        said.state(max_wire_height=greatest(heights, 1000, "mm"))
    with said.about("dropping_device_required"):
        said.state(dropping_device_required=given.any_is("ERS_AutoDropRequired", True))


def _heads(given: Given, said: TrackStatements) -> None:
    for attribute, name, listed in (
        ("tsi_heads", "EPA_TSIHeads", codes.TSI_HEADS),
        ("other_heads", "EPA_OtherHeads", codes.OTHER_HEADS),
    ):
        with said.about(attribute):
            _require_one_set(given, name)
            said.state(**{attribute: as_set(given.names(name, listed))})


def _strips(given: Given, said: TrackStatements) -> None:
    name = "EPA_StripMaterial"
    with said.about("strip_materials max_strip_metal"):
        _require_one_set(given, name)
        free, limits = [], []
        for value in given.offered(name) or ():
            code, _, percent = value.partition(" ")
            material = named(name, code, codes.STRIP_MATERIALS)
            if not percent:
                free.append(material)
            elif material in ("impregnated carbon", "carbon with additive material"):
                limits.append(abs(number_in(percent.rstrip(" %"), name)))
            else:
                raise NotUnderstood(f"{name}={value}")
        if free or limits:
            said.state(strip_materials=members(free))
            said.state(max_strip_metal=least(limits, 10_000, "ppm") or NOT_APPLICABLE)


def _require_one_set(given: Given, name: str) -> None:
    """What one set accepts must not pass for what another does."""
    stated = [it for it in given.of(name) if it.applies == "Y"]
    by_set = {frozenset(it.value for it in stated if it.set == own.set) for own in stated}
    if len(by_set) > 1:
        raise NotUnderstood(name, "its values differ from set to set")


ENERGY: Topics = {
    _supplies: f"{_TYPE} {_SYSTEM} ECS_MaxTrainCurrent ECS_MaxStandstillCurrent "
    "ECS_RegenerativeBraking ERS_PowerLimitOnBoard",
    _wire: "ECS_MinWireHeight ECS_MaxWireHeight ERS_AutoDropRequired",
    _heads: "EPA_TSIHeads EPA_OtherHeads",
    _strips: "EPA_StripMaterial",
}
