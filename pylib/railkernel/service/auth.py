"""What a request must pass before it is read: its token, its parameters and its size."""

from collections.abc import Mapping
from typing import Annotated

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from railkernel.errors import did_you_mean, input_error, quote_value
from railkernel.service.tokens import Token, hashed

_BEARER = HTTPBearer(auto_error=False, description="A token from `railkernel token`.")


async def _token(
    request: Request, given: Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)]
) -> Token:
    tokens: Mapping[str, Token] = request.app.state.tokens.by_hash()
    # Looking up the hash tells an onlooker nothing of use about the secret.
    token = tokens.get(hashed(given.credentials)) if given else None
    if token is None:
        cause = (
            "a valid bearer token is needed"
            if tokens
            else "this gate has no token, so it is read-only"
        )
        raise HTTPException(401, cause, {"WWW-Authenticate": "Bearer"})
    _refuse_misspelt(request)
    return token


def _refuse_misspelt(request: Request) -> None:
    """A write that ignored `?canel=` or `?valid_until=` would succeed, and do something else."""
    known = [it.alias for it in request.scope["route"].dependant.query_params]
    for name in sorted(request.query_params.keys() - {*known, ""}):
        meant = [it for it in known if len(name) > 2 and it.startswith(name.casefold())]
        if help := f"did you mean {meant[0]}?" if meant else did_you_mean(name, known):
            raise input_error(
                "unknown-name", f"there is no parameter {quote_value(name)}", help=help
            )


Caller = Annotated[Token, Depends(_token)]


def require_role(caller: Token, role: str) -> str:
    """Refuse a caller without this role, or return its name for the log."""
    if role not in caller.roles:
        raise HTTPException(403, f"this token does not have the role {role}")
    return caller.name


async def body_of(request: Request, max_bytes: int | None = None) -> bytes:
    """Read a request's body, and refuse it as soon as it exceeds the limit."""
    limit = min(request.app.state.max_bytes, max_bytes or 2**62)
    too_large = HTTPException(413, f"a body may have at most {limit} bytes here")
    length = request.headers.get("content-length", "")
    if length.isdecimal() and (len(length) > 18 or int(length) > limit):
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit:
            raise too_large
    return bytes(body)
