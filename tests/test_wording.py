"""Public names explain themselves, and `it` stays where it is harmless."""

import ast
import inspect
from pathlib import Path

import pytest

import railkernel as rk

ROOT = Path(__file__).parents[1]
COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def public_functions(part):
    """Each exported function, and each public method of an exported class."""
    package = getattr(rk, part) if part else rk
    for name in package.__all__:
        value = getattr(package, name)
        members = {name: value}
        if inspect.isclass(value):
            members = {f"{name}.{it}": getattr(value, it) for it in vars(value) if it[0] != "_"}
        for label, member in members.items():
            if inspect.isroutine(member) and str(member.__module__).startswith("railkernel"):
                yield label, member


@pytest.mark.parametrize("part", ["", *rk._PARTS])
def test_public_functions_document_their_arguments_and_result(part):
    """Ruff checks that `Args` is complete, but not that it is there."""
    lacking = []
    for label, function in public_functions(part):
        text, signature = inspect.getdoc(function) or "", inspect.signature(function)
        if set(signature.parameters) - {"self"} and not text.startswith("Another name for"):
            if "Args:" not in text:
                lacking.append(f"{label}: Args")
            gives = signature.return_annotation not in (None, "None")
            if gives and "Returns:" not in text and "Yields:" not in text:
                lacking.append(f"{label}: Returns")
    assert lacking == []


def stray_its(tree):
    harmless, nodes = set(), list(ast.walk(tree))
    for node in nodes:
        if isinstance(node, COMPREHENSIONS):
            first = node.key if isinstance(node, ast.DictComp) else node.elt
            last = [node.generators[-1].iter, *node.generators[-1].ifs][-1]
            if first.lineno == last.end_lineno:
                harmless.update(it for loop in node.generators for it in ast.walk(loop.target))
    for node in nodes:
        is_bound = isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
        name = node.id if is_bound else node.arg if isinstance(node, ast.arg) else None
        if name == "it" and node not in harmless:
            yield node.lineno


def test_it_is_only_the_variable_of_a_one_line_comprehension():
    assert list(stray_its(ast.parse("a = [it for it in b]\nc = lambda it: it"))) == [2]
    files = [
        file for folder in ("pylib", "specs", "proofs") for file in (ROOT / folder).rglob("*.py")
    ]
    found = {str(it): lines for it in files if (lines := [*stray_its(ast.parse(it.read_text()))])}
    assert found == {}
