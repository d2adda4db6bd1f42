"""Parses rule text, or looks it up among the shipped rules, which come already parsed.

Building the parser takes longer than a small job. An entry of `parsed.json` is filed under the hash
of the grammar and the text that it was parsed from, so it is never served for any other.
`python -m railkernel.criteria.language.parsed` writes the file anew.
"""

import json
from functools import cache
from hashlib import sha256
from pathlib import Path

from railkernel.criteria.language.syntax import Entry, Tree, statements_of

STORE = Path(__file__).with_name("parsed.json")


def parse(text: str) -> list[Tree]:
    """The statements of a rules file."""
    return statements_of(_stored().get(_key(text)) or _parsed(text))


def store_text() -> str:
    """What `parsed.json` should hold for the shipped rules as they are."""
    texts = [it.read_text("utf-8") for it in sorted(STORE.parents[1].glob("*.rules"))]
    lines = (f'"{_key(it)}":{json.dumps(_parsed(it), separators=(",", ":"))}' for it in texts)
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _parsed(text: str) -> list[Entry]:
    from railkernel.criteria.language.parser import entries_of

    return entries_of(text)


def _key(text: str) -> str:
    grammar = STORE.with_name("grammar.lark").read_text("utf-8")
    return sha256(f"{grammar}\0{text}".encode(errors="surrogatepass")).hexdigest()


@cache
def _stored() -> dict[str, list[Entry]]:
    return dict(json.loads(STORE.read_bytes()))


if __name__ == "__main__":
    STORE.write_text(store_text(), encoding="utf-8")
