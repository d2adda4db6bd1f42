"""MkDocs hooks: they add the README, CONTRIBUTING and the API reference to the manual's pages."""

import re
from importlib import import_module
from pathlib import Path
from types import ModuleType

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2]
PACKAGES = ("", "model", "dispatch", "onboard", "dependability")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the pages that are not files in `docs`."""
    pages = {"index.md": _from_root("README.md"), "contributing.md": _from_root("CONTRIBUTING.md")}
    for name in PACKAGES:
        package = import_module(f"railkernel.{name}".rstrip("."))
        pages[f"api/{name or 'railkernel'}.md"] = _api_page(package)
    for path, text in pages.items():
        files.append(File.generated(config, path, content=text))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """Turn links to files that the site does not hold, such as tests, into their text."""
    markdown = markdown.replace("](../README.md", "](index.md")
    markdown = markdown.replace("](../CONTRIBUTING.md", "](contributing.md")
    return re.sub(r"\[([^\]]*)\]\(\.\./[^)]*\)", r"\1", markdown)


def _from_root(name: str) -> str:
    """A page of the repository's root, with its links as seen from `docs`."""
    text = (ROOT / name).read_text(encoding="utf-8")
    return re.sub(r"\]\((?!https?:|#)", "](../", text).replace("](../docs/", "](")


def _api_page(package: ModuleType) -> str:
    """One entry for each public name. A second name for the same thing points to the first."""
    lines = [f"# {package.__name__}", (package.__doc__ or "").splitlines()[0]]
    for name in sorted(package.__all__, key=str.casefold):
        value = getattr(package, name)
        own = getattr(value, "__name__", name)
        if own != name and own in package.__all__ and getattr(package, own) is value:
            lines += [f"## `{name}`", f"Another name for [`{own}`][{package.__name__}.{own}]."]
        else:
            lines.append(f"::: {package.__name__}.{name}")
    return "\n\n".join(lines)
