"""The kernel's zones, reactions and missions are the reference's, for NaN and infinity too."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from proofs.claims import Mutant, Obligation, equality
from proofs.rust.kernel import Kernel, same
from proofs.rust.wrappers import BOOL, F64, U8, Wrapper, mirror, struct
from railkernel.reference.zones import automaton, rules, signals
from railkernel.reference.zones.parameters import Parameters

Pairs = dict[Callable[..., Any], Wrapper]
"""Functions of the reference, each with the wrapper that takes the same arguments."""

RULES_RS = ("zones/rules.rs", "zones/parameters.rs")
AUTOMATON_RS = ("zones/automaton.rs", *RULES_RS)
SIGNALS_RS = ("zones/signals.rs", *AUTOMATON_RS)
rule_fault, step_fault = partial(Mutant, RULES_RS[0]), partial(Mutant, AUTOMATON_RS[0])
signal_fault = partial(Mutant, SIGNALS_RS[0])

LISTS = ("gauge", "size_categories")
FIGURES = [name for name, it in vars(Parameters).items() if isinstance(it, property)]
PARAMETERS = struct(
    "Parameters",
    ", ".join(f"{name}: Vec::new()" for name in LISTS),
    **{name: F64 for name in FIGURES if name not in LISTS},
)
SIZE, CONTACT, TRAITS = map(mirror, (rules.Dimensions, rules.Contact, rules.Traits))
RESPONSE = mirror(rules.Response, U8)
STATE, SIGNALS = mirror(automaton.State, U8), mirror(automaton.Signals, U8)
READINGS, FLAGS, CAUSES = map(mirror, (signals.Figures, signals.Flags, signals.Causes))


def agreements(rust: Kernel, pairs: Pairs) -> Iterator[Obligation]:
    for reference, wrapper in pairs.items():
        arguments = rust.any_for(wrapper)
        yield Obligation(reference.__name__, same(rust(wrapper, *arguments), reference(*arguments)))


rule = partial(Wrapper, RULES_RS)
REACTIONS: Pairs = {
    rules.first_response: rule("first_response(is_unsafe)", RESPONSE, is_unsafe=BOOL),
    rules.respond: rule("respond(so_far, zone)", RESPONSE, so_far=RESPONSE, zone=U8),
    rules.is_filtered: rule("is_filtered(traits)", BOOL, traits=TRAITS),
    rules.zone: rule("zone(&size, contact, traits)", U8, size=SIZE, contact=CONTACT, traits=TRAITS),
    rules.not_shrunk: rule("not_shrunk(&size, zone_3_m)", SIZE, size=SIZE, zone_3_m=F64),
}


@equality(
    REACTIONS.values(),
    rule_fault("2 | 3 => SERVICE", "3 => SERVICE"),
    rule_fault("brake.max(so_far.brake)", "brake"),
    rule_fault("contact.path_m <= size.zone_1_m", "contact.path_m < size.zone_1_m"),
)
def the_reaction_table(rust: Kernel) -> Iterator[Obligation]:
    """Each object gets the zone, and each zone the reaction, that it has in the reference."""
    return agreements(rust, REACTIONS)


figure = partial(rule, p=PARAMETERS)
SIZES: Pairs = {
    rules.can_brake: figure("can_brake(&p, gradient)", BOOL, gradient=F64),
    rules.has_neared: figure("has_neared(&p, nearer_m)", BOOL, nearer_m=F64),
    rules.buffer_room_m: figure("buffer_room_m(&p, face_m, error_m)", F64, face_m=F64, error_m=F64),
    rules.is_too_fast: figure("is_too_fast(&p, speed)", BOOL, speed=F64),
    rules.is_path_short: rule("is_path_short(&size, path_m)", BOOL, size=SIZE, path_m=F64),
    rules.is_too_fast_for_buffer: figure(
        "is_too_fast_for_buffer(&p, &size, speed, room_m)", BOOL, size=SIZE, speed=F64, room_m=F64
    ),
    rules.overrun_m: figure("overrun_m(&p, gradient, walk)", F64, gradient=F64, walk=F64),
    rules.stand_off_m: figure("stand_off_m(&p, gradient, error_m)", F64, gradient=F64, error_m=F64),
    rules.dimensions: figure(
        "dimensions(&p, speed, gradient, error_m)", SIZE, speed=F64, gradient=F64, error_m=F64
    ),
}


@equality(
    SIZES.values(),
    rule_fault(
        "stop.metres + walked_m + p.along_error_m", "stop.metres + (walked_m + p.along_error_m)"
    ),
    rule_fault("(p.emergency_mps2 - slope)", "p.emergency_mps2"),
    rule_fault("is_safe = path_m >= size.zone_1_m", "is_safe = !(path_m < size.zone_1_m)"),
    rule_fault("larger(-gradient_permille, 0.0)", "larger(gradient_permille, 0.0)"),
)
def the_dimensions_of_the_zones(rust: Kernel) -> Iterator[Obligation]:
    """In floating point, stopping distances and zones are the reference's to the last bit, for any
    parameters, speed, gradient and uncertainty. So are the tests of a train that is too fast for
    its limit, its path or a buffer stop.
    """
    return agreements(rust, SIZES)


ADVANCE = Wrapper(AUTOMATON_RS, "advance(state, &s)", STATE, state=STATE, s=SIGNALS)
PERMISSIONS = Wrapper(
    AUTOMATON_RS,
    "permissions(state, &s)",
    mirror(automaton.Permissions, U8),
    state=STATE,
    s=SIGNALS,
)


@equality(
    [ADVANCE, PERMISSIONS],
    step_fault("state.paused && s.resume && s.standstill", "state.paused && s.resume"),
    step_fault("step == RUN || (aborted && !s.standstill)", "step == RUN"),
    step_fault(
        "state.step == RUN && s.authority && !state.paused", "state.step == RUN && s.authority"
    ),
)
def the_mission_automaton(rust: Kernel) -> Iterator[Obligation]:
    """From every state and for all signals, the next state and what it permits are the
    reference's.
    """
    return agreements(rust, {automaton.advance: ADVANCE, automaton.permissions: PERMISSIONS})


reading = partial(Wrapper, SIGNALS_RS)
MEANINGS: Pairs = {
    signals.grade: reading("grade(found, reported)", U8, found=CAUSES, reported=U8),
    signals.signals: reading(
        "signals(&p, &at, &told, fault, brake)",
        SIGNALS,
        p=PARAMETERS,
        at=READINGS,
        told=FLAGS,
        fault=U8,
        brake=U8,
    ),
    signals.causes: reading(
        "causes(&p, state, &at, &told)", CAUSES, p=PARAMETERS, state=STATE, at=READINGS, told=FLAGS
    ),
}


@equality(
    MEANINGS.values(),
    signal_fault("[.., true, _] => MAJOR", "[.., true, _] => MINOR"),
    signal_fault("at.position_m < at.authority_m &&", "!(at.position_m >= at.authority_m) &&"),
    signal_fault("at.drift_m.abs() >", "at.drift_m >"),
)
def the_meaning_of_the_readings(rust: Kernel) -> Iterator[Obligation]:
    """For all readings of a cycle, the faults that are found, their grade, and the signals that the
    automaton acts on are the reference's.
    """
    return agreements(rust, MEANINGS)
