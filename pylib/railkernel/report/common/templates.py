"""The Jinja2 environment. The templates of the planning report come already compiled.

Compiling them takes a tenth of a small job. An entry of `templates.json` is filed under the hash of
its template's name, text and options, and is used only by the release of Jinja2 that wrote it.
`python -m railkernel.report.common.templates` writes the file anew.
"""

import json
from collections.abc import Callable, Mapping
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import jinja2

FOLDER = Path(__file__).parents[1] / "templates"
STORE = Path(__file__).with_suffix(".json")
STORED = ("planning.html", "page.html", "map.html", "conflict_list.html", "style.css")

_OPTIONS: dict[str, Any] = {
    "autoescape": True,
    "lstrip_blocks": True,
    "optimized": False,
    "trim_blocks": True,
}
_RELEASE = str(vars(jinja2).get("__version__"))


class _Loader(jinja2.FileSystemLoader):
    def load(
        self, environment: jinja2.Environment, name: str, globals: Any = None
    ) -> jinja2.Template:
        """The template, from its stored code if that is current."""
        stored = _stored()
        code = stored.get(key_of(name)) if name in STORED and stored["jinja2"] == _RELEASE else None
        if code is None:
            return super().load(environment, name, globals)
        compiled = compile(code, name, "exec")
        return environment.template_class.from_code(environment, compiled, globals or {})


def environment(filters: Mapping[str, Callable[..., Any]]) -> jinja2.Environment:
    """The shipped templates with these filters. Every value is escaped, and none may be missing."""
    built = jinja2.Environment(loader=_Loader(FOLDER), undefined=jinja2.StrictUndefined, **_OPTIONS)
    built.filters.update(filters)
    built.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return built


def key_of(name: str) -> str:
    """What a template's code is filed under."""
    return sha256(f"{name}\0{_OPTIONS}\0{_text(name)}".encode()).hexdigest()


def _text(name: str) -> str:
    return (FOLDER / name).read_text("utf-8")


@cache
def _stored() -> dict[str, str]:
    return dict(json.loads(STORE.read_bytes()))


def _write_store() -> None:
    # A template's code says that it calls a filter, not what the filter does.
    compiler = environment(dict.fromkeys(("picture", "script", "script_hash"), str))
    codes = {key_of(it): compiler.compile(_text(it), it, it, raw=True) for it in STORED}
    STORE.write_text(json.dumps({"jinja2": _RELEASE} | codes, indent=0) + "\n", encoding="utf-8")


if __name__ == "__main__":
    _write_store()
