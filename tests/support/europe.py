"""Small RINF files and ERATV records, of an invented country and invented vehicles."""

from xml.sax.saxutils import escape, quoteattr

import railkernel as rk
from railkernel.formats.parsing.accounting import Account
from railkernel.formats.railway import inputs
from railkernel.formats.railway.recognise import recognise

IN_POINT = {"ITP_NomGauge": "30", "ILL_Gauging": ["30", "350"]}
AC = {
    "ECS_SystemType": "10",
    "ECS_VoltFreq": "AC20",
    "ECS_MaxTrainCurrent": "900",
    "ECS_MaxStandstillCurrent": "N/A",
    "ECS_RegenerativeBraking": "Y",
    "ERS_PowerLimitOnBoard": "N",
}
DC = AC | {"ECS_VoltFreq": "DC30", "ECS_MaxTrainCurrent": "3000", "ECS_MaxStandstillCurrent": "200"}
WIRE = {
    "ECS_MinWireHeight": "5.00",
    "ECS_MaxWireHeight": "5.75",
    "EPA_TSIHeads": "10",
    "EPA_OtherHeads": "90",
    "EPA_StripMaterial": "20",
    "ERS_AutoDropRequired": "Y",
}
UNWIRED = dict.fromkeys(AC | WIRE) | {"ECS_SystemType": "40"}
ETCS = {
    "CPE_Level": "30",
    "CPE_MVersion": "20",
    "CPE_SystemCompatibility": "20",
    "CRG_RadioCompData": "20",
}
LINE = {
    **IN_POINT,
    "IPP_LoadCap": ["40 160", "90 120"],
    "IPP_MaxSpeed": "160",
    "IPP_TempRange": "10",
    "ILL_MinRadHorzCurve": "600",
    "ITP_RailInclination": "40",
    "ITP_CantDeficiency": "+130",
    "ISC_MinWheelDiaFixObtuseCrossings": "330",
    "ILR_MaxDeceleration": "2.5",
    "ILR_EddyCurrentBrakes": "50",
    "ILR_MagneticBrakes": "10",
    "IHS_FlangeLubeForbidden": "N",
    **AC,
    **WIRE,
    "CPE_Level": "10",
    "CPO_LegacyTrainProtection": "40",
    "CRG_Version": "50",
    "CRG_RadioCompVoice": "20",
    "CRS_Installed": "100",
    "CTD_DetectionSystem": "20",
}


def parameters(owner, values, set_name="OCL"):
    """`N/A` and `NYA` are written as such, `None` not at all, and a list as several."""
    for name, listed in values.items():
        for value in listed if isinstance(listed, list) else [] if listed is None else [listed]:
            state = {"N/A": '"N"', "NYA": '"NYA"'}.get(value) or f'"Y" Value={quoteattr(value)}'
            in_set = f' Set="{set_name}"' if name in AC else ""
            yield f'<{owner}Parameter ID="{name}" IsApplicable={state}{in_set}/>\n'


def element(tag, body, first=None, last=None):
    dates = {"ValidityDateStart": first, "ValidityDateEnd": last}
    return (
        f"<{tag}{''.join(f' {k}={quoteattr(v)}' for k, v in dates.items() if v)}>\n{body}</{tag}>\n"
    )


def values(**named):
    return "".join(f"<{name} Value={quoteattr(value)}/>\n" for name, value in named.items())


def part(tag, name, given, more="", **dates):
    body = values(**{f"{tag}Identification": name}) + "".join(parameters(tag, given)) + more
    return element(tag, body, **dates)


def track(name="1", *, direction="30", more="", first=None, last=None, **changes):
    more = values(SOLTrackDirection=direction) + more
    return part("SOLTrack", name, LINE | changes, more, first=first, last=last)


def second_system(given):
    return "".join(parameters("SOLTrack", given, "second"))


def section(start, end, *tracks, km="10", line="L", **dates):
    body = values(SOLLineIdentification=line, SOLOPStart=start, SOLOPEnd=end, SOLLength=km)
    return element("SectionOfLine", body + "".join(tracks or [track()]), **dates)


def platform(name="a", length="200", height="30"):
    return part("OPTrackPlatform", name, {"IPL_Length": length, "IPL_Height": height})


def point_track(name="1", *more, **changes):
    return part("OPTrack", name, IN_POINT | changes, "".join(more))


def point(key, *tracks, name=None, at=(10, 50)):
    place = f'<OPGeographicLocation Longitude="+{at[0]}" Latitude="{at[1]}"/>\n'
    body = values(OPName=name or f"{key}-town", UniqueOPID=key) + place + "".join(tracks)
    return element("OperationalPoint", body)


def rinf(*objects):
    return element("RINFData", '<MemberStateCode Code="XX" Version="1.0"/>\n' + "".join(objects))


def network(*objects, day=None, account=None):
    data = rinf(*objects).encode()
    return inputs.network_in(recognise(data), account or Account(), day=day)[0]


_AC, _DC = "AC 15kV-16.7Hz", "DC 3kV"
COACH = {
    "1.1": "coach",
    "1.4": "Hauled passenger vehicles",
    "1.5": "Passenger Coach (incl. sleeping cars, restaurant, etc.)",
    "4.1.1": "0",
    "4.1.2.1": "200|km/h",
    "4.1.3": "1435|mm",
    "4.2.1": ["G1", "GI2"],
    "4.3.1": "T1 (-25 to +40)",
    "4.4.1": "B",
    "4.5.1.1": ["B1", "C2"],
    "4.5.2.3": "56000|kg",
    "4.5.3.3": "14000|kg",
    "4.6.5": ["1/20", "1/40"],
    "4.7.1": "1,5|m/s²",
    "4.7.4.1.1": "False",
    "4.7.4.2.1": "True",
    "4.7.4.2.2": "False",
    "4.8.1": "26,4|m",
    "4.8.2": "860|mm",
    "4.8.4": "150|m",
    "4.9.3.1": "False",
    "4.12.3.1": "550 - 760|mm",
    "4.14.1": ["Track circuits", "Axle counters"],
}
RAILCAR = COACH | {
    "1.1": "railcar",
    "1.4": "Traction vehicles",
    "1.5": "Self-propelled passenger trainset",
    "4.1.1": "2",
    "4.1.2.1": "120|km/h",
    "4.4.1": "A",
    "4.10.1": "Autonomous",
    "4.13.1.1": "None",
    "4.13.1.5": "PZB 90",
    "4.13.2.1": "Regulation 2016/919 Set_3",
    "4.13.2.3": "None",
}
LOCOMOTIVE = RAILCAR | {
    "1.1": "locomotive",
    "1.5": "Locomotive",
    "4.1.2.1": {
        f"1435mm / {_AC} / PZB 90": "160|km/h",
        f"1435mm / {_AC} / Regulation 2016/919 Set_3": "200|km/h",
        f"1435mm / {_DC} / PZB 90": "140|km/h",
    },
    "4.4.1": "B",
    "4.5.1.1": ["D2", "D3", "D4"],
    "4.5.2.3": "86000|kg",
    "4.5.3.3": "21500|kg",
    "4.7.4.2.1": "False",
    "4.7.4.2.2": None,
    "4.7.4.3.1": "True",
    "4.7.4.3.2": "True",
    "4.8.1": "19|m",
    "4.10.1": [_AC, _DC],
    "4.10.3": {_AC: "500|A", _DC: "2400|A"},
    "4.10.4": {_DC: "200|A"},
    "4.10.5": ["0004.80|m", "0006.50|m"],
    "4.10.6": {_AC: "1950|mm", _DC: "1950|mm"},
    "4.10.10": "Plain carbon",
    "4.10.11": "True",
    "4.10.14": "False",
    "4.12.3.1": None,
    "4.13.1.1": "Regulation 2016/919 Set_3",
    "4.13.2.7": "Regulation 2016/919 Set_3",
}


def eratv(key, given, more="", restrictions=()):
    """A value may have `|` and its unit. A dict has values by configuration."""

    def configuration(name, listed):
        body = f"<Name>{escape(name)}</Name>" if name else ""
        for text, _, unit in (
            it.partition("|") for it in ([listed] if type(listed) is str else listed)
        ):
            body += f"<Value>{escape(text)}</Value>" + (f"<Unit>{unit}</Unit>" if unit else "")
        return f"<Characteristic>{body}</Characteristic>"

    def characteristic(code, value, name=""):
        named = value if isinstance(value, dict) else {"": value}
        body = "".join(configuration(*it) for it in named.items())
        heading = f"<Name>{name}</Name>" * bool(name) + f"<Code>{code}</Code>"
        return (
            f"<Characteristic>{heading}<Configurations>{body}</Configurations></Characteristic>\n"
        )

    def of_section(digit):
        return "".join(characteristic(*it) for it in given.items() if it[1] and it[0][0] == digit)

    authorised = characteristic("3.0", "XX (an invented country)", "Area of use")
    authorised += characteristic("3.1.2.3", list(restrictions), "Coded Restrictions") * bool(
        restrictions
    )
    return (
        f'<VehicleType>\n<GeneralInfo><Type ID="{key}">\n{of_section("1")}</Type></GeneralInfo>\n'
        f'<Authorisations><Authorisation Title="XX">\n{authorised}</Authorisation>'
        "</Authorisations>\n"
        f"<TechnicalCharacteristics>\n{of_section('4')}{more}</TechnicalCharacteristics>\n"
        "</VehicleType>\n"
    )


def vehicle(given=LOCOMOTIVE, key=None, account=None, **options):
    data = eratv(key or given["1.1"], given, **options).encode()
    return inputs.rolling_stock_in(recognise(data), account or Account())[0]


def fact(kind, name, attribute, value, **more):
    return rk.model.Fact(object=kind, id=name, attribute=attribute, value=value, **more)


def judged(*tracks, stock=None, **options):
    """The verdict on the first track of one section from A to B."""
    result = rk.compatibility(network(section("A", "B", *tracks)), stock or vehicle(), **options)
    return result.tracks[0]


def found(verdict):
    return {it.criterion: str(it.verdict) for it in verdict.findings}
