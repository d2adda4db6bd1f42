"""Obstacle zones, reactions and missions of a driverless train."""

from typing import TYPE_CHECKING

from railkernel._lazy import exports

__all__: list[str] = []

_MODULES: dict[str, str] = {}

if not TYPE_CHECKING:
    __getattr__, __dir__ = exports(__name__, _MODULES)
