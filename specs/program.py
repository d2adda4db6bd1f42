"""The program that the kernel runs for a catalogue means what the catalogue's source means.

The program is run by `criteria/analysis/translation.py`, a model of the kernel's evaluator.
`railkernel rules check` proves the same for a user's catalogue.
"""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from proofs.claims import Mutant, Obligation, theorem
from proofs.world import World
from railkernel.criteria.analysis.situation import Situation
from railkernel.criteria.analysis.translation import agreements
from railkernel.criteria.catalogue import Catalogue, compiled_catalogue

fault = partial(Mutant, "criteria/program.py")


def translated(rules: Catalogue) -> Iterator[Obligation]:
    situation = Situation(rules)
    for name, claim in agreements(rules, compiled_catalogue(rules).program, situation).items():
        yield Obligation(name, claim, situation.assumptions)


@theorem(
    fault("lower(Not(left))", "lower(left)"),
    fault("operand(a), operand(b), order)", "operand(a), operand(b))"),
    fault("for criterion in criteria]", "for criterion in reversed(criteria)]"),
    bound="this catalogue",
)
def default_catalogue_is_compiled_right(world: World) -> Iterator[Obligation]:
    """For every train and track, the program read back from the kernel gives each criterion of
    the default catalogue the value that its source has.
    """
    return translated(Catalogue.default())


@theorem(
    fault('emit("and",', 'emit("or",'),
    fault('return emit("not", position, position)', "return position"),
    fault('emit("or", lower(left), lower(right))', 'emit("or", lower(left), lower(left))'),
    bound="this catalogue",
)
def every_construct_is_compiled_right(world: World) -> Iterator[Obligation]:
    """The same holds of a catalogue that uses every test and connective, on either side and
    across the two.
    """
    return translated(Catalogue(Path(__file__).with_name("constructs.rules").read_text("utf-8")))
