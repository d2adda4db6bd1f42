"""Confidence intervals that keep a width when little or nothing was seen."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import special

from railkernel.errors import input_error

Interval = tuple[float, float]
FEW = 10
"""With fewer unusual runs than this, their size says little about those that were not seen."""


def check_confidence(confidence: float) -> None:
    """Refuse a confidence level that is out of range, such as one given in per cent."""
    if not 0.5 <= confidence <= 1 - 1e-9:
        help = "write 99.9% as 0.999"
        raise input_error(
            "bad-value", f"a confidence lies from 0.5 to below 1, not at {confidence}", help=help
        )


def binomial(hits: int, runs: int, confidence: float) -> Interval:
    """Clopper and Pearson's interval for a probability."""
    tail = (1 - confidence) / 2
    low = special.betaincinv(hits, runs - hits + 1, tail) if hits else 0.0
    high = special.betaincinv(hits + 1, runs - hits, 1 - tail) if hits < runs else 1.0
    return float(low), float(high)


def student(runs: int, tail: float) -> float:
    """The quantile of Student's distribution that leaves this tail above it."""
    return float(special.stdtrit(runs - 1, 1 - tail))


def _upper(mean: float, error: float, one_more: float, runs: int, tail: float) -> float:
    """An upper bound on the mean of values that are not negative, after Fay and Feuer.

    It is the quantile of a gamma distribution, as if one more large value had been seen. `error` is
    the standard error.
    """
    centre = mean + one_more
    spread = math.hypot(error * student(runs, tail) / float(special.ndtri(1 - tail)), one_more)
    if not spread:
        return centre
    shape = (centre / spread) ** 2
    return float(special.gammainccinv(shape, tail)) * centre / shape


def of_mean(values: NDArray[np.float64], unseen: float, confidence: float) -> Interval:
    """An interval for the mean of the runs' values.

    `unseen` is how far a run could differ from the others, for when hardly any did.
    """
    runs, tail = len(values), (1 - confidence) / 2
    least, mean, greatest = float(values.min()), float(values.mean()), float(values.max())
    span = greatest - least
    error = span and span * float(((values - least) / span).std(ddof=1)) / math.sqrt(runs)
    is_unusual = abs(values - np.median(values)) > 1e-9 * abs(mean)
    if is_unusual.sum() < FEW:
        span = max(span, unseen)
    above = _upper(max(mean - least, 0), error, span / runs, runs, tail)
    below = _upper(max(greatest - mean, 0), error, span / runs, runs, tail)
    return greatest - below, least + above


def of_mean_time(sums: Sequence[float], runs: int, confidence: float) -> Interval:
    """An interval for a mean time, from the sums of the times, their squares and their cubes."""
    mean, tail = sums[0] / runs, (1 - confidence) / 2
    if runs < 2 or not sums[1]:
        return mean * tail, math.inf
    error = math.sqrt(max(sums[1] / runs - mean * mean, 0) / (runs - 1))
    # Markov's inequality holds however few the runs are.
    low = max(mean - student(runs, tail) * error, mean * tail)
    return low, _upper(mean, error, sums[2] / sums[1] / runs, runs, tail)
