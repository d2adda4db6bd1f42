"""Habits of people who type timetables: a date in each row, lost formats, totals, more sheets."""

import io

import openpyxl
import pytest

import railkernel as rk
from railkernel.formats.railway.facts import read_facts
from railkernel.formats.railway.inputs import rolling_stock_from, timetable_from
from railkernel.model.clock import clock_text
from railkernel.steering.railway import compiled_railway
from tests.support.railways import EXAMPLES, refused

HEADER = "train,date,station,arrival,departure"


def runs(*rows, header=HEADER):
    timetable = timetable_from("\n".join((header, *rows)).encode())
    assert not timetable.unread, timetable.unread
    return [(run.days.first.day, [times(it) for it in run.calls]) for run in timetable.runs]


def times(call):
    return "/".join(clock_text(it)[:5] for it in (call.arrival, call.departure) if it is not None)


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["N,15.12.2026,B,00:02,00:03", "N,15.12.2026,C,00:06,"], ["24:02/24:03", "24:06"]),
        (["N,15.12.2026,B,23:58,00:03", "N,,C,00:06,"], ["23:58/24:03", "24:06"]),
        (["N,14.12.2026,B,23:58,00:03", "N,15.12.2026,C,00:06,"], ["23:58/24:03", "24:06"]),
        (["N,15.12.2026,B,,", "N,15.12.2026,C,07:30,"], ["", "31:30"]),
        (["N,2026-12-14,B,23:55,", "N,15.12.2026,C,,00:06"], ["23:55", "24:06"]),
    ],
)
def test_the_date_may_change_at_midnight(rows, expected):
    assert runs("N,14.12.2026,A,,23:50", *rows) == [(14, ["23:50", *expected])]


def test_the_same_train_on_the_next_night_is_another_run():
    nights = [(f"N,{it}.12.2026,A,,23:50", f"N,{it + 1}.12.2026,B,00:10,") for it in (14, 15, 16)]
    rows = [row for night in nights for row in night]
    assert runs(*rows) == [(it, ["23:50", "24:10"]) for it in (14, 15, 16)]


def test_a_train_that_starts_again_where_it_ended_is_another_run():
    rows = ["N,14.12.2026,A,,23:00", "N,,B,23:30,", "N,15.12.2026,B,,05:00", "N,,A,05:30,"]
    assert runs(*rows) == [(14, ["23:00", "23:30"]), (15, ["05:00", "05:30"])]


def test_a_period_may_shift_at_midnight_too():
    rows = ["N,14.12.2026,18.12.2026,A,,23:50", "N,15.12.2026,19.12.2026,B,00:10,"]
    header = "train,from,until,station,arrival,departure"
    assert runs(*rows, header=header) == [(14, ["23:50", "24:10"])]


@pytest.mark.parametrize("day", ["46370", "20261214"])
def test_dates_and_times_that_have_lost_their_format(day):
    assert runs(f"N,{day},A,,0.33680556", "N,,B,09:00,") == [(14, ["08:05", "09:00"])]


def test_a_last_row_of_totals_is_passed_over_and_named(tmp_path):
    assert len(runs("N,14.12.2026,A,,08:00", ",,B,09:00,", "", "Total:,,2,,,7", ",,")) == 1
    path = tmp_path / "trains.xlsx"
    path.write_bytes(workbook([["name", "length_m"], ["a", 10], ["Summe", "=SUM(B2:B2)"]]))
    summary = rk.inspect(path).to_dict()
    assert summary["rolling_stock"] == 1
    assert [it["reason"] for it in summary["irrelevant_fields"]] == ["a row of totals"]


def test_a_sheet_with_a_misspelt_heading_is_not_passed_over():
    sound = [["object", "id", "attribute", "value"], ["track", "*", "closed", "no"]]
    assert len(read_facts(workbook(sound, [["Notes"], ["attribute", "meaning"]]))) == 1
    with refused("missing-field", "no value", "row 1"):
        read_facts(
            workbook(
                sound, [["object", "id", "attribute", "valeu"], ["track", "A", "closed", "yes"]]
            )
        )


def test_a_top_speed_counts_from_its_row_on():
    rows = ["N,14.12.2026,Westerau,,08:00,120", ",,Mittelstadt,08:10,08:11,40", ",,Osthausen,,,"]
    timetable = timetable_from("\n".join((f"{HEADER},max speed", *rows)).encode())
    railway = rk.Railway(rk.read_network(EXAMPLES / "network.json"), timetable)
    phases = compiled_railway(railway).runs[0].formations
    assert [it.dynamics.max_speed_kmh for it in phases] == [120, 40]
    sections = rk.generate(railway).plans[0].sections
    assert sections[-1].speed_kmh <= 40 < max(it.speed_kmh for it in sections)


def test_a_reversal_and_the_rates_of_a_train():
    rows = [f"{HEADER},Kopfmachen", "N,14.12.2026,A,,08:00,", ",,B,08:10,08:20,ja", ",,A,08:30,,"]
    (run,) = timetable_from("\n".join(rows).encode()).runs
    assert [it.reverses for it in run.calls] == [False, True, False]
    (stock,) = rolling_stock_from("name;acceleration (m/s²);braking\nrailcar;0,8;0.7 m/s2".encode())
    assert (stock.dynamics.acceleration_m_s2, stock.dynamics.braking_m_s2) == (0.8, 0.7)


def test_a_new_number_at_the_first_call_is_not_dropped():
    rows = [f"{HEADER},new number", "N,14.12.2026,A,,08:00,M", ",,B,08:10,,"]
    assert "first call" in timetable_from("\n".join(rows).encode()).unread[0].reason
