"""Delays, from a table with the columns train, delay and at, or as given on the command line."""

from railkernel._frames import Frame
from railkernel.criteria.attributes import Attribute
from railkernel.dispatch.scenario import Delay
from railkernel.errors import InputError, Problems, input_error, located, quote_value
from railkernel.formats.parsing.cells import require_version
from railkernel.formats.parsing.documents import checked
from railkernel.formats.parsing.spreadsheet import Cell, Row, frame_rows, read_rows

_AMOUNTS = ("delay", "delay_s", "delay_min")
_COLUMNS = {
    **{name: name for name in ("train", "at", "version", *_AMOUNTS)},
    **dict.fromkeys(("note", "notes", "comment", "cause", "reason", "bemerkung", "ursache"), ""),
    "zug": "train",
    "verspätung": "delay",
    "verspätung_s": "delay_s",
    "verspätung_min": "delay_min",
    "station": "at",
    "operating_point": "at",
    "betriebsstelle": "at",
}
_DELAY = Attribute("a delay", "quantity", "duration", rounding="up")


def read_delays(data: bytes) -> list[Delay]:
    """Read the delays of a CSV or xlsx file."""
    return _delays(read_rows(data, _COLUMNS, ("train",)))


def delays_of_frame(frame: Frame) -> list[Delay]:
    """Read the delays of a data frame with the columns of such a file."""
    return _delays(frame_rows(frame, _COLUMNS, ("train",)))


def _delays(rows: list[Row]) -> list[Delay]:
    delays, problems = [], Problems()
    require_version(rows)
    for place, cells in rows:
        with problems.at(place):
            given = [it for it in _AMOUNTS if it in cells]
            if len(given) != 1:
                code = "duplicate" if given else "missing-field"
                raise input_error(code, "a row needs one of delay, delay_s and delay_min")
            unit = given[0].partition("_")[2]
            delays.append(_delay(cells.get("train"), cells.get("at"), cells[given[0]], unit))
    problems.raise_any()
    return delays


def parse_delay(text: str) -> Delay:
    """Read a delay written like `RE 4711=5 min` or `RE 4711@MS=90 s`."""
    subject, _, amount = text.rpartition("=")
    train, _, at = subject.rpartition("@") if "@" in subject else (subject, "", "")
    try:
        if not train.strip():
            raise input_error(
                "syntax", "it names no train", help='write it like "RE 4711@MS=5 min"'
            )
        return _delay(train, at.strip() or None, amount, "")
    except InputError as error:
        raise located(error, place=f"the delay {quote_value(text)}") from None


def _delay(train: Cell, at: Cell, amount: Cell, unit: str) -> Delay:
    delay_ms = _DELAY.read(amount, unit)
    if not isinstance(delay_ms, int):
        raise input_error("bad-value", "a delay cannot be unknown")
    names = {name: it for name, it in (("train", train), ("at", at)) if it is not None}
    return checked(Delay, names | {"delay_s": -(-delay_ms // 1000)})
