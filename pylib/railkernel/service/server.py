"""Runs the application on a socket."""

import socket
import sys
from collections.abc import Callable
from typing import Any

from railkernel.errors import input_error, needing

with needing("server"):
    import uvicorn

MAX_CONNECTIONS = 4096


def run(app: Any, host: str, port: int, on_listening: Callable[[], None]) -> None:
    """Serve an ASGI application until the process is told to stop."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listening = socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        raise input_error(
            "bad-value", f"cannot listen on {host} port {port}: {error.strerror}"
        ) from None
    listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    address = f"[{host}]" if ":" in host else host
    print(f"serving on http://{address}:{listening.getsockname()[1]}", file=sys.stderr, flush=True)
    on_listening()
    config = uvicorn.Config(
        app, log_level="warning", limit_concurrency=MAX_CONNECTIONS, timeout_graceful_shutdown=5
    )
    uvicorn.Server(config).run([listening])
