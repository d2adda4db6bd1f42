"""Station names in a form in which two sources' spellings of them can be compared."""

import re
import unicodedata
from functools import lru_cache

_SPELT_OUT = {
    "hbf": "hauptbahnhof",
    "hb": "hauptbahnhof",
    "str": "strasse",
    "st": "saint",
    "sankt": "saint",
    "sint": "saint",
    "b": "bei",
    "centraal": "central",
    "centrale": "central",
}
_FILLERS = frozenset(
    {
        *("bahnhof", "bhf", "bf", "haltepunkt", "hp", "station", "railway", "rail", "gare"),
        *("stazione", "estacion", "s", "u", "bahn", "tief", "oben", "unten", "de", "du", "la"),
    }
)
_PLATFORM = re.compile(r"\b(gleis|gl|bahnsteig|platform|track|voie|binario|spoor)\b\.? ?\d.*")


@lru_cache(maxsize=65_536)
def name_words(name: str) -> frozenset[str]:
    """The words that tell a station from others.

    "Halle(Saale)Hbf" and "Halle (Saale) Hauptbahnhof" have the same, and so have "Köln" and
    "Koeln Bf".
    """
    letters = unicodedata.normalize("NFKD", _PLATFORM.sub("", name.casefold()))
    plain = "".join(it for it in letters if not unicodedata.combining(it))
    written = re.findall(r"[^\W_]+", re.sub(r"(?<=[aou])e", "", plain))
    words = {_SPELT_OUT.get(it, re.sub(r"str$", "strasse", it)) for it in written}
    return frozenset(words - _FILLERS or words)
