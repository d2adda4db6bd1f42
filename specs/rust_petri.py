"""The kernel's firing rule is the reference's, on each arc and for each rival."""

from collections.abc import Iterator
from functools import partial

from proofs.claims import Mutant, Obligation, equality
from proofs.rust.kernel import Kernel, same
from proofs.rust.wrappers import BOOL, INDEX, U32, Maybe, Wrapper, mirror
from railkernel.reference.logic import no
from railkernel.reference.petri import dependence, firing
from railkernel.reference.petri.firing import MAX_TOKENS, Arc, Rule

FILES = ("petri/arc.rs",)
fault = partial(Mutant, *FILES)
ARC = mirror(Arc, U32, place=INDEX)
on_arc = partial(Wrapper, FILES, arc=ARC, tokens=U32)
ALLOWS, ALLOWS_IN_A_RUN = (
    on_arc("arc.allows(tokens)", BOOL),
    on_arc("arc.allowed().contains(tokens)", BOOL),
)
AFTER = on_arc("arc.after(tokens)", Maybe(U32))
AFTER_IN_A_RUN = on_arc("changed(tokens, arc.change())", Maybe(U32))
TRAITS = Wrapper(FILES, "(arc.is_sound(), arc.reads())", (BOOL, BOOL), arc=ARC)
OVERRULES = Wrapper(FILES, "overrules(rival, own)", BOOL, rival=U32, own=U32)


@equality(
    [ALLOWS, ALLOWS_IN_A_RUN, AFTER, AFTER_IN_A_RUN, TRAITS, OVERRULES],
    fault("(tokens < self.below)", "(tokens <= self.below)"),
    fault("self.below.saturating_sub(least)", "self.below.wrapping_sub(least)"),
    fault("self.takes.max(self.gives).max(self.tests) <=", "self.takes.max(self.tests) <="),
    fault("(next <= MAX_TOKENS)", "(next < MAX_TOKENS)"),
    fault(".checked_add(self.gives).filter(|&it| it <= MAX_TOKENS)", ".checked_add(self.gives)"),
    fault("priority > other", "priority >= other"),
)
def the_firing_rule(rust: Kernel) -> Iterator[Obligation]:
    """An arc allows and moves what it does in the reference, both in a search and in a run. An
    overflow is always seen, and a higher priority overrules.
    """
    rival, own = rust.any_for(OVERRULES)
    is_enabled = firing.is_enabled([Rule((), rival)], Rule((), own), ())
    yield Obligation("priority", rust(OVERRULES, rival, own) == no(is_enabled))
    arc, tokens = rust.any_for(ALLOWS)
    allows, after = firing.allows(arc, tokens), firing.after(arc, tokens)
    fits = firing.fits(Rule([arc._replace(place=0)], 0), [tokens])
    yield Obligation("allows", rust(ALLOWS, arc, tokens) == allows)
    yield Obligation("allows in a run", rust(ALLOWS_IN_A_RUN, arc, tokens) == allows)
    is_some, moved = rust(AFTER, arc, tokens)
    yield Obligation("moves", (is_some == fits) & (no(fits) | (moved == after)), [allows])
    is_sound, reads = rust(TRAITS, arc)
    rust.assume(is_sound, tokens <= MAX_TOKENS)
    yield Obligation("a run may pass over it", allows, [no(reads)])
    is_some, moved = rust(AFTER_IN_A_RUN, arc, tokens)
    yield Obligation("moves in a run", (is_some == fits) & (no(fits) | (moved == after)), [allows])


JOINED = {
    kind: Wrapper(
        FILES, f"arc.joined(Role::{kind.title()}, weight)", Maybe(ARC), arc=ARC, weight=U32
    )
    for kind in ("takes", "gives", "tests", "unless")
}


@equality(JOINED.values(), fault("self.below.min(weight)", "self.below.max(weight)"))
def arcs_that_depend_on_the_marking(rust: Kernel) -> Iterator[Obligation]:
    """An arc with another beside it is the reference's, or is refused for a weight out of range."""
    arc, weight = rust.any(ARC), rust.any(U32, "weight")
    rust.assume(arc.takes <= MAX_TOKENS, arc.gives <= MAX_TOKENS)
    for kind, wrapper in JOINED.items():
        is_some, answer = rust(wrapper, arc, weight)
        wanted = dependence.joined(arc, kind, weight)
        is_light = (wanted.takes <= MAX_TOKENS) & (wanted.gives <= MAX_TOKENS)
        is_in_range = is_light & (weight >= int(kind == "unless"))
        yield Obligation(kind, (is_some == is_in_range) & (no(is_some) | same(answer, wanted)))
