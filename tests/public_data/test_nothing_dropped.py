"""Nothing is dropped in silence: a field that is added to a public file or changed in it shows."""

import pytest

from tests.support.mutations import Json, Xml, reading, unnoticed

# Maps whose keys are names, labels, and values that another field outranks.
HARMLESS = (
    *("switches_directions", "by_tag", "curves.end", "speed_sections.id", "electrifications.id"),
    *("neutral_sections.id", "comfort_acceleration", "kind", "stopMode", ".ID", "Identitaet"),
)


@pytest.mark.parametrize(
    "name",
    ["layouts/tiny_infra.json", "small/timetable.json", "small/rolling_stock/dual-mode.json"],
)
def test_railjson(public_data, name):
    sample = Json((public_data / "railjson" / name).read_bytes())
    assert unnoticed(sample, seed=2, count=20, harmless=HARMLESS) == []


def test_kss(public_data):
    sample = Xml((public_data / "iss-kss/timetables/cross.xml").read_bytes())
    assert unnoticed(sample, seed=2, count=20, harmless=HARMLESS) == []


def test_iss(public_data):
    files = {it.name: it.read_bytes() for it in (public_data / "iss-kss/infrastructure").iterdir()}
    name = next(it for it in files if it.startswith("Spurplan"))
    sample = Xml(files[name], name, files, within=".//Spurplanknoten/*")
    # A reference repeats the name of the node whose ID it gives.
    references = ("Stamm", "Abzweig", "Partner")
    assert unnoticed(sample, seed=2, count=3, harmless=HARMLESS + references) == []


@pytest.mark.parametrize("kind", ["TOP_Kante/TOP_Kante_Allg", "Fstr_Fahrweg", "Gleis_Abschnitt"])
def test_planpro(public_data, kind):
    data = (public_data / "planpro/crossing.ppxml").read_bytes()
    sample = Xml(data, within=f".//LST_Zustand_Ziel/Container/{kind}")
    assert unnoticed(sample, seed=2, count=4, harmless=HARMLESS) == []


def test_no_public_file_has_a_field_that_we_have_never_heard_of(public_data):
    names = ("railjson/small/**/*.json", "planpro/*", "iss-kss/timetables/*")
    found = {
        it
        for name in names
        for file in public_data.glob(name)
        for it in reading(file.read_bytes()).unread
    }
    assert found == {
        *("neutral_sections.lower_pantograph", "effort_curves.modes", "power_restrictions"),
        *("comfort = HEATING", "schedule.reception_signal = STOP"),
        *("Fstr_DWeg.Aufloesung_Verzoegerung", "Signal.Signal_Fstr_Aus_Inselgleis"),
        *("Signal.Durchfahrt = verboten", "Signal.Durchfahrt = nur_mit_Sh1"),
    }
