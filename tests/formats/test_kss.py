from datetime import timedelta

import pytest

from railkernel.formats.railway.inputs import timetable_from
from tests.support.german import KSS


def read(old="", new=""):
    assert old in KSS
    return timetable_from(KSS.replace(old, new, 1).encode("latin-1"))


def test_working_times_are_read_and_published_ones_never():
    first, passed, last = read().runs[0].calls
    assert (str(first.departure), passed.stop) == ("23:58:30", "none")
    assert last.arrival == timedelta(hours=24, minutes=4)
    only_published = read("<departure><time>23:58:30.00</time></departure>", "")
    assert "needs a departure" in only_published.unread[0].reason


@pytest.mark.parametrize(
    ("old", "new", "days"),
    [
        ("", "", [1, 2, 4, 5]),
        (' bitMask="1101100"', "", [1, 2, 3, 4, 5]),
        ("2027-03-01", "01.03.2027", [1, 2, 4, 5]),
        (
            "</services>",
            '<service><special type="exclude" date="2027-03-02"/></service></services>',
            [1, 4, 5],
        ),
        (
            "</services>",
            '<service><special type="include" date="2027-03-09"/></service></services>',
            [1, 2, 4, 5, 9],
        ),
    ],
)
def test_operating_days(old, new, days):
    assert [it.day for it in read(old, new).runs[0].days.dates()] == days


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("1101100", "1101101", "Sunday 2027-03-07, but the operatingCode"),
        ("1101100", "110110", "the period has 7 days, the mask 6"),
        ("2027-03-01", "03/01/2027", "may be 3 January 2027 or 1 March 2027"),
        ("<nightLeap>true</nightLeap>", "", "is before 23:58:30"),
        ("freig", "Entwurf", "not released"),
        ("<totalLength>0.0", "<totalLength>-1", "negative"),
        ("<stopMode>H</stopMode>", "<additionalStop/>", "a second stop"),
    ],
)
def test_a_faulty_train_is_listed_with_the_cause(old, new, cause):
    timetable = read(old, new)
    assert (timetable.runs, timetable.unread[0].train) == ((), "100/0")
    assert cause in timetable.unread[0].reason


def test_a_train_may_change_on_its_way():
    longer = "<characteristic><totalLength>402,5</totalLength></characteristic>"
    timetable = read("<trackSystem>up", f"{longer}<trackSystem>up")
    stock = {it.id: it for it in timetable.rolling_stock}
    assert stock[timetable.runs[0].calls[1].change.rolling_stock].attributes == {
        "length_mm": 402_500
    }


def test_a_stop_between_two_calls_at_one_place_is_a_reversal():
    time = "<departure><time>00:10:00</time></departure>"
    back = "<servicePoint>XB</servicePoint><trackSystem>down</trackSystem>"
    end = "</sequenceServicePoint>\n</sequenceServicePoints>"
    (run,) = read(end, f"{time}</sequenceServicePoint><sequenceServicePoint>{back}{end}").runs
    assert [it.reverses for it in run.calls] == [False, False, True, False]
