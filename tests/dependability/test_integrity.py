import math

import numpy as np
import pytest
from scipy import integrate, signal, stats

import railkernel.dependability as dp
from railkernel.formats.dependability.positions import positions_from
from tests.dependability.nets import refusal

RECORD = """\
time_s,position_error_m,protection_level_m
0,1.5,4
1,4,4
2,-5,4
3,11,4
4,1,4
5,3,10
6,12,11
7,,
8,1,4
9,1,4
10,1,4
"""


def assess(text, **options):
    data = text if isinstance(text, bytes) else text.encode()
    return dp.assess_integrity(positions_from(data), 10, **options)


def test_each_epoch_gets_its_state():
    found = assess(RECORD, window_s=2)
    assert list(found.stanford.values()) == [6, 1, 1, 2, 1]
    assert found.aggregated == {"working": 6, "unavailable": 3, "unsafe": 2}
    assert found.availability == pytest.approx(8 / 11)
    assert found.continuity == pytest.approx(4 / 6)
    per_second = {name: it.per_hour / 3600 for name, it in found.rates.items()}
    expected = {"lambda_s": 1 / 6, "mu_s": 1 / 2, "lambda_v": 1 / 8, "mu_v": 1 / 3}
    assert per_second == pytest.approx(expected)


def test_a_gap_is_no_time_of_safe_operation():
    found = assess(RECORD + "5000,1,4\n5001,1,4\n", window_s=2)
    assert (found.gaps, found.continuity) == (1, pytest.approx(4 / 6))
    assert found.rates["lambda_s"].hours * 3600 == pytest.approx(8)


def test_the_rates_of_a_known_process_are_found_again():
    random, rates = (
        np.random.default_rng(1),
        {"lambda_s": 20, "mu_s": 900, "lambda_v": 5, "mu_v": 60},
    )
    times = np.arange(0, 20 * 3600, 0.1)

    def is_bad(letter):
        means = 3600 / rates[f"lambda_{letter}"], 3600 / rates[f"mu_{letter}"]
        return np.searchsorted(random.exponential(means, (2000, 2)).cumsum(), times) % 2 == 1

    levels = np.where(is_bad("v"), 20, 5)
    found = dp.assess_integrity(
        dp.Positions(levels * np.where(is_bad("s"), 1.1, 0.5), levels, times), 10
    )
    for name, rate in rates.items():
        low, high = found.rates[name].interval
        assert rate / 2 < low < rate < high < rate * 2
    assert (
        dp.hazard(found.scenario()).rate_per_hour
        > dp.hazard(dp.HazardScenario(**rates)).rate_per_hour
    )


def test_a_flawless_record_still_has_an_upper_bound():
    found = dp.assess_integrity(dp.Positions([1] * 3600, [5] * 3600), 10, step_s=1)
    assert found.rates["lambda_s"].interval == pytest.approx((0, stats.chi2.ppf(0.9995, 2) / 2))
    assert found.rates["mu_s"][:2] == (None, (0, math.inf))
    assert refusal(found.scenario) == ("missing-field", "the record does not bound mu_s")
    assert found.scenario(mu_s=100).lambda_s > 7


def with_times(form):
    head, *rows = RECORD.splitlines()
    return "\n".join(
        [
            head.replace("_s", ""),
            *(form(int(t)) + "," + rest for t, rest in (it.split(",", 1) for it in rows)),
        ]
    )


@pytest.mark.parametrize(
    "saved",
    [
        RECORD.replace(",", ";").replace(".", ",").encode("utf-16"),
        ("Fahrt nach Lüneburg\r\n\r\n" + RECORD.replace("\n", "\r\n\r\n")).encode("cp1252"),
        RECORD.replace("time_s,position_error_m,protection_level_m", " Zeit [s], HPE (m) ,hpl"),
        "".join(f"{'satellites' if 'time' in it else 9},{it}\n" for it in RECORD.splitlines()),
        RECORD.replace("7,,", "7,NaN,inf"),
        with_times(lambda it: f"2025-03-30T00:59:{it:02}Z"),
        with_times(lambda it: f"12:00:{it:02}"),
        with_times(lambda it: str(it * 1000)).replace("time", "time_ms"),
        with_times(lambda it: str(1_700_000_000_000 + it * 1000)),
        with_times(lambda it: str((1_700_000_000 + it) * 10**6)),
        with_times(lambda it: f"{123555 + it if it < 5 else 123595 + it}.00"),
        with_times(lambda it: f"{235955 + it if it < 5 else it - 5:06}"),
        with_times(lambda it: f"23:59:{55 + it}" if it < 5 else f"00:00:{it - 5:02}"),
        RECORD.replace("7,,", "7,0,0"),
        RECORD.replace("1.5,4", "0.412,4.000"),
    ],
)
def test_a_record_reads_as_people_save_it(saved):
    assert assess(saved) == assess(RECORD)


@pytest.mark.parametrize(
    ("old", "new", "code", "words"),
    [
        ("4,1,4", "4,,4", "missing-field", "line 6: a position without its error"),
        ("4,1,4", "3,1,4", "duplicate", "line 6"),
        ("4,1,4", "4,1,-4", "bad-value", "line 6"),
        ("4,1,4", "4,one,4", "bad-value", "line 6, position_error"),
        ("4,1,4", "4,1,0", "bad-value", "0 means no position"),
        ("4,1,4", '4,1,"4,000"', "ambiguous", "thousands separator"),
        ("level_m", "level_ft", "missing-field", "protection_level"),
        ("time_s", "number", "missing-field", "--step"),
    ],
)
def test_a_faulty_record_is_refused(old, new, code, words):
    found, text = refusal(lambda: assess(RECORD.replace(old, new)))
    assert found == code
    assert words in text


def test_the_command_hands_its_rates_to_hazard(cli, tmp_path):
    (record := tmp_path / "record.csv").write_text(RECORD)
    found = cli(
        "integrity", record, "--alarm-limit", 10, "--chart", tmp_path / "a.svg", "--json"
    ).json()
    assert "hazardously misleading: 1 (9.09%)" in (tmp_path / "a.svg").read_text()
    assert (
        " ".join(found["hazard_arguments"]) in cli("integrity", record, "--alarm-limit", 10).stdout
    )
    rate = cli("hazard", *found["hazard_arguments"], "--json").json()["rate_per_hour"]
    assert dp.hazard(assess(RECORD).scenario()).rate_per_hour <= rate <= 4


def test_intervals_hold_when_errors_are_correlated():
    level, phi, records = 3.0, math.exp(-1 / 100), 60
    spread, random = math.sqrt(1 - phi * phi), np.random.default_rng(2)
    back, _ = integrate.quad(
        lambda x: stats.norm.pdf(x) * stats.norm.cdf((level - phi * x) / spread), level, level + 1
    )
    truth, missed = 2 * back / (1 - 2 * stats.norm.sf(level)) * 3600, 0
    for _ in range(records):
        errors = signal.lfilter([spread], [1, -phi], random.standard_normal(8200))[1000:]
        found = dp.assess_integrity(dp.Positions(errors, np.full(7200, level)), 12, step_s=1)
        low, high = found.rates["lambda_s"].interval
        missed += not low <= truth <= high
    assert missed <= 1
    independent = dp.Positions(random.standard_normal(7200), np.full(7200, level))
    assert dp.assess_integrity(independent, 12, step_s=1).burst_sizes["lambda_s"] < 2.5


def test_a_record_of_the_required_length_shows_the_wanted_rate():
    def flawless(epochs):
        record = dp.Positions([1] * epochs, [5] * epochs)
        return dp.assess_integrity(record, 10, step_s=36, wanted_lambda_s=0.1)

    enough = math.ceil(flawless(10).required_hours * 100)
    assert flawless(enough).rates["lambda_s"].interval[1] <= 0.1
    assert flawless(enough - 1).rates["lambda_s"].interval[1] > 0.1


def test_epochs_count_with_their_duration():
    times = [*np.arange(0, 10, 0.1), *range(10, 21)]
    levels = [5] * 100 + [np.nan] * 10 + [5]
    found = dp.assess_integrity(dp.Positions([1] * 111, levels, times), 10)
    assert found.gaps == 0
    assert found.availability == pytest.approx(10.1 / 20.1)
    assert found.rates["mu_v"].hours * 3600 == pytest.approx(10)


def test_times_that_contradict_their_unit_are_refused():
    text = with_times(lambda it: str(1_700_000_000_000 + it * 1000)).replace("time", "time_s")
    assert "Unix milliseconds" in refusal(lambda: assess(text))[1]
    record = dp.Positions([1, 1], [5, 5], [1.7e12, 1.7e12 + 1000])
    assert "Unix milliseconds" in refusal(lambda: dp.assess_integrity(record, 10))[1]


@pytest.mark.parametrize(
    "stamp",
    [
        lambda it: 1000 * it,
        lambda it: 345_600_000 + 100 * it + it % 2,
        lambda it: 45_000 + it / 86_400,
        lambda it: 20_240_131_120_000 + it,
    ],
    ids=["milliseconds", "milliseconds of the week", "days", "digits of a date"],
)
def test_numbers_that_may_not_be_seconds_are_refused(stamp):
    assert refusal(lambda: assess(with_times(lambda it: str(stamp(it)))))[0] == "ambiguous"


@pytest.mark.parametrize(("heading", "step"), [("time", 0.02), ("time", 30), ("time_s", 1000)])
def test_usual_steps_and_named_seconds_are_read(heading, step):
    text = with_times(lambda it: str(step * it)).replace("time", heading)
    assert assess(text).step_s == pytest.approx(step)
