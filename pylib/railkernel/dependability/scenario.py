"""The rates and the modules of a scenario of two trains."""

from dataclasses import dataclass, fields

from railkernel.dependability import profund
from railkernel.dependability.petri.net import Net
from railkernel.errors import input_error

LEAST_RATE, GREATEST_RATE = 1e-30, 1e9
_RATES = ("lambda_s", "lambda_v", "mu_s", "mu_v", "interlocking")


@dataclass(frozen=True)
class HazardScenario:
    """Two trains that locate themselves, by default on opposing courses. Rates are per hour.

    The defaults are those of Dodinoiu, Geffert, Lan and Becker (2021).

    Raises:
        InputError: If a value lies outside 1e-30 to 1e9. `lambda_s`, `lambda_v` and `interlocking`
            may also be 0. Also if a module lacks a place, or a rate is set that no module has.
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

    restart_s: float = profund.RESTART_S
    """The mean time that a stopped train needs to go on once the alarm is over, in seconds."""
    traffic: Net | None = None
    """Each train's module, if not `profund.traffic()`. See `profund.following_traffic()`."""
    localisation: Net | None = None
    """The module of each train's position, if not `profund.localisation()`."""

    def __repr__(self) -> str:
        given = ((it, getattr(self, it.name)) for it in fields(self))
        named = (f"{field.name}={value!r}" for field, value in given if value != field.default)
        return f"HazardScenario({', '.join(named)})"

    def __post_init__(self) -> None:
        for name, value in figures_of(self).items():
            may_be_zero = name in ("lambda_s", "lambda_v", "interlocking")
            if not (LEAST_RATE <= value <= GREATEST_RATE or (may_be_zero and value == 0)):
                span = f"{'0 or ' if may_be_zero else ''}from {LEAST_RATE:g} to {GREATEST_RATE:g}"
                raise input_error("bad-value", f"{name} must be {span}, not {value:g}")
        if self.traffic is not None or self.localisation is not None:
            profund.check_modules(*(modules := self._modules()))
            defaults = {"lambda_s": 0, "lambda_v": 0} | {
                it: getattr(HazardScenario, it) for it in _RATES[2:]
            }
            for name in _RATES:
                is_used = any(name in module.parameters for module in modules)
                if not is_used and getattr(self, name) != defaults[name]:
                    message = f"{name} is set, but neither module has such a parameter"
                    raise input_error(
                        "contradiction", message, help=f"leave it at {defaults[name]:g}"
                    )

    def _modules(self, *, is_settled: bool = False) -> tuple[Net, Net]:
        return (
            self.traffic or profund.traffic(),
            self.localisation or profund.localisation(is_settled=is_settled),
        )

    @property
    def title(self) -> str:
        """The scenario's name in charts."""
        return "Opposing movement" if self.traffic is None else f"Traffic: {self.traffic.name}"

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
            The net of `profund.opposing_movement`, or of the given modules, with these rates.
        """
        name = "opposing_movement" if self.traffic is None else self.traffic.name
        net = profund.two_trains(name, *self._modules(is_settled=is_settled))
        # A stop lasts for the rest of the alarm and the restart, and is sped up as the traffic is.
        restart = self.factor / (1 / self.mu_v + self.restart_s / 3600)
        rates = {it: getattr(self, it) for it in _RATES}
        return net.with_parameters(rates, step=self.step_s / 3600, restart=restart)


def figures_of(scenario: HazardScenario) -> dict[str, float]:
    """A scenario's fields without its modules."""
    modules = ("traffic", "localisation")
    return {name: value for name, value in vars(scenario).items() if name not in modules}


Scenario = HazardScenario
"""The older name of `HazardScenario`."""
