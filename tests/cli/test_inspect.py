import zipfile

import pytest

from railkernel.formats.parsing import archive
from tests.support import german
from tests.support.railways import EXAMPLES


def test_infrastructure_says_what_is_not_read_and_which_facts_are_missing(cli, tmp_path):
    folder = german.saved(tmp_path / "iss", german.iss())
    found = cli("inspect", folder, "--json").json()
    assert (found["format"], found["routes"], found["station_paths"]) == ("XML-ISS", 7, 7)
    missing = {it["attribute"]: it["unknown"] for it in found["missing_facts"]}
    assert found["not_read"] == {} and missing["route.equipped"] == 7
    assert not {"track.power_systems", "track.line_category"} & missing.keys()
    for file in folder.iterdir():
        file.write_bytes(file.read_bytes().replace(b"Neigung", b"Schwebebahn"))
    assert "Schwebebahn" in cli("inspect", tmp_path).stdout


@pytest.mark.parametrize(
    ("content", "wanted"),
    [
        (german.KSS, {"format": "XML-KSS", "trains": 1, "last_day": "2027-03-05"}),
        (german.planpro(), {"format": "PlanPro", "routes": 2, "not_read": {"shunting routes": 1}}),
        ((EXAMPLES / "network.json").read_text(), {"routes": 29, "station_paths": 8}),
        ((EXAMPLES / "timetable.json").read_text(), {"runs": 5}),
        ((EXAMPLES / "facts.csv").read_text(), {"format": "facts table", "facts": 11}),
        ("train;date;station;departure\n1;1.3.27;A;8:00\n;;B;", {"format": "timetable table"}),
        ("train,length\nICE,400 m", {"format": "trains table", "rolling_stock": 1}),
        ("train,station,delay\nICE,A,4 min", {"format": "delays table"}),
        ("criterion open\n  require not track.closed", {"criteria": ["open"]}),
        ("[owners]\nwest = ['A']", {"format": "railkernel policy"}),
        ("detour_km = 3", {"format": "railkernel settings"}),
    ],
    ids=range(11),
)
def test_formats_are_told_by_content(cli, tmp_path, content, wanted):
    (file := tmp_path / "input").write_text(content, "utf-16")
    found = cli("inspect", file, "--json").json()
    assert {key: found.get(key) for key in wanted} == wanted
    assert cli("inspect", file).exit_code == 0


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b'<railML xmlns="https://www.railml.org/schemas/3.2" version="3.2"/>', "railML 3.2"),
        (b'<railml version="2.4"><timetable/></railml>', "railML 2.4"),
        (b"<PublicationDelivery/>", "NeTEx"),
        (german.zipped({"stop_times.txt": ""}), "GTFS"),
        (b"%PDF-1.7\n\xff\0", "a PDF"),
        (b"hello", "in no format"),
    ],
    ids=range(6),
)
def test_a_format_that_is_not_read_is_named(cli, tmp_path, content, name):
    (file := tmp_path / "input").write_bytes(content)
    result = cli("inspect", file)
    assert result.exit_code == 2 and name in result.stderr
    if "format" not in name:
        assert name in cli("plan", "--infra", file, "--timetable", file, "--out", tmp_path).stderr


def test_a_zip_file_is_refused_by_its_unzipped_size_before_it_is_unzipped(cli, tmp_path):
    with zipfile.ZipFile(file := tmp_path / "a.planpro", "w", zipfile.ZIP_DEFLATED) as written:
        written.writestr("content.xml", "<a/>")
        written.infolist()[0].file_size = archive.MAX_UNZIPPED_BYTES + 1
    assert "unzips to more than 512 MiB" in cli("inspect", file).stderr
    file.write_bytes(german.zipped({"content.xml": german.planpro()})[:-30])
    assert "damaged" in cli("inspect", file).stderr
