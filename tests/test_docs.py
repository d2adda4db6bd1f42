"""The manual's examples run, and its tables and links are true."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

import railkernel as rk
from railkernel.formats.parsing.documents import configuration_from
from railkernel.formats.railway.facts import read_facts
from railkernel.reference.steering import acceptance

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *sorted(ROOT.glob("docs/*.md"))]


def blocks(page):
    """Blocks marked `console` or `text` need files or output that a test cannot supply.

    A block with `title="NAME"` is saved as that file, for a later block to use. One marked
    `output` is what the Python block before it prints.
    """
    return re.findall(
        r"^```(\w[^\n]*)\n(.*?)^```", page.read_text(), flags=re.DOTALL | re.MULTILINE
    )


@pytest.mark.parametrize("page", [it for it in PAGES if blocks(it)], ids=lambda it: it.name)
def test_the_examples_run(page, cli, demo, example, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(demo.folder, "build/demo" if page.name == "README.md" else "demo")
    names = {}
    for language, text in blocks(page):
        if language == "output":
            assert capsys.readouterr().out == text
            continue
        capsys.readouterr()
        if title := re.search(r'title="(.*)"', language):
            assert page.read_text().count(title[1]) > 1, f"nothing uses {title[1]}"
            Path(title[1]).write_text(text)
            continue
        match language:
            case "python":
                exec(compile(text, page.name, "exec"), names)
            case "sh":
                for line in text.replace("\\\n", "").splitlines():
                    program, *arguments = shlex.split(line, comments=True)
                    status = re.search(r"# exits with (\d)", line)
                    if arguments == ["demo", "--out", "demo"]:
                        result = demo
                        shutil.copytree(demo.folder, "demo", dirs_exist_ok=True)
                    else:
                        result = cli(*arguments)
                    assert (program, result.exit_code) == (
                        "railkernel",
                        int(status[1]) if status else 0,
                    ), line
            case "rules":
                assert rk.Catalogue(text).criteria
            case "toml":
                assert rk.generate(
                    example.railway(), configuration_from(rk.model.Settings, text.encode())
                ).plans
            case "csv":
                example.facts = read_facts(text.encode())
                assert example.railway()
            case _:
                assert language in ("console", "text")
    if page.name == "README.md":
        post = partial(
            TestClient(names["app"]).post, "/steer", headers={"Content-Type": "application/xml"}
        )
        sound, tampered = (
            Path(demo.folder, it).read_bytes() for it in ("plans/ICE-591.xml", "tampered.xml")
        )
        assert [post(content=it).status_code for it in (sound, tampered)] == [200, 422]


@pytest.mark.parametrize("page", PAGES, ids=lambda it: it.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), flags=re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", it.lower()).replace(" ", "-") for it in headings
            ]


def test_the_theorem_for_contributors_is_proved(tmp_path):
    """In a process of its own, since the prover imports the package anew."""
    text = next(text for _, text in blocks(ROOT / "CONTRIBUTING.md") if "@theorem" in text)
    text += """
if __name__ == "__main__":
    import pathlib, manual, proofs.runner
    (result,) = proofs.runner.check([manual.a_loop_moves_no_token], pathlib.Path("smt"))
    assert (result.failures, result.refuted) == ([], 1), result
"""
    (tmp_path / "manual.py").write_text(text)
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    subprocess.run([sys.executable, "manual.py"], cwd=tmp_path, env=environment, check=True)


def test_the_readme_quotes_a_real_refusal(demo):
    printed = " ".join(demo.stdout.split())
    quoted = next(text for language, text in blocks(ROOT / "README.md") if language == "text")
    assert " ".join(quoted.split()) in printed


def test_every_error_code_is_documented_and_tested():
    source = "".join(it.read_text() for it in (ROOT / "pylib").rglob("*.py"))
    raised = set(re.findall(r'\b(?:input_error|Problem|Reason|complaint)\(\s*"([a-z-]+)"', source))
    raised |= {
        *acceptance.checks(acceptance.PlanEvidence(*[()] * len(acceptance.PlanEvidence._fields))),
        *("unknown-train", "engines-disagree", "unauthorised", "forbidden"),
    }
    documented = re.findall(
        r"^\| `([a-z-]+)` \|", (ROOT / "docs/errors.md").read_text(), flags=re.MULTILINE
    )
    assert raised == set(documented)
    tests = "".join(it.read_text() for it in (ROOT / "tests").glob("*/test_*.py"))
    assert [code for code in raised if f'"{code}"' not in tests] == []


@pytest.mark.parametrize("part", ["", *rk._PARTS])
def test_every_public_name_loads(part):
    module = getattr(rk, part) if part else rk
    assert all(getattr(module, name) is not None for name in module.__all__)
    if hasattr(module, "_MODULES"):
        assert sorted(" ".join(module._MODULES.values()).split()) == sorted(module.__all__)
