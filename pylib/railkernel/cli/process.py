"""Spares a command's process the work that only a long-lived program would gain from."""

import atexit
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import Any

_PLUGIN_LOADER = "pydantic.plugin._loader"


@contextmanager
def short_lived() -> Iterator[None]:
    """Run a block that ends the process."""
    _collect_seldom()
    _without_plugins()
    try:
        yield
    except SystemExit as end:
        # Its traceback holds the command's data, which takes seconds to free on a national day. A
        # cycle keeps that until the system takes it back. A database is left to close in order.
        if "sqlalchemy" not in sys.modules:
            vars(end)["itself"] = end
        raise


def _collect_seldom() -> None:
    def settle(phase: str, counts: Any) -> None:
        # Large inputs are millions of long-lived objects, which need no frequent visit.
        gc.set_threshold(50_000, 20, 20)
        gc.callbacks.remove(settle)

    # A small job ends before the first collection, and no job needs one when the process ends.
    gc.set_threshold(500_000, 20, 20)
    gc.callbacks.append(settle)
    atexit.register(gc.freeze)


class _NoPlugins(ModuleType):
    """Stands in for pydantic's loader of plugins. Anything else is left to the real one."""

    def get_plugins(self) -> tuple[()]:
        return ()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if sys.modules.get(_PLUGIN_LOADER) is self:
            del sys.modules[_PLUGIN_LOADER]
        return getattr(import_module(_PLUGIN_LOADER), name)


def _without_plugins() -> None:
    """No command uses one. With `PYDANTIC_DISABLE_PLUGINS`, the means to find them still load."""
    sys.modules.setdefault(_PLUGIN_LOADER, _NoPlugins(_PLUGIN_LOADER))
