"""The work that nobody asks for: checks after a change and before a departure."""

import logging
import threading
import time
from datetime import timedelta

from railkernel.errors import printable
from railkernel.gate.gate import Gate, parts_of
from railkernel.gate.generating import work_off
from railkernel.gate.rechecking import waiting_since_ms
from railkernel.model.extent import MILLISECOND

_PAUSE_S = 0.5
_log = logging.getLogger("railkernel")


class BackgroundChecker:
    """A thread that checks plans after changes and before departures.

    What is due is in the database, so a restart or a second process carries on.
    """

    def __init__(self, gate: Gate, lead: timedelta, *, generate: bool) -> None:
        self._gate, self._lead, self._generates = gate, lead, generate
        self._stopping, self._woken = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="railkernel-checker", daemon=True)
        self.failure: str | None = None
        self.last_round = 0.0

    def start(self) -> None:
        """Start the thread. A change through the same gate wakes it at once."""
        parts_of(self._gate).database.watchers.append(self._woken.set)
        self._thread.start()

    def stop(self) -> None:
        """Ask the thread to end, and wait up to ten seconds for it."""
        parts_of(self._gate).database.watchers.remove(self._woken.set)
        self._stopping.set()
        self._woken.set()
        self._thread.join(10)

    def is_behind(self, max_lag: timedelta) -> bool:
        """Whether a plan has waited too long for its recheck, or waits while nothing runs."""
        parts = parts_of(self._gate)
        with parts.database.reading() as connection:
            since_ms = waiting_since_ms(connection)
        if since_ms is None:
            return False
        return not self._thread.is_alive() or (parts.now_ms() - since_ms) * MILLISECOND > max_lag

    def _run(self) -> None:
        while not self._stopping.is_set():
            try:
                self._round()
                self.failure, self.last_round = None, time.time()
            except Exception as error:
                if self.failure != (failure := printable(f"{type(error).__name__}: {error}")):
                    _log.error("the checks in the background fail: %s", failure)
                self.failure = failure
            self._woken.wait(_PAUSE_S)
            self._woken.clear()

    def _round(self) -> None:
        self._gate.check_departures(self._lead)
        self._gate.recheck()
        if self._generates:
            work_off(parts_of(self._gate), None)
