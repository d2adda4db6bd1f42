"""The lines of code in a file of Python or Rust, and the functions that they belong to."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path


def code_lines(file: Path) -> set[int]:
    """The numbers of all lines but blank ones, comments, docstrings and Rust's unit tests."""
    text = file.read_text("utf-8")
    comment, prose = "//", set[int]()
    if file.suffix == ".py":
        comment = "#"
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
                prose.update(_extent(node))
    lines = enumerate(map(str.strip, text.partition("\n#[cfg(test)]")[0].split("\n")), start=1)
    return {number for number, line in lines if line and not line.startswith(comment)} - prose


def functions(file: Path) -> list[range]:
    """The lines of each function or method. In Python, a table of lambdas counts as one too."""
    text = file.read_text("utf-8")
    return list(_in_python(ast.parse(text).body) if file.suffix == ".py" else _in_rust(text))


def _extent(node: ast.stmt) -> range:
    first = min(part.lineno for part in (node, *getattr(node, "decorator_list", ())))
    return range(first, (node.end_lineno or first) + 1)


def _in_python(statements: list[ast.stmt]) -> Iterator[range]:
    for node in statements:
        if isinstance(node, ast.ClassDef):
            yield from _in_python(node.body)
        elif any(isinstance(it, ast.FunctionDef | ast.Lambda) for it in ast.walk(node)):
            yield _extent(node)


def _in_rust(text: str) -> Iterator[range]:
    """rustfmt ends a function with a brace that is indented as its first line is."""
    for found in re.finditer(r"^( *)(?:pub\S* )?(?:const )?fn (?s:.*?)^\1}$", text, re.MULTILINE):
        first = text.count("\n", 0, found.start()) + 1
        yield range(first, first + found[0].count("\n") + 1)
