"""`petri ...`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from railkernel.cli import simulating as shared
from railkernel.cli.contract import AsJson, EngineName, EngineOption, Exit, print_json, reporting
from railkernel.cli.options import Seed, Threads
from railkernel.cli.simulating import MethodName, say
from railkernel.errors import InputError, input_error, located, quote_value

if TYPE_CHECKING:
    from railkernel.dependability.petri.net import Net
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
Within = Annotated[float | None, typer.Option(help="The time for --reach.")]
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
    float | None, typer.Option(help="The length of a run for a long-run question, if not found.")
]


def _assignments(given: list[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in given or ():
        name, sign, value = (it.strip() for it in text.partition("="))
        if not (name and sign and value):
            raise input_error("syntax", f"{quote_value(text)} is not NAME=VALUE")
        if name in found:
            raise input_error("duplicate", f"parameter {name} is given more than once")
        found[name] = value
    return found


@contextmanager
def _opened(
    file: Path, name: str | None, values: list[str] | None, rate: float | None = None
) -> Iterator["Net"]:
    """Whatever is wrong with the net later on is told with the file's name."""
    from railkernel.formats.dependability.petri.recognise import read_net

    given, net = _assignments(values), read_net(file, name)
    try:
        yield (net if rate is None else net.with_rates(rate)).with_parameters(given)
    except InputError as error:
        raise located(error, file=str(file)) from None


def _question(
    reach: str | None,
    within: float | None,
    mean_time_to: str | None,
    steady: str | None,
    throughput: list[str] | None,
) -> "Question":
    from railkernel.dependability import questions

    if (reach is None) != (within is None):
        raise input_error("missing-field", "--reach and --within go together")
    asked: list[Question | None] = [
        None if reach is None else questions.Reach(reach, within or 0),
        None if mean_time_to is None else questions.MeanTimeTo(mean_time_to),
        None if steady is None else questions.Steady(steady),
        questions.Throughput(*throughput) if throughput else None,
    ]
    if len(given := [it for it in asked if it is not None]) != 1:
        message = "ask one question: --reach, --mean-time-to, --steady or --throughput"
        raise input_error("ambiguous" if given else "missing-field", message)
    return given[0]


@app.command()
def states(
    file: File,
    name: Name = None,
    values: Set = None,
    max_states: MaxStates = 20_000_000,
    engine: EngineOption = EngineName.RUST,
    as_json: AsJson = False,
) -> None:
    """Count the markings; find bounds, total and partial deadlocks, and timeless loops."""
    with reporting(as_json), _opened(file, name, values) as net:
        from railkernel.dependability.petri.space import explore
        from railkernel.report.common.console import counting
        from railkernel.report.dependability.nets import space_json, space_lines

        with counting("markings") as progress:
            space = explore(net, most_states=max_states, engine=engine.value, progress=progress)
            result = space_json(net, space)
        print_json(result) if as_json else say(space_lines(net, space))


@app.command()
def prove(
    file: File,
    invariant: Annotated[str, typer.Argument(help='Such as "a + b <= 1" or "not deadlock".')],
    name: Name = None,
    values: Set = None,
    time_limit: Annotated[float, typer.Option(min=0, max=1e6, help="Seconds for Z3.")] = 30,
    max_states: MaxStates = 20_000_000,
    engine: EngineOption = EngineName.RUST,
    as_json: AsJson = False,
) -> None:
    """Prove that a condition holds in every reachable marking. Exits with 1 if it does not."""
    with reporting(as_json), _opened(file, name, values) as net:
        from railkernel.dependability.petri import invariants
        from railkernel.report.common.console import counting
        from railkernel.report.dependability.nets import proof_json, proof_lines

        with counting("markings") as progress:
            limits: dict[str, Any] = {"time_limit_s": time_limit, "most_states": max_states}
            proof = invariants.prove(
                net, invariant, engine=engine.value, progress=progress, **limits
            )
        print_json(proof_json(invariant, proof)) if as_json else say(proof_lines(invariant, proof))
        raise typer.Exit(Exit.YES if proof else Exit.NO)


@app.command()
def solve(
    file: File,
    reach: Reach = None,
    within: Within = None,
    mean_time_to: MeanTimeTo = None,
    steady: Steady = None,
    throughput: Throughput = None,
    name: Name = None,
    values: Set = None,
    default_rate: Rate = None,
    max_states: MaxStates = 5_000_000,
    as_json: AsJson = False,
) -> None:
    """Answer one question exactly. EXPR is like "up >= 2 and spare = 0", or "deadlock"."""
    with reporting(as_json):
        from railkernel.dependability.exact import solution
        from railkernel.report.common.console import counting
        from railkernel.report.dependability.nets import answer_json, answer_lines

        question = _question(reach, within, mean_time_to, steady, throughput)
        with _opened(file, name, values, default_rate) as net, counting("markings") as progress:
            answer = solution.solve(net, question, most_states=max_states, progress=progress)
        print_json(answer_json(answer)) if as_json else say(answer_lines(question, answer))


@app.command()
def simulate(
    file: File,
    reach: Reach = None,
    within: Within = None,
    mean_time_to: MeanTimeTo = None,
    steady: Steady = None,
    throughput: Throughput = None,
    name: Name = None,
    values: Set = None,
    default_rate: Rate = None,
    method: Annotated[
        str, typer.Option(metavar="simulate|rare", help="Plain Monte Carlo, or for rare events.")
    ] = "simulate",
    importance: Annotated[
        str | None, typer.Option(metavar="EXPR", help="Levels for --method rare, if not found.")
    ] = None,
    horizon: Horizon = None,
    confidence: shared.Confidence = 0.999,
    precision: shared.Precision = None,
    max_events: shared.MaxEvents = 4e8,
    seed: Seed = 0,
    threads: Threads = None,
    cluster: shared.Cluster = None,
    as_json: AsJson = False,
) -> None:
    """Estimate the answer to one question, with a confidence interval."""
    with reporting(as_json):
        from railkernel.dependability.simulation.estimation import Plan, estimate
        from railkernel.dependability.simulation.workers import workers
        from railkernel.report.common.console import counting
        from railkernel.report.dependability.nets import answer_json, answer_lines

        question = _question(reach, within, mean_time_to, steady, throughput)
        if method not in ("simulate", "rare"):
            raise input_error(
                "bad-value", f"the method is simulate or rare, not {quote_value(method)}"
            )
        plan = Plan(method, confidence, precision, max_events, seed, horizon, importance)
        with (
            workers(cluster, threads) as pool,
            _opened(file, name, values, default_rate) as net,
            counting("events") as progress,
        ):
            answer = estimate(net, question, plan, pool, progress)
        print_json(answer_json(answer)) if as_json else say(answer_lines(question, answer))
        raise typer.Exit(Exit.UNDECIDED if precision and not answer.is_precise else Exit.YES)


@app.command()
def sweep(
    file: File,
    vary: Annotated[
        list[str], typer.Option(metavar="NAME=A,B,C", help="A parameter's values. Repeatable.")
    ],
    reach: Reach = None,
    within: Within = None,
    mean_time_to: MeanTimeTo = None,
    steady: Steady = None,
    throughput: Throughput = None,
    name: Name = None,
    values: Set = None,
    default_rate: Rate = None,
    method: shared.MethodOption = MethodName.EXACT,
    chart: shared.Chart = None,
    horizon: Horizon = None,
    confidence: shared.Confidence = 0.999,
    precision: shared.Precision = None,
    max_events: shared.MaxEvents = 4e8,
    seed: Seed = 0,
    threads: Threads = None,
    cluster: shared.Cluster = None,
    as_json: AsJson = False,
) -> None:
    """Answer one question for every combination of parameter values."""
    with reporting(as_json):
        from railkernel._io import write_file
        from railkernel.dependability import sweeps
        from railkernel.report.common.console import counting, print_table
        from railkernel.report.dependability import nets

        shared.check_chart(chart)
        question = _question(reach, within, mean_time_to, steady, throughput)
        _assignments([*vary, *(values or ())])
        axes = {key: shared.numbers(it) for key, it in _assignments(vary).items()}
        with _opened(file, name, values, default_rate) as net, counting("points") as progress:
            points = sweeps.sweep(
                net,
                question,
                axes,
                method=method.value,
                horizon=horizon,
                threads=threads,
                executor=cluster,
                progress=progress,
                confidence=confidence,
                precision=precision,
                most_events=max_events,
                seed=seed,
            )
        if chart:
            from railkernel.report.dependability.charts import sweep_chart

            write_file(chart, sweep_chart(points, nets.asked(question), chart.suffix))
        if as_json:
            print_json(nets.sweep_json(points))
        else:
            print_table(*nets.sweep_table(points))
        is_short = precision and not all(it.answer.is_precise for it in points)
        raise typer.Exit(Exit.UNDECIDED if is_short else Exit.YES)


@app.command()
def trace(
    file: File,
    firings: Annotated[int, typer.Option(help="Fewer if the net dies.")] = 20,
    name: Name = None,
    values: Set = None,
    default_rate: Rate = None,
    seed: Seed = 0,
    engine: EngineOption = EngineName.RUST,
    as_json: AsJson = False,
) -> None:
    """Print one random run."""
    with reporting(as_json), _opened(file, name, values, default_rate) as net:
        from railkernel.dependability.petri import token_game
        from railkernel.report.common.console import print_table
        from railkernel.report.dependability.nets import marking_text

        run = token_game.trace(net, firings, seed=seed, engine=engine.value)
        if as_json:
            print_json({"firings": [it._asdict() for it in run]})
        else:
            rows = ((f"{it.time:.6g}", it.transition, marking_text(it.marking)) for it in run)
            print_table(("time", "transition", "marking after it"), rows)


def write(
    file: File,
    out: Annotated[Path, typer.Option(help="A .pnml file, or a drawing: .svg, .png, .pdf, .dot.")],
    name: Name = None,
    values: Set = None,
    default_rate: Rate = None,
    as_json: AsJson = False,
) -> None:
    with reporting(as_json), _opened(file, name, values, default_rate) as net:
        from railkernel.report.dependability.net_file import write_net

        write_net(net, out)
        print_json({"file": str(out)}) if as_json else say([f"written to {out}"])


app.command("convert", help="Write the net as PNML.")(write)
app.command("draw", help="Draw the net.")(write)
