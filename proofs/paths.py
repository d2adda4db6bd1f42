"""CrossHair, which runs a function along each of its paths."""

from collections.abc import Callable, Iterator
from typing import Any

from crosshair.core_and_libs import analyze_function, run_checkables
from crosshair.fnutil import FunctionInfo
from crosshair.options import DEFAULT_OPTIONS, AnalysisKind, AnalysisOptionSet
from crosshair.path_cover import CoverageType, path_cover
from crosshair.statespace import MessageType

CONFIRMED, NOT_REFUTED, REFUTED = "confirmed", "no counterexample found", "refuted"
MAX_PATHS = 400

_OUTCOMES = {
    MessageType.CONFIRMED: CONFIRMED,
    MessageType.CANNOT_CONFIRM: NOT_REFUTED,
    MessageType.POST_FAIL: REFUTED,
}


def explore(function: Callable[..., Any], patience: int = 1) -> tuple[str, str]:
    """The outcome for the function's one `post:` line, and CrossHair's words for it."""
    options = _options(MAX_PATHS * patience).overlay(
        AnalysisOptionSet(analysis_kind=[AnalysisKind.PEP316], report_all=True)
    )
    messages = run_checkables(analyze_function(function, options))
    if len(messages) != 1:
        return "broken", f"CrossHair gave {len(messages)} results, not one"
    return _OUTCOMES.get(messages[0].state, "broken"), messages[0].message


def inputs_by_path(
    function: Callable[..., Any], most: int = MAX_PATHS
) -> Iterator[tuple[Any, ...]]:
    """Arguments that send the function along different paths, one set for each.

    A short search comes first, since its inputs show most faults.
    """
    seen = []
    for limit in (most // 8, most):
        options = DEFAULT_OPTIONS.overlay(_options(limit))
        for path in path_cover(FunctionInfo.from_fn(function), options, CoverageType.PATH):
            if (values := tuple(path.args.arguments.values())) not in seen:
                seen.append(values)
                yield values


def _options(most_paths: int) -> AnalysisOptionSet:
    """Bounded by paths and not by time, so that a slow machine gets the same result."""
    return AnalysisOptionSet(
        max_iterations=most_paths,
        max_uninteresting_iterations=most_paths,
        per_condition_timeout=1e6,
        per_path_timeout=60,
    )
