"""The rates of the opposing-movement scenario."""

from dataclasses import dataclass

from railkernel.dependability import profund
from railkernel.dependability.petri.net import Net
from railkernel.errors import input_error

LEAST_RATE, GREATEST_RATE = 1e-30, 1e9


@dataclass(frozen=True)
class HazardScenario:
    """The rates of two opposing trains that locate themselves. All are per hour.

    The defaults are those of Dodinoiu, Geffert, Lan and Becker (2021).

    Raises:
        InputError: If a value lies outside 1e-30 to 1e9. `lambda_s`, `lambda_v` and `interlocking`
            may also be 0.
    """

    lambda_s: float
    """λS: the rate at which a position starts to mislead."""
    lambda_v: float
    """λV: the rate at which an alarm is raised, which makes the position unavailable."""
    mu_s: float = profund.RECOVERY_PER_HOUR
    """μS: the rate at which a position stops misleading."""
    mu_v: float = profund.RECOVERY_PER_HOUR
    """μV: the rate at which an alarm ends."""
    interlocking: float = profund.INTERLOCKING_PER_HOUR
    """The rate of wrong movement authorities while a train is at the danger point."""
    trains_per_hour: float = 4.0
    """How many trains come in each direction."""
    step_s: float = profund.STEP_S
    """The length of each of the four steps of the net's cycle, in seconds."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            may_be_zero = name in ("lambda_s", "lambda_v", "interlocking")
            if not (LEAST_RATE <= value <= GREATEST_RATE or (may_be_zero and value == 0)):
                span = f"{'0 or ' if may_be_zero else ''}from {LEAST_RATE:g} to {GREATEST_RATE:g}"
                raise input_error("bad-value", f"{name} must be {span}, not {value:g}")

    @property
    def cycle_h(self) -> float:
        """The time from one meeting of trains in the net to the next, in hours."""
        return len(profund.PHASES) * self.step_s / 3600

    @property
    def factor(self) -> float:
        """How many times more often trains meet in the net than on the line: 2250 by default."""
        return 1 / (self.cycle_h * self.trains_per_hour)

    def net(self, *, is_settled: bool = False) -> Net:
        """Build the scenario's Petri net, with time in hours.

        Args:
            is_settled: Start each measurement in a state drawn from its long-run distribution, not
                safe and trusted. A simulation then needs no warm-up.

        Returns:
            The net of `profund.opposing_movement`, with these rates.
        """
        names = ("lambda_s", "lambda_v", "mu_s", "mu_v", "interlocking")
        net = profund.opposing_movement(is_settled=is_settled)
        return net.with_parameters({it: getattr(self, it) for it in names}, step=self.step_s / 3600)


Scenario = HazardScenario
"""The older name of `HazardScenario`."""
