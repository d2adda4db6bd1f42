"""What the texts of an ERATV record mean. Applicants type many of them freely.

Each function gives `None` for a text that it does not understand in full.
"""

import re
from collections.abc import Iterable, Mapping

from railkernel.formats.railway.era import codes

AUTONOMOUS = "autonomous"
"""In place of a power system: the vehicle has an engine of its own."""

_NOTHING = re.compile(r"(none|no|not applicable|n/?a|-)( \(.*\))?")
_RESERVATION = re.compile(r"\b(not?|non|without|except|only|optional|nicht|ohne|nur|sans|senza)\b")
_POWER = re.compile(
    r"(?P<before>ac|dc)?(?P<level>[0-9]+(\.[0-9]+)?)(?P<unit>k?v)(?P<after>ac|dc)?-?"
    r"(?P<hertz>(50|16\.7|162/3)hz)?(?P<rail>thirdrail)?"
)
_GAUGE_FILLERS = re.compile(
    r"\((specific case [^()]*|[a-z]+ +network)\)|according( to)? en ?15273(-2)?|[()]"
    r"|\b((upper|lower) (parts?|sectors?)|up|down|and|with)\b| - "
)
_LEGAL_WORDS = re.compile(
    r"commission|implementing|regulation|decision|e[uc]|set|of|specifications?|appendix|annex|[abd]"
    r"|transition|regime|baseline|maintenance|release|as|amended|by|and"
)
"""The words that a reference to the law may have. Any other may be a reservation."""
_MODEL = r"\((lzb|pzb?|i|ebicab|zub) ?[0-9]+ ?[a-z]{0,2}( ?/ ?[0-9]+)?\)"
"""The model of some equipment, such as "(I60R)"."""
_PROTECTION = {
    r"atb[ -]?\(?(eg|first generation)( ?vv)?\)?": "ATB-EG",
    r"atb[ -]?\(?(ng|new generation)\)?": "ATB-NG",
    rf"(indusi/)?pzb ?\(?90\)?( {_MODEL})?": "PZB",
    r"indusi/pzb \((lzb ?80 ?e?|i ?60 ?r|ebicab ?500)\)": "PZB",
    r"lzb( \((lzb ?80 ?e?|(lzb l72( ce i+)?( and |, )?)+)\))?": "LZB",
    r"(rsdd/)?scmt": "SCMT",
    r"gnt \(geschwindigkeitsüberwachung für neitech-züge\)": "GNT",
    r"pkp radio system with radiostop function": "Radiostop",
    r"(zub ?(121|262)[a-z]*|integra|signum|/)+": "ZUB/Integra",
}
_HEADS = {
    r"1950( type ?1)?( sc (de|at|nl|and| )+)?": "1950 type 1",
    r"1950 type ?2": "1950 type 2",
    r"1950( type ?1)? with insulated horns": "1950 with insulated horns",
    r"1950( sc)? pl": "1950 PL",
    r"1600( ep)?": "1600 EP",
    r"1600( sc)? (gb|uk)": "1600 GB",
    r"1600( sc)? (gb|uk) ctrl": "1600 GB CTRL",
    r"1450( sc (ch|it|fr|lu|pt|si|and| )+)?": "1450",
    r"1760(( sc)? be)?": "1760",
    r"1800(( sc)? (no|se|and| )+)?": "1800",
    r"2000 2260": "2000-2260",
}
_DETECTION = {
    r"track circuits?": "track circuits",
    r"axle counters?|wheel detectors?": "axle counters",
    r"loops?": "loops",
}
_HEIGHT = r"[0-9]{2,4}(?: ?mm)?"
_HEIGHTS = re.compile(rf"(?:from )?{_HEIGHT}(?: ?(?:[-,;/]|to|and|, and) ?{_HEIGHT})*\.?")


def is_nothing(text: str) -> bool:
    """Whether it says that the vehicle has no such thing."""
    return _NOTHING.fullmatch(text.casefold()) is not None


def flag(text: str) -> bool | None:
    """Yes or no."""
    return {"true": True, "yes": True, "false": False, "no": False}.get(text.casefold())


def listed(text: str, names: Iterable[str]) -> str | None:
    """The name that a text spells, whatever its case, spaces and dashes."""
    return next((it for it in names if it and _squeezed(it) == _squeezed(text)), None)


def power_system(text: str) -> str | None:
    """Such as "15 kV 16.7 Hz" for "AC 15kV-16.7Hz"."""
    plain = re.sub(r"\s|\(specific case [a-z]+\)", "", text.casefold().replace(",", "."))
    if plain == AUTONOMOUS:
        return AUTONOMOUS
    if not (match := _POWER.fullmatch(plain)):
        return None
    volts = round(float(match["level"]) * (1000 if match["unit"] == "kv" else 1))
    kinds = {match["before"], match["after"], match["hertz"] and "ac"} - {None}
    if match["hertz"] and kinds == {"ac"}:
        current = "50 Hz" if match["hertz"] == "50hz" else "16.7 Hz"
    elif kinds == {"dc"} or (not kinds and volts in (600, 650, 750, 850, 1500, 3000)):
        current = "DC"
    else:
        return None
    level = f"{volts / 1000:g} kV" if volts >= 1000 else f"{volts} V"
    return f"{level} {current}" + (" third rail" if match["rail"] else "")


def gauges(text: str) -> list[str] | None:
    """The reference profiles that a text names. "Gl2" is how many spell GI2."""
    known = [*codes.UPPER_GAUGES.values(), *codes.LOWER_GAUGES.values()]
    known.remove(codes.OTHER_GAUGE)
    plain = re.sub(r"\bgl(?=[123]\b)", "gi", text.casefold())
    if whole := listed(plain, known):
        return [whole]
    words = re.split(r"[\s/+,;]+", _GAUGE_FILLERS.sub(" ", plain).strip())
    found = [listed("FR3.3" if it == "3.3" else it, known) for it in words]
    return None if None in found else list(filter(None, found))


def class_b(text: str) -> str | None:
    """A national protection system. The name of a family, such as ATB, is none."""
    if _RESERVATION.search(text.casefold()):
        return None
    return listed(text, codes.CLASS_B.values()) or _matching(text.casefold(), _PROTECTION)


def etcs_level(text: str) -> int | None:
    """The level that a record of before 2019 gives."""
    match = re.fullmatch(r"(etcs )?l(evel)? ?([123])", text.casefold())
    return int(match[3]) if match else None


def etcs_version(text: str) -> int | None:
    """The highest major system version that a set of specifications can work with."""
    if not _cites_only(text):
        return None
    if match := re.search(r"\bset[ _#]*([123])\b", text.casefold()):
        return 1 if match[1] == "1" else 2
    return 2 if re.fullmatch(r".*regulation.* 2023/1695", text.casefold()) else None


def is_specification(text: str) -> bool:
    """Whether it names the law or the versions to which a GSM-R radio is built."""
    pattern = r"(commission )?(implementing )?(regulation|decision) |[0-9.]+/[0-9.]+|baseline [01]"
    return bool(re.match(pattern, text.casefold()) and _cites_only(text))


def line_categories(text: str) -> list[str] | None:
    """The line categories in a list, each of which may have a payload in tonnes."""
    name = r"\b(?:A|B[12]|C[234]|D4xL|D[234]|E[45])\b"
    entry = rf"{name}(?:[ :=(]+[0-9]+(?:[.,][0-9]+)?(?: ?t)?\)?)?"
    is_list = re.fullmatch(rf"{entry}(?:[ ,;/]+{entry})*", text)
    return re.findall(name, text) if is_list else None


def compatibility_type(text: str) -> str | None:
    """An ETCS type up to its number, or a radio type. The European one asks for no check."""
    match = re.fullmatch(r"(ESC-[A-Z]{2}-[0-9]+)([-_]\S*)?|(RSC-[A-Z]{2}-\S+)", text.upper())
    return (match[1] or match[3]) if match else None


def head(text: str) -> str | None:
    """The geometry of a pantograph head."""
    words = re.sub(r"mm\b|[(),\N{EN DASH}-]", " ", text.casefold().replace("specific case", "sc"))
    return _matching(" ".join(words.split()), _HEADS)


def detection(text: str) -> str | None:
    """A kind of train detection."""
    return _matching(text.casefold(), _DETECTION)


def temperatures_c(text: str) -> tuple[int, int] | None:
    """The range of a class such as T1, or one that is written out."""
    plain = text.casefold().replace("\N{MINUS SIGN}", "-")
    written = (
        r"(?:(?:t[123x]|other|special)\W*?)?\(?(-[0-9]+) ?(?:°c)? ?to \+? ?([0-9]+) ?(?:°c)?\)?"
    )
    if match := re.fullmatch(written, plain):
        return int(match[1]), int(match[2])
    classes = dict(zip(("t1", "t2", "t3", "tx"), codes.TEMPERATURES_C.values(), strict=True))
    return classes.get(plain)


def platform_heights_mm(text: str) -> list[tuple[int, int]] | None:
    """The lowest and the highest in a list, for each variant of the vehicle that has one."""
    plain = text.casefold().replace("\N{EN DASH}", "-")
    variants = (
        [it.rpartition(":")[2].strip() for it in plain.split(";")] if ":" in text else [plain]
    )
    if not all(map(_HEIGHTS.fullmatch, variants)) or _RESERVATION.search(plain):
        return None
    lists = [list(map(int, re.findall("[0-9]+", it))) for it in variants]
    return [(min(it), max(it)) for it in lists]


def _cites_only(text: str) -> bool:
    # One regulation corrects the German text alone, and ERATV's list says so.
    plain = text.casefold().replace("(only german)", "")
    return all(map(_LEGAL_WORDS.fullmatch, re.findall(r"[^\W\d_]+", plain)))


def _squeezed(text: str) -> str:
    return re.sub(r"[\s\N{EM DASH}\N{EN DASH}-]", "", text.casefold())


def _matching(text: str, patterns: Mapping[str, str]) -> str | None:
    return next((name for it, name in patterns.items() if re.fullmatch(it, text)), None)
