"""Prometheus metrics. Those of the plans come from the database, and so hold for all processes."""

import time
from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa
from prometheus_client import CollectorRegistry, Histogram
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from railkernel.gate.gate import Gate, parts_of
from railkernel.reference import gate as reference
from railkernel.service.background import BackgroundChecker
from railkernel.storage.tables import head, plans, rejections

_STANDINGS = {"active": reference.ACTIVE, "stale": reference.STALE, "failed": reference.FAILED}


class Stored(Collector):
    """The gauges of the stored plans, the log and the background checks."""

    def __init__(self, gate: Gate, checker: BackgroundChecker) -> None:
        self._gate, self._checker = gate, checker

    def collect(self) -> Iterator[GaugeMetricFamily]:
        """Read the gauges from the database."""
        with parts_of(self._gate).database.reading() as connection:
            by_standing = sa.select(
                plans.c.standing, sa.func.count(plans.c.seq.distinct())
            ).group_by(plans.c.standing)
            counts = {row[0]: row[1] for row in connection.execute(by_standing)}
            rejected = connection.scalar(sa.select(sa.func.count()).select_from(rejections))
            entries = connection.scalar(sa.select(head.c.seq))
        stored = GaugeMetricFamily(
            "railkernel_plans", "Plans with a day of this standing.", labels=["standing"]
        )
        for name, standing in _STANDINGS.items():
            stored.add_metric([name], counts.get(standing, 0))
        yield stored
        for name, text, value in (
            ("rejected_trains", "Trains whose last plan was rejected.", rejected),
            ("log_entries", "Entries in the decision log.", entries),
            ("checks_timestamp_seconds", "When the checks last ran.", self._checker.last_round),
        ):
            yield GaugeMetricFamily(f"railkernel_{name}", text, value)


class Timing:
    """Middleware that times requests, by the route's name, so that no request can add a label."""

    def __init__(self, app: ASGIApp, registry: CollectorRegistry) -> None:
        self._app = app
        self._seconds = Histogram(
            "railkernel_request_seconds", "Requests.", ["route", "status"], registry=registry
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Pass a request on, and record when its answer starts."""
        start = time.perf_counter()

        async def observing(message: Message) -> None:
            if message["type"] == "http.response.start":
                route: Any = scope.get("route")
                name = getattr(route, "name", "none")
                self._seconds.labels(name, message["status"]).observe(time.perf_counter() - start)
            await send(message)

        await self._app(scope, receive, observing)
