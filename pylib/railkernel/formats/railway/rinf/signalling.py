"""Train protection, ETCS and radio on a track."""

from collections.abc import Mapping

from railkernel.formats.railway.era import codes
from railkernel.formats.railway.era.statements import NotUnderstood, members
from railkernel.formats.railway.rinf.given import Given
from railkernel.formats.railway.rinf.topics import NEEDS_A_PERSON, Topics, TrackStatements, as_set
from railkernel.model.record import NOT_APPLICABLE

_ETCS_CONDITIONS = "CPE_Infill CPE_NatApplication CPE_RestrictionsConditions"
_ETCS_CONDITIONS += " CPE_IntegrityConfirmation"
_BASELINE_2 = "20"
_NO_CLASS_B, _NO_ETCS, _NO_GSM_R = "100", "10", "10"
_SERVED_BY = {"LZB": "PZB", "GNT": "PZB", "INDUSI I60": "PZB", "TVM300": "TVM430"}
"""National systems that a vehicle can do without, where it and the track have this other one."""


def _protection(given: Given, said: TrackStatements) -> None:
    with said.about("protection national_protection protection_in_turn"):
        given.require_throughout("CPO_LegacyTrainProtection", _NO_CLASS_B)
        given.require_throughout("CPE_Level", _NO_ETCS)
        if are_all_required := given.any_is("CPO_MultipleRequired", True):
            raise NotUnderstood("CPO_MultipleRequired=Y", "it does not say which systems")
        class_b = given.names("CPO_LegacyTrainProtection", codes.CLASS_B)
        if class_b is None and given.any_is("CPO_Installed", True) is False:
            class_b = set()
        levels = given.names("CPE_Level", codes.ETCS_LEVELS)
        if levels is None and given.does_not_apply("CPE_Level"):
            levels = set()
        if class_b is None and levels and given.does_not_apply("CPO_LegacyTrainProtection"):
            class_b = set()
        if class_b is not None and levels is not None:
            said.state(protection=members(class_b | levels) or NOT_APPLICABLE)
            needed = (it for it in class_b if _SERVED_BY.get(it) not in class_b)
            said.state(national_protection=members(needed))
            # Whether several follow each other, work together or leave a choice is rarely stated.
            said.state(protection_in_turn=are_all_required if len(class_b) > 1 else False)
        elif class_b or levels or given.any_is("CPO_Installed", True):
            lacking = "CPO_LegacyTrainProtection" if class_b is None else "CPE_Level"
            raise NotUnderstood(lacking, "the track has protection, but this is not given")


def _etcs(given: Given, said: TrackStatements) -> None:
    with said.about("etcs_version"):
        versions = given.each("CPE_MVersion", codes.ETCS_VERSIONS)
        # A later baseline may still be operated in version 1.
        if versions or given.values("CPE_Baseline") == [_BASELINE_2]:
            said.state(etcs_version=int(max(versions, default="1")))
        for name in _ETCS_CONDITIONS.split():
            if set(given.values(name) or ()) - {"N"}:
                raise NotUnderstood(name, NEEDS_A_PERSON)
    with said.about("etcs_types"):
        said.state(etcs_types=_types(given, "CPE_SystemCompatibility", codes.ETCS_TYPES))


def _radio(given: Given, said: TrackStatements) -> None:
    with said.about("gsm_r"):
        given.require_throughout("CRG_Version", _NO_GSM_R)
        if versions := given.each("CRG_Version", codes.GSM_R):
            said.state(gsm_r=all(versions))
    with said.about("legacy_radio"):
        given.require_throughout("CRS_Installed", _NO_CLASS_B)
        # Before 2019 it said only whether there is any.
        if (values := given.values("CRS_Installed")) == ["N"]:
            said.state(legacy_radio=())
        elif values != ["Y"]:
            said.state(legacy_radio=as_set(given.names("CRS_Installed", codes.LEGACY_RADIO)))
    with said.about("voice_types"):
        said.state(voice_types=_types(given, "CRG_RadioCompVoice", codes.VOICE_TYPES))
    with said.about("data_types"):
        said.state(data_types=_types(given, "CRG_RadioCompData", codes.DATA_TYPES))


def _types(given: Given, name: str, listed: Mapping[str, str]) -> tuple[str, ...] | None:
    """The compatibility types that a vehicle must hold; unknown while they are not defined."""
    if given.values(name) in (None, [codes.NOT_DEFINED]):
        return None
    return members(filter(None, given.each(name, listed)))


SIGNALLING: Topics = {
    _protection: "CPO_LegacyTrainProtection CPO_Installed CPO_MultipleRequired CPE_Level",
    _etcs: f"CPE_MVersion CPE_Baseline CPE_SystemCompatibility {_ETCS_CONDITIONS}",
    _radio: "CRG_Version CRS_Installed CRG_RadioCompVoice CRG_RadioCompData",
}
