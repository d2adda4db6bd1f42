"""A Kalman filter for one coordinate of something that keeps its speed, more or less."""

from typing import NamedTuple

AGILITY_M2PS3 = 0.15
"""The spectral density of the acceleration: how readily a walker changes pace."""
FIRST_VARIANCE_M2PS2 = 2.25
"""What is first seen may be walking either way."""
LEAST_VARIANCE_M2 = 1e-4


class Estimate(NamedTuple):
    """A place and a speed, with their covariance."""

    at_m: float
    mps: float
    at_variance: float
    covariance: float
    mps_variance: float


def _variance_m2(error_m: float) -> float:
    """That of an error which is spread evenly up to its limit."""
    return max(error_m * error_m / 3, LEAST_VARIANCE_M2)


def first(at_m: float, error_m: float) -> Estimate:
    """The estimate from one measurement."""
    return Estimate(at_m, 0.0, _variance_m2(error_m), 0.0, FIRST_VARIANCE_M2PS2)


def updated(before: Estimate, since_s: float, at_m: float, error_m: float) -> Estimate:
    """The estimate once a later measurement is added."""
    gained = AGILITY_M2PS3 * since_s
    carried = before.covariance + since_s * before.mps_variance
    place = before.at_variance + since_s * (before.covariance + carried + gained * since_s / 3)
    both, speed = carried + gained * since_s / 2, before.mps_variance + gained
    expected_m, total = before.at_m + before.mps * since_s, place + _variance_m2(error_m)
    surprise = (at_m - expected_m) / total
    return Estimate(
        expected_m + place * surprise,
        before.mps + both * surprise,
        place - place * place / total,
        both - place * both / total,
        speed - both * both / total,
    )
