"""Turns each frame into a reaction."""

import math

from railkernel._kernel import onboard as kernel
from railkernel.engine import Engine, check_engine, decide
from railkernel.onboard import plain
from railkernel.onboard.parameters import Parameters, parameters_or_default
from railkernel.onboard.reaction import BRAKES, Reaction
from railkernel.reference.zones import cycle
from railkernel.reference.zones.frame import Box, Frame, ObjectAssessment
from railkernel.reference.zones.rules import Dimensions, Response


class Watch:
    """The engines behind a monitor, and their memories. The supervisor uses it directly."""

    def __init__(self, parameters: Parameters, engine: Engine) -> None:
        check_engine(engine)
        self.parameters, self.engine = parameters, engine
        self._kernel = kernel.ObstacleMonitor(parameters)
        self._memory = cycle.Memory()

    def decide(
        self, frame: Frame | None, now_s: float, halt_at_m: float
    ) -> tuple[Reaction, float | None]:
        """The reaction to a frame, and the speed to keep to before a buffer stop."""
        if self.engine != "rust":
            frame = plain.frame(frame)
        given = frame, now_s, halt_at_m
        verdict = decide(self.engine, lambda: self._rust(*given), lambda: self._python(*given))
        position_m = float(frame.position_m) if frame and verdict.size else None
        within_m = verdict.stop_within_m
        reaction = Reaction(
            brake=BRAKES[verdict.response.brake],
            horn=verdict.response.horn,
            report=verdict.response.report,
            stop_at_m=None if within_m is None or position_m is None else position_m + within_m,
            objects=tuple(verdict.assessments),
            hazards=tuple(verdict.hazards),
            dimensions=verdict.size,
            path_m=verdict.path_m,
            time_s=now_s,
            position_m=position_m,
        )
        return reaction, verdict.creep_mps

    def _python(self, frame: Frame | None, now_s: float, halt_at_m: float) -> cycle.Verdict:
        self._memory, verdict = cycle.decide(self.parameters, self._memory, frame, now_s, halt_at_m)
        return verdict

    def _rust(self, frame: Frame | None, now_s: float, halt_at_m: float) -> cycle.Verdict:
        try:
            answer = self._kernel.decide(frame, now_s, halt_at_m)
        except TypeError:
            # Raised before the kernel has looked at the frame. Most frames are spared this copy.
            answer = self._kernel.decide(plain.frame(frame), now_s, halt_at_m)
        response, within_m, hazards, rows, size, path_m, creep_mps = answer
        assessments = [
            ObjectAssessment(name, zone, box and Box._make(box), *rest)
            for name, zone, box, *rest in rows
        ]
        dimensions = Dimensions(*size) if size else None
        return cycle.Verdict(
            Response(*response), within_m, hazards, assessments, dimensions, path_m, creep_mps
        )


class ObstacleMonitor:
    """Decides, frame after frame, which objects are in a zone and how the train must react.

    It follows objects from one frame to the next, so use one monitor for one train. It says what
    each frame calls for; `Supervisor` keeps the brake on afterwards.

    Args:
        parameters: The figures of the train and its sensors; the defaults if left out.
        engine: Who decides: the `"rust"` kernel, the `"python"` reference, or `"both"`, which must
            agree.
    """

    def __init__(self, parameters: Parameters | None = None, *, engine: Engine = "rust") -> None:
        self._watch = Watch(parameters_or_default(parameters), engine)

    def update(self, frame: Frame | None, now_s: float) -> Reaction:
        """Decide on the next frame. Call it once in every cycle.

        A missing or late frame, or a figure that is no number, raises nothing: it brings the
        emergency brake, and is named in `Reaction.hazards`.

        Args:
            frame: What the sensors see, or `None` if no frame came.
            now_s: The present time, on the same clock as `frame.time_s`.

        Returns:
            The brake, horn and report that the frame calls for, and the zone of each object.

        Raises:
            EngineDisagreement: With `engine="both"`, if the two decide differently.
        """
        return self._watch.decide(frame, plain.number(now_s), math.nan)[0]

    def see(self, frame: Frame | None, now_s: float) -> Reaction:
        """Another name for `update`."""
        return self.update(frame, now_s)

    def __repr__(self) -> str:
        return f"<ObstacleMonitor on the {self._watch.engine} engine>"


Lookout = ObstacleMonitor
"""Another name for `ObstacleMonitor`."""
