"""Pages with no script and nothing to fetch. Every template extends `page.html`."""

from base64 import b64encode
from collections.abc import Callable, Mapping
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined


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
    templates.filters.update(filters or {}, picture=_picture)
    return templates.get_template(template).render(values)


def _picture(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + b64encode(svg).decode()
