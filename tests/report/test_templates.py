"""The planning report's templates come already compiled, and that never hides an edit."""

import shutil

import railkernel as rk
from railkernel.planning import planning_of
from railkernel.report.common import html, templates
from railkernel.report.steering.page import planning_page


def test_the_stored_code_is_that_of_the_shipped_templates():
    is_current = {*map(templates.key_of, templates.STORED), "jinja2"} == set(templates._stored())
    assert is_current, "run `make stored`, or `python -m railkernel.report.common.templates`"


def test_the_report_is_the_same_from_stored_code_and_from_source(example, monkeypatch):
    planning = planning_of(rk.plan(example.railway()))
    stored = planning_page(planning)
    monkeypatch.setattr(templates, "_RELEASE", "another")
    monkeypatch.setattr(html, "_environment", html._environment.__wrapped__)
    assert planning_page(planning) == stored


def test_an_edited_template_is_compiled_anew(tmp_path, monkeypatch):
    shutil.copytree(templates.FOLDER, tmp_path, dirs_exist_ok=True)
    (tmp_path / "page.html").write_text("edited {{ text }}")
    monkeypatch.setattr(templates, "FOLDER", tmp_path)
    assert templates.environment({}).get_template("page.html").render(text="<") == "edited &lt;"
