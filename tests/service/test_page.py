import railkernel as rk
from tests.support.gates import all_automatic, fill, in_a_century, serving

HOSTILE = "<img src=x onerror=document.title='broken'>"


def test_the_signaller_sees_which_trains_are_manual_and_why(tmp_path, example, browser):
    example.timetable = in_a_century(example.timetable)
    example.run("ICE 591")["train"] = HOSTILE
    with rk.Gate(tmp_path / "rail.db") as gate:
        (plan,) = (it.plan for it in fill(gate, example).plans() if it.train == HOSTILE)
        gate.submit(all_automatic(plan))
    with serving(tmp_path / "rail.db", forked=True) as client:
        page = browser.new_page()
        page.goto(f"{client.base_url}/?day=2127-03-03")
        (manual,) = page.locator("[data-manual]").all_inner_texts()
        assert HOSTILE in manual and "platform-length is false" in manual
        (partly,) = page.locator("[data-partly]").all_inner_texts()
        assert "GZ 60412" in partly and "line-category is unknown" in partly
        assert page.locator("img, form, button, script").count() == 0
        page.get_by_text("day before").click()
        assert page.title().endswith("Sunday 2127-03-02")
        assert page.locator("[data-partly]").count() == 0
