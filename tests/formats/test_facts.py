import datetime
import io
import zipfile

import openpyxl
import pytest

from railkernel.formats.parsing.spreadsheet import read_rows, write_csv
from railkernel.formats.railway.facts import read_facts
from tests.support.railways import refused

CLEAN = "object,id,attribute,value,from,to,override\ntrack,Süd 1,closed,yes,100 m,0.25 km,yes\n"
EXPECTED = {
    "object": "track",
    "id": "Süd 1",
    "attribute": "closed",
    "value": "yes",
    "from_mm": 100_000,
    "to_mm": 250_000,
    "override": True,
}


def contents(data):
    return [fact.model_dump(exclude_defaults=True) for fact in read_facts(data)]


def workbook(*sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        *(
            CLEAN.encode(it)
            for it in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
        ),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace(",", ";").replace(".", ",").encode(),
        CLEAN.replace(",", "\t").encode(),
        CLEAN.replace(",", " , ").replace("object", "Object").replace("track", "TRACK").encode(),
        ("Survey, December\n\n" + CLEAN.replace("\n", ",,\n,,,\n\n")).encode(),
        "Objekt;ID;Attribut;Wert;from [m];to_m;override;Bemerkung\n"
        "Gleis;Süd 1;closed;yes;100;250;ja;x".encode(),
        workbook(
            [
                ["title"],
                [],
                ["object", "id", "attribute", "value", "from_m", "to_km", "override"],
                ["track", "Süd 1", "closed", "yes", 100, 0.25, True],
            ]
        ),
    ],
    ids=range(14),
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(data):
    assert contents(data) == [EXPECTED]


def test_every_sheet_with_the_header_is_read():
    header = ["object", "id", "attribute", "value", "unit"]
    sheets = (
        [header, ["train", 4711, "axle_load", 22.125, "t"]],
        [["notes"]],
        [header, ["track", "1", "closed", 1]],
    )
    first, second = read_facts(workbook(*sheets))
    assert (first.id, first.value, second.place) == (
        "4711",
        "22.125000000000 t",
        "sheet Sheet3, row 2",
    )


@pytest.mark.parametrize(
    ("data", "code", "phrase"),
    [
        (b"", "missing-field", "object, id, attribute, value"),
        (b"object,id,value\n", "missing-field", "no header row has attribute"),
        (CLEAN.replace("override", "overide").encode(), "unknown-name", "override?"),
        (CLEAN.replace("override", "value").encode(), "duplicate", "line 1"),
        (CLEAN.replace("100 m", "100").encode(), "bad-unit", "line 2, from"),
        (CLEAN.replace("0.25", "1.250").encode(), "ambiguous", "write 1250 or 1.2500"),
        (CLEAN.replace("0.25", "0,25").encode(), "syntax", "under no heading"),
        (CLEAN.replace("track", "train").encode(), "bad-value", "range"),
        (CLEAN.replace("track", "rail").encode(), "bad-value", "object"),
        (
            b'object,id,attribute,value,note\ntrack,1,closed,no,"x\ntrack,2,closed,yes,',
            "syntax",
            "quote",
        ),
        (b"object,id,attribute,value,version\ntrack,1,closed,no,2", "version", "line 2"),
        (CLEAN.encode() + CLEAN.encode("cp1252"), "encoding", "line 4"),
        (b"\x89PNG\r\n\x00\x00", "encoding", "not a text file"),
        (b"PK\x03\x04broken", "unknown-format", "damaged"),
        (b"\xd0\xcf\x11\xe0", "unknown-format", "xls"),
        (
            workbook([["object", "id", "attribute", "value"], ["track", "1", "closed", "=A1"]]),
            "bad-value",
            "D2",
        ),
        (
            workbook(
                [
                    ["object", "id", "attribute", "value"],
                    ["track", datetime.date(2026, 1, 2), "closed", 1],
                ]
            ),
            "ambiguous",
            "date",
        ),
    ],
    ids=range(17),
)
def test_a_doubtful_file_gets_a_message(data, code, phrase):
    with refused(code, phrase):
        read_facts(data)


def test_a_zip_bomb_is_refused(monkeypatch):
    monkeypatch.setattr("railkernel.formats.parsing.archive.MAX_UNZIPPED_BYTES", 1 << 20)
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b"0" * (2 << 20))
    with refused("limit", "unzips"):
        read_facts(data.getvalue())


def test_formulas_stay_text_and_are_read_back():
    names = ["=1+1", "@x", "-5", "+A", "'quoted", "plain"]
    data = write_csv([["id"], *([name] for name in names)])
    assert not any(line[0] in "=@-+" for line in data.decode("utf-8-sig").splitlines())
    assert [row.cells["id"] for row in read_rows(data, {"id": "id"}, ["id"])] == names
