"""The elements and parameters of RINF XML, in the schemas of 2014 and 2019."""

from railkernel.formats.parsing.accounting import (
    USED,
    Fields,
    Treatment,
    irrelevant,
    under,
    unread,
)
from railkernel.formats.railway.era.statements import for_a_person

_POINT_TRACK, _LINE_TRACK = "OperationalPoint.OPTrack", "SectionOfLine.SOLTrack"
_PLATFORM = f"{_POINT_TRACK}.OPTrackPlatform"
_POINT_TUNNEL, _LINE_TUNNEL = f"{_POINT_TRACK}.OPTrackTunnel", f"{_LINE_TRACK}.SOLTunnel"
OBJECTS = (
    *("OperationalPoint", "OperationalPoint.OPRules", _POINT_TRACK, _PLATFORM, _POINT_TUNNEL),
    *("SectionOfLine", _LINE_TRACK, _LINE_TUNNEL),
)
"""The paths of the elements that hold others."""

_PARAMETERS = " ".join(f"{it}.{it.rpartition('.')[2]}Parameter" for it in OBJECTS if "." in it)
_VALUES = (
    under("OperationalPoint", "OPName UniqueOPID OPTafTapCode")
    + under("SectionOfLine", "SOLLineIdentification SOLOPStart SOLOPEnd SOLLength")
    + under(_LINE_TRACK, "SOLTrackIdentification SOLTrackDirection")
    + f"{_POINT_TRACK}.OPTrackIdentification {_PLATFORM}.OPTrackPlatformIdentification "
    + f"{_POINT_TUNNEL}.OPTrackTunnelIdentification {_LINE_TUNNEL}.SOLTunnelIdentification"
)

ELEMENTS = Fields(
    (USED, under(_VALUES, "@Value @IsApplicable")),
    (USED, under(_PARAMETERS, "@ID @IsApplicable @Value @Set LocationPoint")),
    (USED, "**.@ValidityDateStart **.@ValidityDateEnd"),
    (USED, "OperationalPoint.OPGeographicLocation.@Longitude"),
    (USED, "OperationalPoint.OPGeographicLocation.@Latitude"),
    (irrelevant("a label for people; the code counts"), "**.@OptionalValue"),
    (
        irrelevant("it says who delivers the data"),
        "MemberStateCode " + " ".join(f"{it}.*IMCode" for it in OBJECTS),
    ),
    (
        irrelevant("the kind of place does not change what may run there"),
        "OperationalPoint.OPType SectionOfLine.SOLNature",
    ),
    (
        irrelevant("a track is judged as a whole"),
        "OperationalPoint.OPRailwayLocation OperationalPoint.OPGeographicLocation.@Kilometer "
        + under(_LINE_TUNNEL, "SOLTunnelStart SOLTunnelEnd"),
    ),
    (for_a_person("sidings"), "OperationalPoint.OPSiding"),
    (for_a_person("connections"), "OperationalPoint.OPTypeGaugeChangeover"),
)

MISSPELT = {"tp_nomgauge": "itp_nomgauge", "cpe_systemcompatiblity": "cpe_systemcompatibility"}
"""Ids as real files have them, in lower case."""


def _ids(treatment: Treatment, ids: str) -> tuple[Treatment, str]:
    return treatment, ids.lower()


def _in_group(attributes: str, ids: str) -> tuple[Treatment, str]:
    reason = "railkernel knows only the group of this parameter"
    return _ids(unread(reason, attributes, times=False), ids)


OTHER_PARAMETERS = Fields(
    _ids(
        irrelevant("it refers to a declaration of conformity"),
        "*_ECVerification *_EIDemonstration ISC_TSISwitchCrossing ITU_TSITunnel ECS_TSIVoltFreq "
        "CCD_*",
    ),
    _ids(
        irrelevant("it classifies the line, and sets no limit of its own"),
        "*_TENClass IPP_TENGISID IPP_LineCat IPP_FreightCorridor",
    ),
    _ids(
        irrelevant("it describes a facility, and sets no limit"),
        "ITS_* IPL_AssistanceStartingTrain IPL_AreaBoardingAid ITU_EmergencyPlan ITU_TunnelDocRef "
        "IHS_LevelCrossing",
    ),
    _ids(for_a_person("structures"), "IPP_NCLoadCap IPP_HSLMCompliant IPP_StructureCheckDocRef"),
    _ids(
        for_a_person("loads-and-clearances"),
        "ILL_GaugeCheckDocRef ILL_ProfileNum* ILL_SpecificInfo",
    ),
    _ids(
        for_a_person("running-behaviour"),
        "ITP_CantDeficiency ITP_Ballast ITU_CrossSectionArea COP_Tilting ILL_MinRadVertCurve",
    ),
    _ids(
        for_a_person("braking-and-gradients"),
        "CBP_* ILL_GradProfile ILL_Gradient ILR_ECBDocRef ILR_MBDocRef",
    ),
    _ids(for_a_person("pantographs"), "EPA_NumRaisedSpeed ERS_ContactForce EOS_* ECS_Umax2"),
    _ids(for_a_person("interference"), "CTD_* CEI_*"),
    _ids(for_a_person("hot-axle-boxes"), "IHS_HABD* IHS_TSIHABD"),
    _ids(
        for_a_person("transitions"),
        "CTS_* CLD_* CPE_InfillLineSide CPE_OptionalFunctions",
    ),
    _ids(
        for_a_person("radio-networks"),
        "CRG_NumActiveMob CRG_OptionalFunctions CRG_AdditionalnetworkInfo CRG_GPRS* CRG_Needof555 "
        "CRG_Roaming* CRG_GSMRNoCoverage",
    ),
    _ids(for_a_person("climate"), "IPP_MaxAltitude IPP_SevereClimateCon"),
    _ids(
        for_a_person("local-rules"),
        "RUL_* IHS_RedLights IHS_QuietRoute IHS_AccelerationLevelCrossing",
    ),
    _in_group("loading_gauges lower_gauges min_curve_radius", "ILL_*"),
    _in_group("line_category min_temperature max_temperature", "IPP_*"),
    _in_group("min_wheel_diameter", "ISC_*"),
    _in_group("max_deceleration eddy_current_brakes magnetic_brakes", "ILR_*"),
    _in_group("tunnel_category thermal_traction_allowed", "ITU_*"),
    _in_group("platform_length platform_height", "IPL_*"),
    _in_group("tsi_heads other_heads strip_materials max_strip_metal", "EPA_*"),
    _in_group("protection etcs_version etcs_types", "CPE_* CPO_*"),
    _in_group("gsm_r legacy_radio voice_types data_types", "CRG_* CRS_*"),
)
"""The parameters from which no attribute is read, by their ids in lower case."""
