"""The values of an ERATV record by code, with every characteristic accounted for.

One `Characteristic` element may hold several: a code is followed by its values, then the next code.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from railkernel.formats.parsing.accounting import UNHEARD_OF, USED, Account, Treatment
from railkernel.formats.parsing.xml import Element, name_of
from railkernel.formats.railway.eratv import fields

_SECTIONS = (
    *("GeneralInfo", "Type", "ConformityWithTSI", "Authorisations", "TechnicalCharacteristics"),
    "Characteristic",
)
_CODE = re.compile(r"[0-9]+(\.[0-9]+)*")
_OF_AUTHORISATION = {
    "3.1.2.1": "status",
    "3.1.2.3": "coded restrictions",
    "3.1.2.4": "non-coded restrictions",
}
"""What is known by its code, whatever the record calls it."""
_REMARKS = ("Explanations", "TSI")
_USED = frozenset(".".join(steps) for steps, it in fields.CHARACTERISTICS.paths if it is USED)


class Entry(NamedTuple):
    """One value of a characteristic."""

    configuration: str
    """For which gauge, power system and protection it holds; empty for all."""
    text: str
    unit: str = ""


class Record:
    """One vehicle type.

    Attributes:
        id: The type's number, if it has one.
        authorisations: For each authority, its entries by the names of their characteristics.
        doubts: The fields that railkernel has never heard of.
    """

    def __init__(self, root: Element, account: Account) -> None:
        self.id = ""
        self.authorisations: list[tuple[str, dict[str, list[Entry]]]] = []
        self.doubts: list[tuple[str, Treatment]] = []
        self._account = account
        self._entries: dict[str, list[Entry]] = defaultdict(list)
        self._walk(root)

    def entries(self, code: str) -> list[Entry]:
        """The values of one characteristic, in the order of the file."""
        return self._entries.get(code, [])

    def texts(self, code: str) -> list[str]:
        """Its distinct values, in whichever configuration."""
        return list(dict.fromkeys(it.text for it in self.entries(code)))

    def _walk(self, element: Element) -> None:
        self._check_attributes(element, "ID" if name_of(element) == "Type" else "")
        self.id = self.id or element.get("ID", "").strip()
        for child in element:
            name = name_of(child)
            if name == "Authorisation":
                self._authorisation(child)
            elif name in _SECTIONS:
                self._walk(child)
            elif name_of(element) != "Characteristic":
                self._unheard_of(child)
        if name_of(element) == "Characteristic":
            for code, name, entries in self._characteristics(element):
                self._file(code, name, entries)

    def _authorisation(self, element: Element) -> None:
        self._check_attributes(element, "Title")
        found: dict[str, list[Entry]] = defaultdict(list)
        for child in element:
            if name_of(child) != "Characteristic":
                self._unheard_of(child)
                continue
            for code, name, entries in self._characteristics(child):
                found[_OF_AUTHORISATION.get(code.rstrip(".")) or (name or code).casefold()] += (
                    entries
                )
        self._account.enter("Authorisation", fields.CHARACTERISTICS.treatment_of("3"))
        self.authorisations.append((element.get("Title", ""), found))

    def _file(self, written: str, name: str, entries: list[Entry]) -> None:
        code = match[0] if (match := _CODE.match(written)) else ""
        if code:
            treatment = fields.CHARACTERISTICS.treatment_of(code)
            treatment = UNHEARD_OF if treatment is USED and code not in _USED else treatment
        else:
            treatment = fields.WITHOUT_CODE.treatment_of(re.sub(r"\W", "_", name) or "?")
        if code.startswith("0.1") and entries:
            self.id = self.id or entries[0].text
        if treatment is USED:
            self._entries[code] += entries
        elif entries and treatment.kind == "unread":
            self.doubts.append((f"{written} {name}".strip(), treatment))
        elif entries:
            self._account.enter(f"{code} {name}"[:80], treatment)

    def _characteristics(self, element: Element) -> Iterator[tuple[str, str, list[Entry]]]:
        """Each code in an element, with its name and its values."""
        heading: dict[str, str] = {}
        body: list[Element] = []
        for child in element:
            if (name := name_of(child)) not in ("Name", "Code"):
                body.append(child)
                continue
            if body or name in heading:
                yield heading.get("Code", ""), heading.get("Name", ""), self._values(body, "")
                heading, body = {}, []
            heading[name] = _text(child)
        yield heading.get("Code", ""), heading.get("Name", ""), self._values(body, "")

    def _values(self, elements: list[Element], configuration: str) -> list[Entry]:
        entries: list[Entry] = []
        for element in elements:
            self._check_attributes(element, "")
            name = name_of(element)
            if name == "Value" and (text := _text(element)):
                entries.append(Entry(configuration, text))
            elif name == "Unit" and entries:
                entries[-1] = entries[-1]._replace(unit=_text(element))
            elif name == "Configurations":
                entries += [it for inner in element for it in self._configuration(inner)]
            elif name not in ("Value", "Unit", "Characteristic", *_REMARKS):
                self._unheard_of(element)
        return entries

    def _configuration(self, element: Element) -> list[Entry]:
        """The values for one configuration. What is nested in it counts as a further value."""
        if name_of(element) != "Characteristic":
            self._unheard_of(element)
            return []
        name = " / ".join(_text(it) for it in element if name_of(it) == "Name")
        nested = (_text(it) for it in element if name_of(it) == "Characteristic")
        entries = self._values([it for it in element if name_of(it) != "Name"], name)
        return entries + [Entry(name, it) for it in nested if it]

    def _check_attributes(self, element: Element, known: str) -> None:
        for name in map(str, element.keys()):
            if name != known and "XMLSchema-instance" not in name:
                self.doubts.append((f"{name_of(element)}.@{name}", UNHEARD_OF))

    def _unheard_of(self, element: Element) -> None:
        if _text(element) or len(element.attrib):
            self.doubts.append((name_of(element), UNHEARD_OF))


def _text(element: Element) -> str:
    return " ".join(" ".join(map(str, element.itertext())).split())
