"""Puts the service together."""

import json
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import asdict
from datetime import date, timedelta
from importlib.metadata import version

from railkernel._arguments import require_type
from railkernel._io import PathLike
from railkernel.errors import InputError, Problem, Undecided, needing
from railkernel.gate.gate import Gate
from railkernel.report.gate.signaller import signaller_page
from railkernel.service.background import BackgroundChecker
from railkernel.service.tokens import TokenFile

with needing("server"):
    from fastapi import FastAPI, Request, Response
    from fastapi.exceptions import RequestValidationError
    from fastapi.responses import HTMLResponse
    from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest
    from starlette.exceptions import HTTPException
    from starlette.requests import ClientDisconnect

    from railkernel.service import metrics, plan_routes, register_routes
    from railkernel.service.schemas import failing

_STATUSES = {"not-owner": 403, "superseded": 409, "ahead-of-log": 409, "tampered": 500}
_CODES = {401: "unauthorised", 403: "forbidden", 413: "limit", 429: "limit"}


def create_app(
    gate: Gate,
    *,
    tokens: PathLike | None = None,
    generate: bool = False,
    lead: timedelta = timedelta(minutes=10),
    most_bytes: int = 256 << 20,
    max_bytes: int | None = None,
    max_lag: timedelta = timedelta(seconds=10),
) -> FastAPI:
    """Make the gate's HTTP service, as an ASGI application. It needs the extra `server`.

    While it runs, it checks plans again after each change and before each departure.

    Args:
        gate: The gate to serve.
        tokens: The file that `add_token` writes. Without it, nothing can be written. A change to it
            counts at once.
        generate: After each change, plan whatever lacks a plan.
        lead: How long before a departure its plan is checked.
        most_bytes: The older name of `max_bytes`.
        max_bytes: The largest body of a request; 256 MiB if left out.
        max_lag: How long a plan may wait for its recheck before `/readyz` fails.

    Returns:
        A FastAPI application, for uvicorn or another ASGI server.

    Raises:
        InputError: The file of tokens cannot be read.
        TypeError: `gate` is not a `Gate`.
    """
    require_type("gate", gate, Gate, help="open a database with Gate(...)")
    checker, registry = BackgroundChecker(gate, lead, generate=generate), CollectorRegistry()

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        checker.start()
        yield
        checker.stop()

    # The interactive documentation would load scripts from elsewhere.
    app = FastAPI(
        title="railkernel gate",
        version=version("railkernel"),
        lifespan=lifespan,
        docs_url=None,
        redoc_url=None,
        responses=failing(503),
    )
    app.state.tokens = TokenFile(tokens)
    app.state.max_bytes = most_bytes if max_bytes is None else max_bytes
    app.include_router(plan_routes.routes(gate))
    app.include_router(register_routes.routes(gate.register))
    for kind in (InputError, Undecided, HTTPException, RequestValidationError, ClientDisconnect):
        app.add_exception_handler(kind, _refusal)
    registry.register(metrics.Stored(gate, checker))
    app.add_middleware(metrics.Timing, registry=registry)

    @app.get("/", response_class=HTMLResponse, responses=failing(400))
    def page(day: date | None = None) -> HTMLResponse:
        """For the signaller: which trains are manual, and why."""
        return HTMLResponse(signaller_page(gate, day), headers={"Cache-Control": "no-store"})

    @app.get("/healthz")
    async def healthz() -> dict[str, str]:
        """The process is alive."""
        return {"status": "ok"}

    @app.get("/readyz")
    def readyz() -> dict[str, str]:
        """The database answers, and the checks in the background neither fail nor lag."""
        if checker.is_behind(max_lag):
            raise Undecided("plans are out of service, and their recheck has fallen behind")
        if checker.failure:
            raise Undecided("the checks in the background fail; see the service's log")
        return {"status": "ready"}

    @app.get("/metrics", response_class=Response)
    def prometheus() -> Response:
        return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)

    return app


async def _refusal(_: Request, error: Exception) -> Response:
    status, headers = 400, None
    if isinstance(error, InputError):
        status, problems = _STATUSES.get(error.problems[0].code, 400), list(error.problems[:100])
    elif isinstance(error, RequestValidationError):
        places = ((it["msg"], ".".join(map(str, it["loc"]))) for it in error.errors())
        problems = [Problem("bad-value", message, place=place) for message, place in places]
    elif isinstance(error, HTTPException):
        status, headers = error.status_code, error.headers
        problems = [Problem(_CODES.get(status, "unknown-name"), error.detail)]
    elif isinstance(error, Undecided):
        status, problems = 503, [Problem("undecided", str(error))]
    else:
        problems = [Problem("syntax", "the request broke off")]
    # ASCII escapes carry whatever a message quotes, even a lone surrogate.
    body = json.dumps({"errors": [asdict(it) for it in problems]})
    return Response(body, status, headers, "application/json")
