"""Turns each frame into a reaction."""

from railkernel._kernel import onboard as kernel
from railkernel.engine import Engine, check_engine, decide
from railkernel.onboard import plain
from railkernel.onboard.parameters import Parameters, parameters_or_default
from railkernel.onboard.reaction import BRAKES, Reaction
from railkernel.reference.zones import cycle
from railkernel.reference.zones.frame import Box, Frame, ObjectAssessment
from railkernel.reference.zones.rules import Dimensions, Response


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
        check_engine(engine)
        self._parameters = parameters_or_default(parameters)
        self._engine = engine
        self._kernel = kernel.Lookout(self._parameters)
        self._memory = cycle.Memory(None, {})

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
        now_s = plain.number(now_s)
        if self._engine != "rust":
            frame = plain.frame(frame)
        verdict = decide(
            self._engine, lambda: self._rust(frame, now_s), lambda: self._python(frame, now_s)
        )
        position_m = float(frame.position_m) if frame and verdict.size else None
        within_m = verdict.stop_within_m
        return Reaction(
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

    def see(self, frame: Frame | None, now_s: float) -> Reaction:
        """Another name for `update`."""
        return self.update(frame, now_s)

    def __repr__(self) -> str:
        return f"<ObstacleMonitor on the {self._engine} engine>"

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
        assessments = [
            ObjectAssessment(name, zone, box and Box._make(box), *rest)
            for name, zone, box, *rest in rows
        ]
        dimensions = Dimensions(*size) if size else None
        return cycle.Verdict(
            Response(*response), within_m, hazards, assessments, dimensions, path_m
        )


Lookout = ObstacleMonitor
"""Another name for `ObstacleMonitor`."""
