"""Bearer tokens and their roles. The file holds only their hashes."""

import hashlib
import json
import secrets
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from railkernel._io import PathLike, read_file, write_file
from railkernel.formats.parsing.documents import checked, read_toml
from railkernel.formats.parsing.text import decode
from railkernel.model.record import Name, Record, require_unique

_ROLE = r"^(plans|timetable|facts|rules|deliver:\S(.{0,198}\S)?)$"


class Token(Record):
    name: Name
    sha256: Annotated[str, StringConstraints(pattern="^[0-9a-f]{64}$")]
    roles: Annotated[
        tuple[Annotated[str, StringConstraints(pattern=_ROLE)], ...], Field(min_length=1)
    ]


class Tokens(Record):
    version: Literal[1] = 1
    token: tuple[Token, ...] = ()

    @model_validator(mode="after")
    def _are_distinct(self) -> Self:
        require_unique("token", (it.name for it in self.token))
        require_unique("the hash", (it.sha256 for it in self.token))
        return self


def hashed(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def read_tokens(path: PathLike) -> Tokens:
    return read_file(path, lambda data: checked(Tokens, read_toml(data)))


def add_token(path: Path, name: str, roles: list[str]) -> str:
    """Returns the secret, which is stored nowhere."""
    secret = secrets.token_urlsafe(32)
    fields = {"name": name, "sha256": hashed(secret), "roles": roles}
    checked(Token, fields)
    lines = (f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in fields.items())
    before = read_file(path, decode) if path.exists() else "version = 1\n"
    text = f"{before}\n[[token]]\n{''.join(lines)}".encode()
    checked(Tokens, read_toml(text))
    write_file(path, text)
    return secret
