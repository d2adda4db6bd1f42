"""Turns each frame into a reaction."""

from railkernel._kernel import onboard as kernel
from railkernel.engine import Engine, check_engine, decide
from railkernel.onboard import plain
from railkernel.onboard.parameters import Parameters
from railkernel.onboard.reaction import BRAKES, Reaction
from railkernel.reference.zones import cycle
from railkernel.reference.zones.frame import Box, Frame, Sighting
from railkernel.reference.zones.rules import Dimensions, Response


class Lookout:
    """Follows objects from frame to frame. It says what each frame calls for; `Supervisor` keeps
    the brake on afterwards.
    """

    def __init__(self, parameters: Parameters | None = None, *, engine: Engine = "rust") -> None:
        check_engine(engine)
        self._parameters = parameters or Parameters()
        self._engine = engine
        self._kernel = kernel.Lookout(self._parameters)
        self._memory = cycle.Memory(None, {})

    def see(self, frame: Frame | None, now_s: float) -> Reaction:
        """Call it once in every cycle, with `None` if no frame came."""
        now_s = plain.number(now_s)
        if self._engine != "rust":
            frame = plain.frame(frame)
        it = decide(
            self._engine, lambda: self._rust(frame, now_s), lambda: self._python(frame, now_s)
        )
        position_m = float(frame.position_m) if frame and it.size else None
        within_m = it.stop_within_m
        return Reaction(
            brake=BRAKES[it.response.brake],
            horn=it.response.horn,
            report=it.response.report,
            stop_at_m=None if within_m is None or position_m is None else position_m + within_m,
            objects=tuple(it.sightings),
            hazards=tuple(it.hazards),
            dimensions=it.size,
            path_m=it.path_m,
            time_s=now_s,
            position_m=position_m,
        )

    def _python(self, frame: Frame | None, now_s: float) -> cycle.Verdict:
        self._memory, verdict = cycle.decide(self._parameters, self._memory, frame, now_s)
        return verdict

    def _rust(self, frame: Frame | None, now_s: float) -> cycle.Verdict:
        try:
            answer = self._kernel.decide(frame, now_s)
        except TypeError:
            # Raised before the kernel has looked at the frame. Most frames are spared this copy.
            answer = self._kernel.decide(plain.frame(frame), now_s)
        response, within_m, hazards, rows, size, path_m = answer
        sightings = [Sighting(it[0], it[1], it[2] and Box._make(it[2]), *it[3:]) for it in rows]
        dimensions = Dimensions(*size) if size else None
        return cycle.Verdict(Response(*response), within_m, hazards, sightings, dimensions, path_m)
