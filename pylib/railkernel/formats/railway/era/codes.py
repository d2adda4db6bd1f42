"""RINF's codes, each with the name by which railkernel compares it with a vehicle's.

They follow the vocabularies of the European Union Agency for Railways (CC BY 4.0). A code that is
not here is not understood, and neither is the code for "other".
"""

OTHER_GAUGE = "other"
"""A loading gauge that no vehicle is known to fit or to exceed."""
NONE = ""
"""The name of a code which says that there is no such thing."""


def _listed(text: str) -> dict[str, str]:
    """Codes and their names, from entries such as `10 GA` with commas between them."""
    entries = (it.strip().partition(" ") for it in text.split(","))
    return {code: name for code, _, name in entries}


def _numbered(country: str, *runs: tuple[int, int, int]) -> dict[str, str]:
    """The ETCS compatibility types of a country, from runs of (first code, first type, count)."""
    return {
        str(code + step): f"ESC-{country}-{first + step:02}"
        for code, first, count in runs
        for step in range(count)
    }


TRACK_GAUGES = _listed(
    "10 750 mm, 20 1000 mm, 30 1435 mm, 40 1520 mm, 50 1524 mm, 60 1600 mm, 70 1668 mm"
)
LOWER_GAUGES = _listed("340 GI1, 350 GI2, 360 GI3, 421 GEI1, 422 GEI2, 423 GEI3, 424 GEI14")
UPPER_GAUGES = _listed(
    "10 GA, 20 GB, 30 GC, 40 G1, 50 DE3, 60 G2, 70 GB1, 80 GB2, 90 BE1, 100 BE2, 110 BE3, "
    "120 FR3.3, 130 PTb, 140 PTb+, 150 PTc, 160 FIN1, 170 SEa, 180 SEc, 190 DE1, 200 DE2, "
    "210 Z-GCD, 220 UK1, 230 UK1[D], 240 W6, 250 FS, 260 S, 270 GHE16, 280 GEA16, 290 GEB16, "
    "300 GEC16, 310 IRL1, 320 IRL2, 330 IRL3, 341 FR3.4.1, 342 FR3.4.2, 370 GEE10, 380 GED10, "
    "389 AFG, 390 AFM423, 400 NL1, 410 NL2, 411 M30, 412 M80, 413 Tram-train 2.40, "
    "414 Tram-train 2.65, 415 Métrique BA, 416 Métrique SGV, 417 Métrique Cerd., 418 GB:GČD, "
    "419 GCZ3, 420 GČD, 425 AFM425, 426 EBV2 reduced, 427 AFM427, 428 EBV3 reduced, 429 EBV3, "
    "430 EBV4, 431 EBV1, 432 EBV2, 433 AF4.0-EP, 434 AF4.1-EP, 435 AF4.2-EP, 436 AF4.0-IP, "
    f"437 AF4.1-IP, 438 AF4.2-IP, 500 {OTHER_GAUGE}"
)
INTEROPERABLE_GAUGES = _listed("10 GA, 20 GB, 30 GC, 40 G1, 50 DE3, 60 S, 70 IRL1, 80")
MULTINATIONAL_GAUGES = _listed("10 G2, 20 GB1, 30 GB2, 40")
LINE_CATEGORIES = _listed(
    "10 A, 20 B1, 30 B2, 40 C2, 50 C3, 60 C4, 70 D2, 80 D3, 90 D4, 100 D4xL, 110 E4, 120 E5"
) | {str(120 + 10 * number): f"RA{number}" for number in range(1, 11)}
TEMPERATURES_C = {"10": (-25, 40), "20": (-40, 35), "30": (-25, 45), "40": (-40, 50)}
"""T1, T2, T3 and Tx of EN 50125-1."""
BRAKE_USE = _listed("10 allowed, 20 restricted, 30 restricted, 40 restricted, 50 forbidden")

NOT_ELECTRIFIED = "not electrified"
CONTACT_LINES = _listed(f"10 overhead, 20 third rail, 30 fourth rail, 40 {NOT_ELECTRIFIED}")
POWER_SYSTEMS = _listed(
    "AC10 25 kV 50 Hz, AC20 15 kV 16.7 Hz, DC30 3 kV DC, DC40 1.5 kV DC, DC60 750 V DC, "
    "DC70 650 V DC, DC80 600 V DC, DC90 850 V DC"
)
TSI_HEADS = _listed("10 1950 type 1, 20 1600 EP, 30 2000-2260, 40, 50 1950 with insulated horns")
OTHER_HEADS = _listed(
    "10 1950 type 2, 20 1950 PL, 30 1800, 40 1760, 50 1600 GB CTRL, 60 1600 GB, 70 1450, 90"
)
STRIP_MATERIALS = _listed(
    "10 copper, 20 plain carbon, 30 copper steel, 40 copper alloy, 50 impregnated carbon, "
    "60 carbon with additive material, 70 carbon with cladded copper, 80 sintered copper"
)

CLASS_B = _listed(
    "1 ALSN, 2 ASFA, 4 ATB-EG, 5 ATB-NG, 7 ATC v2, 9 ATC vR, 10 ATP, 11 ATP-VR/RHK, 12 BACC, "
    "13 CAWS, 14 Chiltern-ATP, 15 Crocodile, 16 DAAT, 17 EBICAB 700 BU, 18 EBICAB 700 PT, "
    "19 EBICAB 900 ES, 21 EuroSIGNUM, 23 EuroZUB, 25 EVM, 26 GNT, 27 GW ATP, 28 INDUSI I60, "
    "29 KCVB, 30 KCVP, 31 KVB, 32 KVBP, 33 LS, 34 LZB, 35 LZB ES, 36 Mechanical Trainstops, "
    "37 MEMOR II+, 38 NEXTEO, 39 Radiostop, 40 PZB, 41 RETB, 42 SCMT, 43 SHP, 44 SSC, 45 TBL1, "
    "46 TBL2, 47 TBL1+, 48 TPWS/AWS, 49 TVM300, 50 TVM430, 51 ZUB 123, 100"
)
"""PZB is PZB 90, and SCMT is RSDD/SCMT."""
ETCS_LEVELS = _listed("10, 20 ETCS L1, 30 ETCS L2, 40 ETCS L3, 50, 60")
"""Levels 0 and NTC protect no train by themselves."""
ETCS_VERSIONS = _listed("10 1, 11 1, 20 2, 21 2, 22 2, 23 2")
"""The major part of the system version."""
NOT_DEFINED = "10"
"""The code of a compatibility type that the infrastructure manager has yet to define."""
ETCS_TYPES = (
    _listed("20, 252 ESC-AT-01, 270 ESC-RO-01, 243 ESC-NO-01, 273 ESC-NO-02")
    | {str(20 + 10 * number): f"ESC-SE-0{number}" for number in range(1, 6)}
    | _numbered("BE", (248, 1, 1), (230, 2, 2), (249, 4, 1))
    | _numbered("CZ", (268, 1, 2))
    | _numbered("DE", (271, 1, 2))
    | _numbered("DK", (250, 1, 2))
    | _numbered("FR", (201, 1, 23), (253, 24, 3), (224, 27, 6), (256, 33, 4))
    | _numbered("IT", (232, 1, 6), (244, 7, 1), (238, 8, 1), (245, 9, 3), (260, 12, 6))
    | _numbered("IT", (274, 18, 15))
    | _numbered("NL", (101, 1, 23))
    | _numbered("PL", (239, 1, 4), (266, 5, 2))
)
"""ESC-EU-0 asks for no check."""
GSM_R = _listed("0 GSM-R, 10, 20 GSM-R, 30 GSM-R, 40 GSM-R, 50 GSM-R")
VOICE_TYPES = _listed(
    "20, 30 RSC-ES-01-V, 40 RSC-ES-02-V, 50 RSC-ES-03-V, 60 RSC-ES-04-V, 70 RSC-SE-01-V, "
    "80 RSC-FR-01-V, 100 RSC-AT-01-V, 110 RSC-BE-01-V, 120 RSC-RO-01-V, 130 RSC-ES-05-V, "
    "140 RSC-DE-01-V, 150 RSC-LU-01-V, 160 RSC-CH-01-V, 170 RSC-PT-01-V, 171 RSC-PT-02-V"
)
DATA_TYPES = _listed(
    "20, 30 RSC-ES-01-D, 40 RSC-ES-02-D, 50 RSC-ES-03-D, 60 RSC-ES-04-D, 70 RSC-SE-01-D, "
    "80 RSC-FR-01-D, 90 RSC-AT-01-D, 100 RSC-PL-01-D, 110 RSC-ES-05-D, 160 RSC-CH-01-D"
)
LEGACY_RADIO = _listed(
    "1 UIC Radio Chapter 1-4, 2 UIC Radio Chapter 1-4+6, 3 UIC Radio Chapter 1-4+6 (Irish system), "
    "4 UIC Radio Chapter 1-4 (TTT radio system installed at Cascais line), "
    "5 TTT radio system CP_N (RSC - Radio Solo-Comboio), 6 PKP radio system, "
    "7 TRS - The Czech Railways radio system, 8 LDZ radio system, "
    "9 CH - Greek Railways radio system (VHF), 10 UIC Radio Chapter Bulgaria, "
    "11 The Estonian radio system, 12 The Lithuanian radio system, 13 450 MHz UIC (kanál C), "
    "14 Analogue Radio Germany - UIC 751, 15 BOSCH (160 MHz), 16 GSM-P, "
    "17 Multikom (160 MHz and 450 MHz), 18 OMEGA (160 MHz), 19 RDZ - in compliance with UIC 751-3, "
    "20 RETB (voice), 21 Radio Network of CFR, 22 SRO (160 MHz), "
    "23 Shunting Radio Communication System, 24 ZUGFUNK95, 25 ZUGFUNK2000, 100"
)
DETECTION = _listed("10 track circuits, 20 axle counters, 30 loops")

FIRE_CATEGORIES = _listed("10 A, 20 B, 30")
PLATFORM_HEIGHTS = _listed(
    "10 250 mm, 20 280 mm, 30 550 mm, 40 760 mm, 60 200 mm, 70 580 mm, 80 680 mm, 90 685 mm, "
    "100 730 mm, 110 840 mm, 120 900 mm, 130 915 mm, 140 920 mm, 150 960 mm, 160 1100 mm"
)
