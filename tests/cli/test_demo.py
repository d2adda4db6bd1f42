import shlex
import shutil

import railkernel as rk
from railkernel.examples import dependability, valley
from railkernel.examples.chapter import story_page
from tests.promises.commands import lost_demo_keys


def opened(browser, file, width=1200):
    page, requests = browser.new_page(viewport={"width": width, "height": 800}), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(file.as_uri())
    assert [it for it in requests if not it.startswith("data:")] == [file.as_uri()]
    return page


def test_the_demo_shows_all_four_outcomes(demo):
    for phrase in (
        "6 of 6",
        "platform-length is false",
        "line-category is unknown",
        "ICE 591 rejected",
    ):
        assert phrase in demo.stdout


def test_a_second_run_keeps_edited_inputs_and_gives_its_figures_as_json(
    cli, demo, tmp_path, monkeypatch
):
    # The sweep reads no file and has a seed, so it would only come out the same.
    monkeypatch.setattr(dependability, "hazard_sweep", lambda *_, **__: demo.sweep)
    shutil.copytree(demo.folder, tmp_path, dirs_exist_ok=True)
    (tmp_path / "facts.csv").write_text("mine")
    results = cli("demo", "--out", tmp_path, "--json").json()
    assert lost_demo_keys(results) == []
    assert not results["tampered"]["accepted"]
    first, second = results["priorities"].values()
    assert first["order"] != second["order"]
    assert {it["status"] for it in (results["delay"], first, second)} == {"optimal"}
    assert results["onboard"]["clearance_m"] > 3 and results["onboard"]["replays_the_same"]
    assert (tmp_path / "facts.csv").read_text() == "mine"


def test_the_page_has_every_chapter_and_its_commands_run(cli, demo, browser):
    page = opened(browser, demo.folder / "index.html")
    assert page.locator("nav a").count() == page.locator("h2").count() == 7
    widths = page.locator("img").evaluate_all("all => all.map(it => it.naturalWidth)")
    assert len(widths) == 7 and all(widths)
    lines = "".join(page.locator("details pre").all_text_contents()).splitlines()
    assert {f"railkernel {shlex.join(it)}" for it in demo.hazards.commands} <= set(lines)
    for line in lines:
        _, *arguments = shlex.split(line)
        if "--out" not in arguments:
            says_no = arguments[0] == "validate" or arguments[1] == "conflicts"
            assert cli(*arguments).exit_code == says_no, line


def test_hostile_train_names_stay_text_and_fit_a_phone(example, browser, tmp_path):
    names = {
        "ICE 591": "<script>document.title='x'</script>",
        "RE 4799": '"><img src=x>{{ 7*7 }}$\\frac{$',
        "GZ 60412": "</pre></svg><iframe>" + "W" * 80,
    }
    for old, new in names.items():
        example.run(old)["train"] = new
    railway = example.railway()
    facts = rk.read_facts(valley.__file__.replace("valley.py", "facts.csv"))
    chapters = list(valley.run(tmp_path, railway.network, railway.timetable, facts))
    (tmp_path / "index.html").write_text(story_page(chapters), encoding="utf-8")
    page = opened(browser, tmp_path / "index.html", width=400)
    assert (page.locator("script, iframe").count(), page.locator("img").count()) == (0, 1)
    assert page.locator("img").evaluate("it => it.naturalWidth")
    assert all(name in page.locator("body").inner_text() for name in names.values())
    assert page.evaluate("document.documentElement.scrollWidth") <= 400
