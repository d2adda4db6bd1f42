"""Pages with nothing to fetch. Every template extends `page.html`.

A page runs only the shipped files that it lists as `scripts`: its policy names their hashes.
"""

from base64 import b64encode
from collections.abc import Callable, Mapping
from hashlib import sha256
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup


def render(
    template: str,
    values: Mapping[str, Any],
    filters: Mapping[str, Callable[..., Any]] | None = None,
) -> str:
    """Fill in a template, escaping every value.

    The filter `picture` turns the bytes of an SVG into the `src` of an image.
    """
    templates = Environment(
        loader=PackageLoader("railkernel.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(
        filters or {}, picture=_picture, script=_script, script_hash=_script_hash
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return templates.get_template(template).render(values)


def _picture(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + b64encode(svg).decode()


def _script(name: str) -> Markup:
    return Markup(files("railkernel.report").joinpath("templates", name).read_text("utf-8"))


def _script_hash(name: str) -> str:
    return "sha256-" + b64encode(sha256(_script(name).encode()).digest()).decode()
