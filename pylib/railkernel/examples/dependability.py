"""From a record of positions to the hazard rate, down to where plain Monte Carlo sees nothing."""

from pathlib import Path

import numpy as np

from railkernel._io import write_file
from railkernel.dependability.figures import percent, span
from railkernel.dependability.hazard_results import SIL_RATES, hazard_table
from railkernel.dependability.hazards import hazard, hazard_sweep, required_lambda_s
from railkernel.dependability.petri.space import explore
from railkernel.dependability.scenario import HazardScenario
from railkernel.examples.chapter import Chapter
from railkernel.formats.parsing.spreadsheet import write_csv
from railkernel.report.dependability.charts import hazard_chart, stanford_chart
from railkernel.report.dependability.files import write_net
from railkernel.workflows.dependability import assess_integrity, read_positions

_EPOCHS = 7200
_ALARM_LIMIT_M = 12
_LAMBDA_S = (1e-7, 1e-5, 1e-3, 1e-1)
_LAMBDA_V = (1e-4, 1.0)


def _record() -> bytes:
    """Two hours of made-up positions, with cuttings that raise the level and unseen reflections."""
    random, times = np.random.default_rng(6), np.arange(_EPOCHS)

    def episodes(count: int, width_s: float, height: float) -> np.ndarray:
        centres, heights = random.uniform(0, _EPOCHS, count), random.uniform(0.4, 1, count) * height
        return np.asarray(np.exp(-(((times[:, None] - centres) / width_s) ** 2)) @ heights)

    levels = 5 + np.sin(times / 400) + episodes(14, 25, 13) + random.normal(0, 0.3, _EPOCHS)
    errors = np.hypot(*random.normal(0, levels / 5.5, (2, _EPOCHS))) + episodes(7, 2, 13)
    rows = zip(times.tolist(), errors.round(2).tolist(), levels.round(2).tolist(), strict=True)
    return write_csv([("time_s", "position_error_m", "protection_level_m"), *rows])


def run(folder: Path) -> Chapter:
    """Write the demo's record, net and charts into the folder, and tell their story."""
    scenario, limit = HazardScenario(lambda_s=1e-5, lambda_v=1e-4), SIL_RATES[4]
    record, net = folder / "positions.csv", folder / "opposing-movement.pnml"
    write_file(record, _record())
    write_net(scenario.net(), net)
    integrity = assess_integrity(read_positions(record), _ALARM_LIMIT_M)
    measured = hazard(integrity.scenario())
    space, exact = explore(scenario.net(), engine="both"), hazard(scenario, sil=4)
    plain = hazard(scenario, method="simulate", max_events=1e7)
    swept = hazard_sweep(scenario, _LAMBDA_S, _LAMBDA_V, method="rare", precision=0.2, sil=4)
    required = required_lambda_s(scenario, limit)
    charts = {
        "sweep.svg": ("The hazard rate against λS and λV", hazard_chart(swept)),
        "stanford.svg": ("Two hours of made-up positions", stanford_chart(integrity)),
    }
    for name, (_, svg) in charts.items():
        write_file(folder / name, svg)
    story = [
        f"Two opposing trains locate themselves by satellite. Their Petri net has {space.states:,} "
        f"markings, {space.deadlocks} deadlocks and {len(space.partial_deadlocks)} partial ones.",
        f"If a position turns misleading {scenario.lambda_s:g} times an hour, the hazard rate is "
        f"{exact.rate_per_hour:.3g} per hour, solved exactly. After {plain.answer.events:,} events "
        f"plain Monte Carlo can only say {span(plain.interval)}; rare-event simulation gives the "
        f"table. SIL 4 needs λS ≤ {required:.2g} per hour.",
        f"A made-up record of a receiver is available {percent(integrity.availability, 3)} of the "
        f"time and misleads unnoticed in {integrity.aggregated['unsafe']} of {integrity.epochs:,} "
        f"epochs. Its cautious rates give {measured.rate_per_hour:.2g} hazards per hour.",
    ]
    return Chapter(
        "How safe is a train that locates itself?",
        (f"{exact.rate_per_hour:.2g}", "hazards per hour"),
        story,
        hazard_table(swept),
        list(charts.values()),
        [
            ["petri", "states", str(net)],
            ["hazard", "--lambda-s", "1e-5", "--lambda-v", "1e-4", "--method", "rare"],
            ["hazard-limit", "--sil", "4", "--lambda-v", "1e-4"],
            ["integrity", str(record), "--alarm-limit", str(_ALARM_LIMIT_M)],
        ],
        {
            "hazard": exact.to_dict(),
            "sweep": [it.to_dict() for it in swept],
            "required_lambda_s": required,
            "integrity": integrity.to_dict(),
        },
    )
