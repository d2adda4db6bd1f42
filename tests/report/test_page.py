"""The planning report and the maps, in Chromium."""

from itertools import combinations, pairwise

import pytest

import railkernel as rk
from railkernel.model import Network
from railkernel.report.common.html import render
from railkernel.report.map.component import Layer, Stretch, map_data
from railkernel.report.map.schematic import schematic
from railkernel.report.steering import page as report
from tests.support.open_data import SAMPLE, Feed

GREEN, AMBER, RED = [27, 138, 90], [232, 168, 28], [208, 33, 26]
NEXT_FRAME = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


@pytest.fixture
def visit(browser):
    pages, errors = [], []

    def visit_it(file, width=1400):
        pages.append(page := browser.new_page(viewport={"width": width, "height": 800}))
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", errors.append)
        page.on("console", lambda line: errors.extend([line.text] if line.type == "error" else []))
        page.goto(file.as_uri())
        page.evaluate(NEXT_FRAME)
        assert requests == [file.as_uri()]
        return page

    yield visit_it
    for page in pages:
        page.close()
    assert errors == []


@pytest.fixture
def open_report(visit, tmp_path):
    return lambda railway, **options: visit(rk.plan(railway).write(tmp_path).page, **options)


def spot(page, track, offset_m):
    page.evaluate(NEXT_FRAME)
    return page.evaluate("([id, mm]) => networkMap.locate(id, mm)", [track, offset_m * 1000])


def colour(page, track, offset_m):
    script = """([x, y]) => [...document.querySelector('canvas').getContext('2d')
        .getImageData(x, y, 1, 1).data.slice(0, 3)]"""
    return page.evaluate(script, spot(page, track, offset_m))


def click(page, track, offset_m):
    x, y = spot(page, track, offset_m)
    page.locator("canvas").click(position={"x": x, "y": y})


def listed(page):
    return page.locator(".train:visible h3").all_inner_texts()


def test_a_train_unfolds_into_sections_that_are_labelled_by_verdict(example, open_report):
    page = open_report(example.railway())
    freight = page.locator(".train", has=page.get_by_role("heading", name="GZ 60412"))
    freight.click()
    labels = freight.locator(".heading .tone").all_inner_texts()
    wanted = ["automatic", "automatic", "unknown", "unknown", "automatic", "false"]
    assert [it.split()[-1] for it in labels] == wanted
    assert page.locator("#map aside h3").inner_text() == "GZ 60412"
    assert colour(page, "MS3", 400) == AMBER
    assert colour(page, "MS2", 400) != RED
    assert "track.line_category\t2\tMS3" in page.locator("#missing").inner_text()
    assert "line-category\t\t28\t0\t2" in page.locator("#settled").inner_text().replace("\n", "")


def test_the_map_is_coloured_by_verdict_criterion_or_missing_fact(example, open_report):
    page = open_report(example.railway())
    places = [("WA-MS", 2000), ("MS2", 400), ("MS3", 400)]
    assert [colour(page, *it) for it in places] == [GREEN, RED, AMBER]
    page.locator("#settled").get_by_text("platform-length").click()
    assert [colour(page, *it) for it in places] == [GREEN, RED, GREEN]
    page.select_option("[name=layer]", "track.line_category")
    assert [colour(page, *it) for it in places] == [GREEN, GREEN, AMBER]
    assert "not known" in page.locator(".legend").inner_text()


def test_a_click_on_a_stretch_shows_its_findings_and_leads_to_its_trains(example, open_report):
    page = open_report(example.railway())
    click(page, "MS2", 400)
    panel = page.locator("#map aside")
    assert "train.length = 402 m, track.platform_length = 320 m" in panel.inner_text()
    panel.get_by_role("button", name="ICE 591").click()
    assert "track.platform_length = 320 m" in page.locator(".train[open]").inner_text()


def test_zoom_pan_and_going_to_a_station(open_report):
    page = open_report(rk.load(SAMPLE / "lindenau.osm", SAMPLE / "gtfs", day="2026-12-14"))
    assert "© OpenStreetMap contributors" in page.locator("figcaption").inner_text()
    (west, y), (east, _) = spot(page, "w1-1", 0), spot(page, "w1-1", 250)
    assert spot(page, "w8-1", 3000)[1] < y, "the branch runs north"
    page.get_by_label("Zoom in").click()
    zoomed = spot(page, "w1-1", 0)
    assert spot(page, "w1-1", 250)[0] - zoomed[0] == pytest.approx(2 * (east - west))
    page.mouse.move(300, 300)
    page.mouse.down()
    page.mouse.move(350, 280)
    page.mouse.up()
    assert spot(page, "w1-1", 0) == pytest.approx([zoomed[0] + 50, zoomed[1] - 20])
    page.get_by_role("button", name="All").click()
    assert spot(page, "w1-1", 0) == pytest.approx([west, y])
    page.fill("[name=place]", "lindenau")
    page.keyboard.press("Enter")
    assert spot(page, "w1-1", 250)[0] - spot(page, "w1-1", 0)[0] > 5 * (east - west)


def test_trains_are_searched_filtered_and_ordered(example, open_report):
    example.run("IC 2044")["rolling_stock"] = "ghost"
    page = open_report(example.railway())
    assert listed(page)[:3] == ["IC 2044", "GZ 60412", "ICE 591"]
    page.select_option("[name=order]", "name")
    assert listed(page) == ["GZ 60412", "IC 2044", "ICE 591", "RE 4711", "RE 4799"]
    page.fill("[name=search]", "re 47 mittel")
    assert listed(page) == ["RE 4711", "RE 4799"]
    page.fill("[name=search]", "")
    for choice, train in (("criterion:platform-length", "ICE 591"), ("no-plan", "IC 2044")):
        page.select_option("[name=show]", choice)
        assert listed(page) == [train]


def test_hostile_names_stay_text_and_fit_a_phone(example, open_report):
    names = ["</script><script>document.title='x'</script>", '"><img src=x>{{ 7*7 }}' + "W" * 100]
    example.run("ICE 591")["train"] = names[0]
    example.run("IC 2044").update(train=names[1], rolling_stock="<b>none</b>")
    example.item("tracks", "MS2")["name"] = "<img src=y>"
    page = open_report(example.railway(), width=400)
    click(page, "MS2", 400)
    assert page.title() == "Steering plans"
    assert page.locator("img").count() == 0
    text = page.locator("body").inner_text()
    assert all(name in text for name in (*names, "<b>none</b>", "<img src=y>"))
    assert page.evaluate("document.documentElement.scrollWidth") <= 400


def test_a_long_report_shows_the_trains_that_need_attention(example, open_report, monkeypatch):
    monkeypatch.setattr(report, "MAX_TRAINS", 2)
    assert listed(open_report(example.railway())) == ["GZ 60412", "ICE 591"]


def test_conflicts_show_on_the_map(cli, visit, tmp_path):
    feed = Feed()
    feed.trip("X 1", ("mo", "12:00:00"), ("kr", "12:08:00"))
    feed.trip("X 2", ("kr", "12:00:00"), ("mo", "12:08:00"))
    inputs = ["--infra", SAMPLE / "lindenau.osm", "--timetable", feed.write(tmp_path / "feed")]
    file = tmp_path / "conflicts.html"
    assert (
        cli("dispatch", "conflicts", *inputs, "--day", "2026-12-14", "--map", file).exit_code == 1
    )
    page = visit(file)
    assert RED in [colour(page, "w8-1", it) for it in (300, 1000, 2000)]
    page.locator("#conflicts tr", has_text="X 2").locator("[data-marker]").first.click()
    assert "route conflict" in page.locator("#map aside").inner_text()
    assert "volunteers' data" in page.locator("main").inner_text()

    cli("plan", *inputs, "--day", "2026-12-14", "--conflicts", "--out", tmp_path)
    page = visit(tmp_path / "report.html")
    assert colour(page, "w8-1", 1000) == AMBER
    page.select_option("[name=layer]", "conflicts")
    assert colour(page, "w8-1", 1000) == RED
    click(page, "w8-1", 1000)
    assert "route conflict" in page.locator("#map aside").inner_text()
    page.select_option("[name=show]", "conflict")
    assert {"X 1", "X 2"} <= set(listed(page))
    assert "ICE 502" not in listed(page)
    page.locator("#conflicts [data-path]", has_text="X 2").first.click()
    assert page.locator("#map aside h3").inner_text() == "X 2"


def test_a_schematic_keeps_tracks_joined_and_apart(example):
    network = example.railway().network
    lines = dict(zip((it.id for it in network.tracks), schematic(network), strict=True))
    for connection in (it for switch in network.switches for it in switch.connections):
        ends = (connection.a, connection.b)
        assert len({lines[it.track][0 if it.end == "begin" else -1] for it in ends}) == 1
    for one, other in combinations(lines.values(), 2):
        (low, high), (left, right) = (sorted((it[1][0], it[-2][0])) for it in (one, other))
        assert one[1][1] != other[1][1] or high <= left or right <= low


def test_five_thousand_tracks_make_a_small_map():
    tracks = [{"id": f"t{it}", "length_mm": 900_000} for it in range(5000)]
    ends = (
        ({"track": a["id"], "end": "end"}, {"track": b["id"], "end": "begin"})
        for a, b in pairwise(tracks)
    )
    switches = [{"id": a["track"], "connections": [{"a": a, "b": b}]} for a, b in ends]
    stretches = [Stretch((it["id"], 0, 900_000), ("unknown",)) for it in tracks]
    layer = Layer("any", {"unknown": "unknown"}, "")
    data = map_data(Network(tracks=tracks, switches=switches), [layer], stretches)
    values = {
        "map": data,
        "check": {"conflicts": (), "data_gaps": ()},
        "headline": "",
        "notices": (),
    }
    assert len(data["tracks"]) == 5000
    assert len(render("conflicts.html", values)) < 500_000


def test_the_compatibility_map_has_each_verdict_and_opens_on_the_way(visit, tmp_path):
    files = SAMPLE.with_name("europe")
    inputs = files / "rinf.xml", files / "locomotive.xml"
    page = visit(rk.compatibility(*inputs).write(tmp_path)["report"])
    tracks = "XXBE-XXDO/100/1", "XXDO-XXHA/400/1", "XXEI-XXDO/200/1"
    assert [colour(page, it, 12_000) for it in tracks] == [GREEN, AMBER, RED]
    page.click("#settled >> text=power-supply")
    assert [colour(page, it, 12_000) for it in tracks] == [GREEN, GREEN, RED]
    page = visit(rk.compatibility(*inputs, through=["XXAL", "XXFU"]).write(tmp_path)["report"])
    assert "Altstadt - Furt is true" in page.inner_text("#map aside")
