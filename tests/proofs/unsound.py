"""Claims that the runner must not pass."""

from proofs.claims import Mutant, Obligation, comparison, contract, theorem
from railkernel.reference.criteria.evaluation import Evidence, negation

BREAKS = Mutant(
    "reference/criteria/evaluation.py", "holds=a.fails, fails=a.holds", "holds=True, fails=True"
)


def swaps(world):
    value = world.any(Evidence)
    return negation(value).holds == value.fails


@theorem(BREAKS)
def sound(world):
    """Nothing is wrong with this one."""
    yield Obligation("swap", swaps(world))


@theorem(BREAKS)
def false(world):
    """finds a counterexample"""
    yield Obligation("swap", swaps(world) ^ True)


@theorem(BREAKS)
def vacuous(world):
    """the assumptions have no example"""
    number = world.any(int)
    yield Obligation("swap", swaps(world), [number < number])


@theorem(BREAKS)
def about_nothing(world):
    """it still holds"""
    number = world.any(int)
    yield Obligation("tautology", number <= number)


@theorem()
def without_mutant(world):
    """at least one mutant"""
    yield Obligation("swap", swaps(world))


@theorem(BREAKS._replace(old="not in the source"))
def outdated(world):
    """occurs 0 times"""
    yield Obligation("swap", swaps(world))


@theorem(BREAKS._replace(new="holds=undefined, fails=True"))
def crashing_mutant(world):
    """NameError"""
    yield Obligation("swap", swaps(world))


@theorem(BREAKS)
def branching(world):
    """branched on a symbol"""
    yield Obligation("swap", True if swaps(world) else world.any(bool))


@theorem(BREAKS)
def empty(world):
    """no obligation"""
    yield from ()


@theorem(BREAKS)
def too_hard(world):
    """finds no answer"""
    a, b, c = (world.any(int) for _ in range(3))
    yield Obligation("cubes", a * a * a + b * b * b != c * c * c, [a > 0, b > 0])


@contract(BREAKS)
def false_contract(holds: bool, fails: bool) -> bool:
    """false when calling

    post: _
    """
    return negation(Evidence(holds, fails)).holds


@comparison(BREAKS)
def differing():
    """1 is not 2"""
    yield "input", 1, 2
