"""The railways behind `railkernel demo`. Their places and trains are made up."""

from typing import TYPE_CHECKING

from railkernel._lazy import exports

if TYPE_CHECKING:
    from railkernel.examples.demo import write_demo

__all__ = ["write_demo"]

if not TYPE_CHECKING:
    __getattr__, __dir__ = exports(__name__, {"examples.demo": "write_demo"})
