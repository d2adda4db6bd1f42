"""The proofs are about real numbers. These measure how far floats are from them."""

import random
from fractions import Fraction
from types import SimpleNamespace

from railkernel.onboard import Parameters, Zones
from railkernel.reference.zones import rules


class Exact(Fraction):
    """A fraction that stays one when it meets a float."""


def _exactly(name):
    return lambda a, b: Exact(getattr(Fraction, name)(Fraction(a), Fraction(b)))


for _name in ("add", "sub", "mul", "truediv"):
    for _method in (f"__{_name}__", f"__r{_name}__"):
        setattr(Exact, _method, _exactly(_method))
Exact.__neg__ = lambda number: 0 - number


def test_dimensions_are_within_a_nanometre_of_exact():
    dice, errors = random.Random(1), []
    for _ in range(300):
        p = Parameters(
            brake_percentage=dice.uniform(60, 250),
            train_length_m=dice.uniform(20, 900),
            reaction_s=dice.uniform(0, 2),
        )
        motion = dice.uniform(0, 40 / 3.6), dice.uniform(-25, -1e-9), dice.uniform(0, 5)
        figures = p.model_dump(exclude_none=True, exclude={"gauge", "size_categories"})
        figures |= {"emergency_mps2": p.emergency_mps2, "build_up_s": p.build_up_s}
        exactly = SimpleNamespace(**{name: Exact(it) for name, it in figures.items()})
        exact = rules.dimensions(exactly, *map(Exact, motion))
        options = {"gradient_permille": motion[1], "uncertainty_m": motion[2]}
        ours = Zones([(0, 0, 0), (2000, 0, 0)], motion[0], p, **options).dimensions
        assert all(isinstance(it, Exact) for it in exact)
        errors += [abs(a - b) for a, b in zip(exact, ours, strict=True)]
    assert 0 < max(errors) < 1e-9


def test_the_boundary_stays_inside_far_from_the_origin():
    """The path runs along a 41-840-841 triangle, on which the boundary has exact coordinates."""
    p = Parameters(brake_percentage=30, service_mps2=0.1, margin_m=1000)
    zones = Zones([(0, 0, 0), (1680, 82, 0)], 11, p)
    edge_m = Fraction(p.half_width_m) + Fraction(p.across_error_m)

    def points(left_m):
        places = [
            (Fraction(at + 1, 7), side * left_m) for at in range(0, 9000, 7) for side in (1, -1)
        ]
        return [
            (float((840 * u - 41 * v) / 841), float((41 * u + 840 * v) / 841), 1) for u, v in places
        ]

    assert set(zones.points(points(edge_m))) == {1}
    assert set(zones.points(points(edge_m + 2 * Fraction(rules.ROUNDING_M)))) == {2}
