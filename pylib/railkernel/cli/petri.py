"""The `petri` commands, which analyse, solve, simulate and draw a net from a file."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railkernel import dependability as dp
from railkernel.cli import simulating as shared
from railkernel.cli.contract import AsJson, EngineName, EngineOption, Exit, print_json, reporting
from railkernel.cli.option_groups import with_option_groups
from railkernel.cli.options import Seed
from railkernel.cli.simulating import MethodName, SimulationOptions, print_result
from railkernel.errors import InputError, input_error, located, printable, quote_value

if TYPE_CHECKING:
    from railkernel.dependability.questions import Question

app = typer.Typer(help="Analyse, solve and simulate stochastic Petri nets.", no_args_is_help=True)

File = Annotated[Path, typer.Argument(metavar="NET", help="A PNML, PIPE or GreatSPN PNPRO file.")]
Name = Annotated[str | None, typer.Option("--net", help="Which net, if the file has several.")]
Set = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="A parameter. Repeatable.")
]
Rate = Annotated[
    float | None, typer.Option(help="Make transitions without a delay exponential, at this rate.")
]
MaxStates = Annotated[int, typer.Option(help="Past this many markings, exit with 3.")]
Reach = Annotated[
    str | None, typer.Option(metavar="EXPR", help="Ask for its probability --within a time.")
]
Within = Annotated[
    float | None, typer.Option(help="The period for --reach, --average or a reward.")
]
Probability = Annotated[
    str | None, typer.Option(metavar="EXPR", help="Ask for its probability or mean --at a time.")
]
At = Annotated[float | None, typer.Option(help="The time for --probability.")]
Average = Annotated[
    str | None, typer.Option(metavar="EXPR", help="Ask for its average --within a period.")
]
Reward = Annotated[
    str | None,
    typer.Option(
        metavar="EXPR", help="Ask what it earns as a rate, --within a period or in the long run."
    ),
]
FiringReward = Annotated[
    list[str] | None,
    typer.Option(
        metavar="TRANSITION=AMOUNT", help="Add this to the reward for each firing. Repeatable."
    ),
]
MeanTimeTo = Annotated[
    str | None, typer.Option(metavar="EXPR", help="Ask for the mean time until it holds.")
]
Steady = Annotated[
    str | None, typer.Option(metavar="EXPR", help="Ask for its long-run probability or mean.")
]
Throughput = Annotated[
    list[str] | None,
    typer.Option(metavar="TRANSITION", help="Ask for its firings per unit of time. Repeatable."),
]
Horizon = Annotated[
    float | None,
    typer.Option(help="The length of a run for a long-run question. By default it is worked out."),
]


def _assignments(given: list[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in given or ():
        name, sign, value = (it.strip() for it in text.partition("="))
        if not (name and sign and value):
            raise input_error("syntax", f"{quote_value(text)} is not NAME=VALUE")
        if name in found:
            raise input_error("duplicate", f"a value for {name} is given more than once")
        found[name] = value
    return found


@dataclass(frozen=True)
class NetOptions:
    """Which net a command works on."""

    file: File
    name: Name = None
    values: Set = None

    @contextmanager
    def opened(self, default_rate: float | None = None) -> Iterator["dp.Net"]:
        """Read the net. Whatever is wrong with it later on is told with the file's name."""
        given, net = _assignments(self.values), dp.read_net(self.file, self.name)
        try:
            yield (net if default_rate is None else net.with_rates(default_rate)).with_parameters(
                given
            )
        except InputError as error:
            raise located(error, file=str(self.file)) from None


@dataclass(frozen=True)
class QuestionOptions:
    """The questions, of which a command takes one."""

    reach: Reach = None
    within: Within = None
    mean_time_to: MeanTimeTo = None
    steady: Steady = None
    throughput: Throughput = None
    probability: Probability = None
    at: At = None
    average: Average = None
    reward: Reward = None
    firing_reward: FiringReward = None

    def question(self) -> "Question":
        """The one question that was asked."""
        is_reward = self.reward is not None or bool(self.firing_reward)
        needs_period = self.reach is not None or self.average is not None
        if needs_period != (self.within is not None) and not is_reward:
            option = "--reach" if self.average is None else "--average"
            raise input_error("missing-field", f"{option} and --within go together")
        if (self.probability is None) != (self.at is None):
            raise input_error("missing-field", "--probability and --at go together")
        asked: list[Question | None] = [
            None if self.reach is None else dp.Reach(self.reach, self.within or 0),
            None if self.mean_time_to is None else dp.MeanTimeTo(self.mean_time_to),
            None if self.steady is None else dp.Steady(self.steady),
            dp.Throughput(*self.throughput) if self.throughput else None,
            None if self.probability is None else dp.Probability(self.probability, self.at or 0),
            None if self.average is None else dp.Average(self.average, self.within or 0),
            dp.Reward(self.reward, _assignments(self.firing_reward), self.within)
            if is_reward
            else None,
        ]
        if len(given := [it for it in asked if it is not None]) != 1:
            message = (
                "ask one question: --reach, --mean-time-to, --steady, --throughput, "
                "--probability, --average or --reward"
            )
            raise input_error("ambiguous" if given else "missing-field", message)
        return given[0]


@app.command()
@with_option_groups
def states(
    source: NetOptions,
    max_states: MaxStates = 20_000_000,
    engine: EngineOption = EngineName.RUST,
    as_json: AsJson = False,
) -> None:
    """Count the markings; find bounds, total and partial deadlocks, and timeless loops."""
    with reporting(as_json), source.opened() as net:
        from railkernel.report.common.console import counting

        with counting("markings") as progress:
            space = dp.explore(net, max_states=max_states, engine=engine.value, progress=progress)
        print_result(space, as_json)


@app.command()
@with_option_groups
def prove(
    source: NetOptions,
    invariant: Annotated[str, typer.Argument(help='Such as "a + b <= 1" or "not deadlock".')],
    time_limit: Annotated[float, typer.Option(min=0, max=1e6, help="Seconds for Z3.")] = 30,
    max_states: MaxStates = 20_000_000,
    engine: EngineOption = EngineName.RUST,
    as_json: AsJson = False,
) -> None:
    """Prove that a condition holds in every reachable marking. Exits with 1 if it does not."""
    with reporting(as_json), source.opened() as net:
        from railkernel.report.common.console import counting

        with counting("markings") as progress:
            proof = dp.prove(
                net,
                invariant,
                time_limit_s=time_limit,
                max_states=max_states,
                engine=engine.value,
                progress=progress,
            )
        print_result(proof, as_json)
        raise typer.Exit(Exit.YES if proof else Exit.NO)


@app.command()
@with_option_groups
def solve(
    source: NetOptions,
    asked: QuestionOptions,
    default_rate: Rate = None,
    max_states: MaxStates = 5_000_000,
    as_json: AsJson = False,
) -> None:
    """Answer one question exactly. EXPR is like "up >= 2 and spare = 0", or "deadlock"."""
    with reporting(as_json):
        from railkernel.report.common.console import counting

        question = asked.question()
        with source.opened(default_rate) as net, counting("markings") as progress:
            answer = dp.solve(net, question, max_states=max_states, progress=progress)
        print_result(answer, as_json)


@app.command()
@with_option_groups
def simulate(
    source: NetOptions,
    asked: QuestionOptions,
    simulation: SimulationOptions,
    default_rate: Rate = None,
    method: Annotated[
        str, typer.Option(metavar="simulate|rare", help="Plain Monte Carlo, or for rare events.")
    ] = "simulate",
    importance: Annotated[
        str | None,
        typer.Option(
            metavar="EXPR",
            help="For --method rare: a number that grows as the event comes nearer. "
            "By default it is worked out.",
        ),
    ] = None,
    horizon: Horizon = None,
    as_json: AsJson = False,
) -> None:
    """Estimate the answer to one question, with a confidence interval."""
    with reporting(as_json):
        from railkernel.report.common.console import counting

        question, keywords = asked.question(), simulation.keywords()
        keywords["method"] = method
        with source.opened(default_rate) as net, counting("events") as progress:
            answer = dp.simulate(
                net, question, horizon=horizon, importance=importance, progress=progress, **keywords
            )
        print_result(answer, as_json)
        raise typer.Exit(Exit.YES if answer else Exit.UNDECIDED)


@app.command()
@with_option_groups
def sweep(
    source: NetOptions,
    vary: Annotated[
        list[str], typer.Option(metavar="NAME=A,B,C", help="A parameter's values. Repeatable.")
    ],
    asked: QuestionOptions,
    simulation: SimulationOptions,
    default_rate: Rate = None,
    method: shared.MethodOption = MethodName.EXACT,
    chart: shared.Chart = None,
    horizon: Horizon = None,
    as_json: AsJson = False,
) -> None:
    """Answer one question for every combination of parameter values."""
    with reporting(as_json):
        from railkernel.dependability.sweeps import sweep_table
        from railkernel.report.common.console import counting

        shared.check_chart(chart)
        question = asked.question()
        # No parameter may be both varied and set.
        _assignments([*vary, *(source.values or ())])
        axes = {key: shared.numbers(it) for key, it in _assignments(vary).items()}
        with source.opened(default_rate) as net, counting("points") as progress:
            points = dp.sweep(
                net,
                question,
                axes,
                method=method.value,
                horizon=horizon,
                progress=progress,
                **simulation.keywords(),
            )
        if chart:
            dp.write_chart(points, chart)
        if as_json:
            print_json(points.to_dict())
        else:
            shared.print_tabulated(sweep_table(points))
        raise typer.Exit(Exit.YES if points else Exit.UNDECIDED)


@app.command()
@with_option_groups
def curve(
    source: NetOptions,
    expression: Annotated[str, typer.Argument(metavar="EXPR", help='Such as "up = 0".')],
    within: Annotated[float, typer.Option(help="The length of the period.")],
    simulation: SimulationOptions,
    points: Annotated[
        int | None, typer.Option(help="Steps of time: 200, or 20 for a simulation.")
    ] = None,
    default_rate: Rate = None,
    method: shared.MethodOption = MethodName.EXACT,
    max_states: MaxStates = 5_000_000,
    chart: shared.Chart = None,
    as_json: AsJson = False,
) -> None:
    """Follow a probability through a period and average it: PFD(t) and PFDavg."""
    with reporting(as_json):
        from railkernel.report.common.console import counting

        shared.check_chart(chart)
        keywords = simulation.keywords()
        keywords.update(points=points, max_states=max_states)
        with source.opened(default_rate) as net, counting("points") as progress:
            found = dp.curve(
                net, expression, within, method=method.value, progress=progress, **keywords
            )
        if chart:
            dp.write_chart(found, chart)
        print_result(found, as_json)
        raise typer.Exit(Exit.YES if found else Exit.UNDECIDED)


@app.command()
@with_option_groups
def trace(
    source: NetOptions,
    firings: Annotated[int, typer.Option(help="How many to print; fewer at a deadlock.")] = 20,
    default_rate: Rate = None,
    seed: Seed = 0,
    engine: EngineOption = EngineName.RUST,
    as_json: AsJson = False,
) -> None:
    """Print one random run."""
    with reporting(as_json), source.opened(default_rate) as net:
        from railkernel.dependability.petri.token_game import marking_text
        from railkernel.report.common.console import print_table

        run = dp.trace(net, firings, seed=seed, engine=engine.value)
        if as_json:
            print_json(run.to_dict())
        else:
            rows = ((f"{it.time:.6g}", it.transition, marking_text(it.marking)) for it in run)
            print_table(("time", "transition", "marking after it"), rows)


@with_option_groups
def write(
    source: NetOptions,
    out: Annotated[Path, typer.Option(help="A .pnml file, or a drawing: .svg, .png, .pdf, .dot.")],
    default_rate: Rate = None,
    as_json: AsJson = False,
) -> None:
    """Write the net in the format that the suffix of --out names."""
    with reporting(as_json), source.opened(default_rate) as net:
        dp.write_net(net, out)
        if as_json:
            print_json({"file": str(out)})
        else:
            print(printable(f"written to {out}"))


app.command("convert", help="Write the net as PNML.")(write)
app.command("draw", help="Draw the net.")(write)
