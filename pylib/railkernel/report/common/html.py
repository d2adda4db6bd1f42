"""Pages with nothing to fetch. Every template extends `page.html`.

A page runs only the shipped files that it lists as `scripts`: its policy names their hashes.
"""

import json
import os
import re
from base64 import b64encode
from collections.abc import Callable, Mapping
from functools import lru_cache
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

if TYPE_CHECKING:
    from jinja2 import Environment

_TEMPLATES = Path(__file__).parents[1] / "templates"


def render(
    template: str,
    values: Mapping[str, Any],
    filters: Mapping[str, Callable[..., Any]] | None = None,
) -> str:
    """Fill in a template, escaping every value.

    The filter `picture` turns the bytes of an SVG into the `src` of an image.
    """
    return _environment(tuple((filters or {}).items())).get_template(template).render(values)


class Embedded:
    """Data for a page's scripts, turned into JSON at once so that its objects can go.

    A template writes it as `{{ it }}`, and `encoded` puts it in. A page may hold tens of megabytes
    of it, which as part of the text would be copied at each step.
    """

    def __init__(self, data: object) -> None:
        self.mark = os.urandom(16).hex()
        self.json = json.dumps(data, separators=(",", ":"), check_circular=False).encode()
        for sign in b"<>&'":
            self.json = self.json.replace(bytes([sign]), b"\\u%04x" % sign)

    def __str__(self) -> str:
        return self.mark


def encoded(page: str, *embedded: Embedded) -> bytes:
    """A rendered page as UTF-8, with its data."""
    parts = re.split(f"({'|'.join(it.mark for it in embedded)})", page)
    by_mark = {it.mark: it.json for it in embedded}
    return b"".join(by_mark.get(part) or part.encode() for part in parts)


def prepare(*templates: str) -> None:
    """Compile templates that use no filters of their own, ahead of their first use."""
    for template in templates:
        _environment(()).get_template(template)


@lru_cache(maxsize=8)
def _environment(filters: tuple[tuple[str, Callable[..., Any]], ...]) -> "Environment":
    """The templates with these filters. Each is compiled once, when it is first used."""
    from railkernel.report.common.templates import environment

    return environment(dict(filters, picture=_picture, script=_script, script_hash=_script_hash))


def _picture(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + b64encode(svg).decode()


def _script(name: str) -> Markup:
    return Markup((_TEMPLATES / name).read_text("utf-8"))


def _script_hash(name: str) -> str:
    return "sha256-" + b64encode(sha256(_script(name).encode()).digest()).decode()
