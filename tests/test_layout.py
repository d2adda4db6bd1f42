"""The folders show what is trusted."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import grimp

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "pylib/railkernel/reference"


def imported_by(file):
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield "." * node.level + (node.module or "")


def test_the_reference_imports_only_itself_and_the_standard_library():
    foreign = {
        (file.name, name)
        for file in REFERENCE.rglob("*.py")
        for name in imported_by(file)
        if name.split(".")[0] not in sys.stdlib_module_names
        and name.split(".")[:2] != ["railkernel", "reference"]
    }
    assert foreign == set()


def test_the_reference_loads_where_no_package_is_installed():
    source = REFERENCE.parents[1]
    modules = [
        ".".join(it.relative_to(source).with_suffix("").parts) for it in REFERENCE.rglob("*.py")
    ]
    script = f"import sys; sys.path.insert(0, {str(source)!r}); import {', '.join(modules)}\n"
    script += "assert 'railkernel._kernel' not in sys.modules"
    subprocess.run([sys.executable, "-S", "-I", "-c", script], check=True)


def test_the_reference_mirrors_the_kernel():
    def folders(path):
        return {it.name for it in path.iterdir() if it.is_dir() and it.name != "__pycache__"}

    assert folders(REFERENCE) == folders(ROOT / "kernel-rs/core/src") | {"railway"}
    assert (ROOT / "kernel-rs/compile/src").is_dir()


def test_no_modules_import_each_other():
    """A package's `__init__` only names what it exports, and loads none of it."""
    graph = grimp.build_graph("railkernel", cache_dir=None)
    modules = {name for name in graph.modules if not graph.find_children(name)}
    imports = {name: graph.find_modules_directly_imported_by(name) & modules for name in modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(modules)
