"""Intervals for the rates of changes that come in bursts, as crossings of a correlated error do."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import special

_BLOCKS = (8, 32, 128)
_LEAST_EPOCHS_PER_BLOCK = 10
_LOWER_LEVELS = (0.9, 0.97, 0.99)
"""The quantiles of a signal at which it is seen to cross often enough to show its bursts."""

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def burst_size(is_bad: Flags, signal: Floats) -> float:
    """How many changes count as one independent event; 1 if they do not come in bursts.

    It is the greatest ratio of variance to mean among the counts in long blocks of the record. A
    record may show few real changes or none, so the crossings of lower levels by the signal behind
    them count too. Those come in bursts at least as long.
    """
    known = signal[np.isfinite(signal)]
    levels = np.quantile(known, _LOWER_LEVELS).tolist() if len(known) else []
    return max(_dispersion(it) for it in (is_bad, *(known > level for level in levels)))


def _dispersion(is_above: Flags) -> float:
    rises, found = np.diff(is_above.astype(np.int8), prepend=0) > 0, 1.0
    for blocks in _BLOCKS:
        if len(rises) >= blocks * _LEAST_EPOCHS_PER_BLOCK and rises.any():
            counts = np.array([block.sum() for block in np.array_split(rises, blocks)])
            found = max(found, float(counts.var(ddof=1) / counts.mean()))
    return found


def count_interval(events: int, burst: float, confidence: float) -> tuple[float, float]:
    """Garwood's interval for a mean count, applied to the number of bursts."""
    tail, bursts = (1 - confidence) / 2, events / burst
    low = special.gammaincinv(bursts, tail) if events else 0.0
    return burst * float(low), burst * float(special.gammainccinv(bursts + 1, tail))


def hours_to_show(rate_per_hour: float, burst: float, confidence: float) -> float:
    """How long a record without a single change must be for its interval to end at this rate."""
    return -burst * math.log((1 - confidence) / 2) / rate_per_hour
