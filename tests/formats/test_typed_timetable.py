import io
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

import railkernel as rk
from railkernel.formats.railway.inputs import rolling_stock_from, timetable_from
from railkernel.model.dates import read_date
from railkernel.steering.railway import compiled_railway
from tests.support.railways import refused

CLEAN = """train,first_day,last_day,weekdays,operating_point,arrival,departure,length_m,freight
Süd 1,2027-03-01,2027-03-14,mon-fri,WA,,23:51,140.5,no
Süd 1,,,,MS,23:57,24:05,,
Süd 1,,,,OH,24:14,,,
"""
GERMAN = """Fahrplan März;;;

 Zug ;VON;Bis;Verkehrstage;Bahnhof;An;Ab;Länge [m];Güterzug;Bemerkung
Süd 1;01.03.2027;14.3.27;Mo - Fr;WA;-;23:51 Uhr;140,5;nein;"neu; ab März"
;;;;;;;;;
;;;; MS ;23:57;0:05;;;
;;;;OH;00:14:00;;;;
"""


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def meaning(example, data, stock=()):
    """What the validator is given, less the digests."""
    timetable = timetable_from(data)
    timetable = timetable.model_copy(update={"rolling_stock": (*timetable.rolling_stock, *stock)})
    railway = rk.Railway(rk.model.Network(**example.network), timetable)
    assert compiled_railway(railway).unusable == []
    return [
        (it.compiled._replace(basis=None), [f.values for f in it.formations])
        for it in compiled_railway(railway).runs
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_table_as_typed_reads_like_a_clean_one(example, encoding):
    clean = meaning(example, CLEAN.encode())
    assert (clean[0][0].days.mask, clean[0][0].checkpoints[-1].time_s) == ("1111100" * 2, 87240)
    assert meaning(example, GERMAN.replace("\n", "\r\n").encode(encoding)) == clean
    assert meaning(example, CLEAN.replace(",MS,", ",mittelstadt,").encode(encoding)) == clean


def test_a_workbook_with_time_cells_and_a_sheet_of_trains(example):
    calls = [
        ["Train", "From", "Until", "Days", "Station", "Arr", "Dep"],
        ["Süd 1", date(2027, 3, 1), date(2027, 3, 14), 1111100, "WA", None, time(23, 51)],
        [None, None, None, None, "MS", "11:57 PM", timedelta(hours=24, minutes=5)],
        [None, None, None, None, "OH", datetime.fromisoformat("1900-01-01T00:14")],
    ]
    trains = [["Trains"], ["Train", "Length (m)", "Freight"], ["Süd 1", 140.5, False]]
    clean = meaning(example, CLEAN.encode())
    assert meaning(example, workbook(trains, calls)) == clean
    assert meaning(example, workbook(calls), rolling_stock_from(workbook(trains))) == clean


def test_later_rows_change_the_train():
    table = "zug,tag,ort,ab,length,new_number\n1,1.3.27,A,8:00,9 m,\n,,B,,9 m,\n,,C,,8 m,2\n"
    changes = [it.change for it in timetable_from(table.encode()).runs[0].calls]
    assert changes == [None, None, rk.model.Change(number="2", attributes={"length": "8 m"})]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2027-03-01", "03/04/2027", "line 2: 03/04/2027 may be 4 March 2027 or 3 April 2027"),
        ("23:57", "23.57", "line 3: 23.57 may be hours and minutes"),
        ("23:57", "22:57", "22:57:00 at MS is before 23:51:00"),
        ("mon-fri", "werktags", "not a list of weekdays"),
        ("140.5", "1.405", "thousands separator"),
        ("length_m", "lenght_m", "did you mean train.length"),
        ("length_m", "length", "needs a unit"),
        ("Süd 1,,,,OH,24:14,,", "Süd 1,,,,MS,23:57,24:05,", "given more than once"),
    ],
)
def test_what_is_unclear_stops_that_train_and_names_the_cause(example, old, new, cause):
    timetable = timetable_from(CLEAN.replace(old, new).encode())
    generation = rk.generate(rk.Railway(rk.model.Network(**example.network), timetable))
    assert generation.plans == [] and cause in generation.unplanned[0].reason


def test_faults_of_the_whole_table():
    with refused("missing-field", "no header row has departure"):
        timetable_from(CLEAN.replace("departure", "leaves").encode())
    with refused("missing-field", "on which days"):
        timetable_from(b"train,station,departure\n1,A,8:00\n")
    with refused("duplicate", "'Ab'"):
        timetable_from(CLEAN.replace("freight", "Ab").encode())


@pytest.mark.parametrize(
    "text",
    [
        "2026-12-14",
        "14.12.2026",
        " 14. 12. 26",
        "14/12/2026",
        "12/14/2026",
        "2026/12/14",
        "14 Dec 2026",
        "14. Dezember 2026",
        "Dec 14, 2026",
        "14-Dec-26",
        "2026-12-14 00:00:00",
    ],
)
def test_dates(text):
    assert read_date(text) == date(2026, 12, 14)


@pytest.mark.parametrize(
    "text", ["", "14.12.", "1.12026", "31.02.2026", 46370, "14.12.2026 08:00", "14-12-26"]
)
def test_what_is_not_one_date(text):
    with pytest.raises(rk.InputError):
        read_date(text)


def test_one_train_in_several_spellings_is_one_run():
    text = "train,date,station,departure\nRE\xa01,2027-03-01,WA,7:00\nRE 1,,MS,7:10\nre1,,OH,7:20"
    (run,) = timetable_from(text.encode()).runs
    assert len(run.calls) == 3
