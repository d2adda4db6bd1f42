"""Bearer tokens and their roles. The file holds only their hashes."""

import hashlib
import json
import logging
import os
import re
import secrets
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from railkernel._io import PathLike, read_file, write_file
from railkernel.errors import InputError, Problem, printable, require_known
from railkernel.formats.parsing.documents import checked, read_toml
from railkernel.formats.parsing.text import decode
from railkernel.model.record import Name, Record, require_unique

_ROLE = r"^(plans|timetable|facts|rules|settings|deliver:\S(.{0,198}\S)?)$"
_TABLE = re.compile(r"^[ \t]*\[\[.*?(?=^[ \t]*\[\[|\Z)", re.MULTILINE | re.DOTALL)
_log = logging.getLogger("railkernel")


class Token(Record):
    """A token's holder, the hash of its secret, and what it may write."""

    name: Name
    sha256: Annotated[str, StringConstraints(pattern="^[0-9a-f]{64}$")]
    roles: Annotated[
        tuple[Annotated[str, StringConstraints(pattern=_ROLE)], ...], Field(min_length=1)
    ]


class Tokens(Record):
    """The content of a file of tokens."""

    version: Literal[1] = 1
    token: tuple[Token, ...] = ()

    @model_validator(mode="after")
    def _are_distinct(self) -> Self:
        require_unique("token", (it.name for it in self.token))
        require_unique("the hash", (it.sha256 for it in self.token))
        return self


def hashed(secret: str) -> str:
    """The SHA-256 of a secret, as the file holds it."""
    return hashlib.sha256(secret.encode()).hexdigest()


def read_tokens(path: PathLike) -> Tokens:
    """Read and check a file of tokens."""
    return read_file(path, lambda data: checked(Tokens, read_toml(data)))


def add_token(path: PathLike, name: str, roles: Iterable[str]) -> str:
    """Make a bearer token for the HTTP service, and add its hash to a file of tokens.

    Args:
        path: The TOML file. It is created if there is none.
        name: Who holds the token. The log records this as the author.
        roles: What it may write: `plans`, `timetable`, `facts`, `rules`, `settings` or
            `deliver:OWNER`.

    Returns:
        The secret, which is stored nowhere.

    Raises:
        InputError: The name is taken, a role does not exist, or the file cannot be used.
    """
    path, roles = Path(path), [roles] if isinstance(roles, str) else list(roles)
    secret = secrets.token_urlsafe(32)
    fields = {"name": name, "sha256": hashed(secret), "roles": roles}
    checked(Token, fields)
    lines = (f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in fields.items())
    before = read_file(path, decode) if path.exists() else "version = 1\n"
    text = f"{before}\n[[token]]\n{''.join(lines)}".encode()
    checked(Tokens, read_toml(text))
    write_file(path, text)
    return secret


def revoke_token(path: PathLike, name: str) -> None:
    """Remove a token from a file of tokens. A running service refuses it from the next request on.

    Args:
        path: The TOML file.
        name: Who holds the token.

    Raises:
        InputError: There is no such token, or the file cannot be used.
    """
    tokens, text = read_tokens(path).token, read_file(path, decode)
    require_known("token", name, [it.name for it in tokens])
    wanted = tuple(it for it in tokens if it.name != name)
    for table in _TABLE.finditer(text):
        # Comments stay, as they may be about the next token.
        comments = "".join(it for it in table[0].splitlines(True) if it.lstrip().startswith("#"))
        left = f"{text[: table.start()]}{comments}{text[table.end() :]}".encode()
        if checked(Tokens, read_toml(left)).token == wanted:
            write_file(Path(path), left)
            return
    message = f"token {name} is not a [[token]] table of its own"
    raise InputError(Problem("syntax", message, os.fspath(path), help="remove it by hand"))


class TokenFile:
    """The tokens that a file holds now. While it cannot be read, there are none."""

    def __init__(self, path: PathLike | None) -> None:
        self._path = path
        if path:
            read_tokens(path)

    def by_hash(self) -> Mapping[str, Token]:
        """Read the file again, so that a change counts at once."""
        try:
            return _by_hash(Path(self._path).read_bytes()) if self._path else {}
        except OSError:
            return {}


@lru_cache(maxsize=8)
def _by_hash(data: bytes) -> Mapping[str, Token]:
    try:
        return {it.sha256: it for it in checked(Tokens, read_toml(data)).token}
    except InputError as error:
        _log.error("no token is valid until their file is repaired: %s", printable(str(error)))
        return {}
