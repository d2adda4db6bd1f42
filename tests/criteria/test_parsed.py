"""The shipped rules come already parsed, and that never stands in for another text."""

import pytest

from railkernel import Catalogue, InputError
from railkernel.criteria.language import parsed
from railkernel.criteria.language.statements import shipped_text


def test_the_stored_trees_are_those_of_the_shipped_rules():
    is_current = parsed.STORE.read_text("utf-8") == parsed.store_text()
    assert is_current, "run `make stored`, or `python -m railkernel.criteria.language.parsed`"


def test_an_edited_copy_of_the_shipped_rules_is_parsed_anew():
    edited = shipped_text("default").replace(
        "criterion platform-length", "criterion platform-lengtz"
    )
    assert "platform-lengtz" in Catalogue(edited).criteria


def test_another_grammar_finds_no_stored_tree(tmp_path, monkeypatch):
    text = shipped_text("default")
    assert parsed._key(text) in parsed._stored()
    (tmp_path / "grammar.lark").write_text("start: NAME")
    monkeypatch.setattr(parsed, "STORE", tmp_path / "parsed.json")
    assert parsed._key(text) not in parsed._stored()


def test_a_mistake_keeps_its_place_in_the_tree():
    with pytest.raises(InputError, match="line 2, column 11"):
        Catalogue("criterion a\n  require train.lenght < 5 m")
