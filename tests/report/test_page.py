import pytest

from railkernel.report.steering import page as report
from railkernel.steering.railway import compiled_railway
from railkernel.workflows.planning import plan_all


@pytest.fixture
def open_report(browser, tmp_path):
    def open_it(example, width=1200):
        file = tmp_path / "report.html"
        file.write_text(
            report.planning_page(plan_all(compiled_railway(example.railway()))), encoding="utf-8"
        )
        page = browser.new_page(viewport={"width": width, "height": 800})
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        page.goto(file.as_uri())
        assert requests == [file.as_uri()]
        return page

    return open_it


def test_sections_are_coloured_and_labelled_by_verdict(example, open_report):
    page = open_report(example)
    freight = page.locator(".train", has=page.get_by_role("heading", name="GZ 60412"))
    labels = freight.locator("li .tone").all_inner_texts()
    assert [it.split()[-1] for it in labels] == [
        "automatic",
        "automatic",
        "unknown",
        "unknown",
        "automatic",
        "false",
    ]
    colours = freight.locator("li").evaluate_all(
        "all => all.map(it => getComputedStyle(it).borderTopColor)"
    )
    assert len(set(colours)) == len(set(zip(labels, colours, strict=True))) == 3
    assert page.get_by_text("train.length = 402 m, track.platform_length = 320 m").is_visible()
    assert "track.line_category\t2\tMS3" in page.locator("#missing").inner_text()


def test_hostile_names_stay_text_and_fit_a_phone(example, open_report):
    names = ["<script>document.title='x'</script>", '"><img src=x>{{ 7*7 }}' + "W" * 100]
    example.run("ICE 591")["train"] = names[0]
    example.run("IC 2044").update(train=names[1], rolling_stock="<b>none</b>")
    page = open_report(example, width=400)
    assert (page.title(), page.locator("script, img").count()) == ("Steering plans", 0)
    assert all(name in page.locator("body").inner_text() for name in (*names, "<b>none</b>"))
    assert page.evaluate("document.documentElement.scrollWidth") <= 400


def test_a_long_report_shows_the_trains_that_need_attention(example, open_report, monkeypatch):
    monkeypatch.setattr(report, "MAX_TRAINS", 2)
    assert open_report(example).locator("h3").all_inner_texts() == ["ICE 591", "GZ 60412"]
