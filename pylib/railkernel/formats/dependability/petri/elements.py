"""What the readers of nets share. Whatever could change a net's meaning is read or refused."""

import math
from collections.abc import Collection, Mapping, Sequence

from railkernel.dependability.petri.compiled import listed
from railkernel.dependability.petri.definition import Link, Transition
from railkernel.dependability.petri.expression import MAX_CHARACTERS, Expression, Term, amount
from railkernel.dependability.petri.net import Net, definition_of
from railkernel.errors import InputError, did_you_mean, input_error, quote_value
from railkernel.formats.parsing.xml import Element, name_of, place_of

ONE = amount(1)
UNTIMED = Transition("untimed", (), (), ONE, ONE, ONE, "enabling")


def unsupported(what: str, help: str | None = None) -> InputError:
    """The error for a feature that a net cannot express here."""
    return input_error("unsupported", f"{what} is not supported", help=help)


def attribute(element: Element, name: str) -> str:
    """The value of an attribute that must be there."""
    if not (value := element.get(name, "").strip()):
        raise input_error("missing-field", f"it has no {name}")
    return value


def parts(element: Element, known: Collection[str]) -> dict[str, Element]:
    """The children by name. Only `toolspecific` and `arcpath` may be given more than once."""
    found: dict[str, Element] = {}
    for child in element:
        if (name := name_of(child)) not in known:
            raise unsupported(f"<{name}>", did_you_mean(name, known))
        if name in found and name not in ("toolspecific", "arcpath"):
            raise input_error("duplicate", f"<{name}> is given more than once")
        found[name] = child
    return found


def quantity(what: str, text: str, *, may_vary: bool = False) -> Expression:
    """Read arithmetic over parameters, or with `may_vary` places. `what` names it in errors."""
    try:
        return amount(text, may_vary=may_vary)
    except InputError as error:
        if error.problems[0].code != "syntax":
            raise input_error(
                error.problems[0].code, f"{what}: {error.problems[0].message}"
            ) from None
    if text.replace(",", "", 1).strip().isdecimal():
        message = (
            f"the {what} {quote_value(text)} may have a decimal comma or a thousands separator"
        )
        raise input_error(
            "ambiguous", message, help="write it with a decimal point, or with neither"
        )
    raise unsupported(
        f"the {what} {quote_value(text)}", "use numbers, parameters, + - * /, min, max and if"
    )


def truncated(terms: Sequence[Term]) -> list[Term]:
    """The terms of a value that is rounded towards 0, as a cast to an integer does."""
    if len(terms) > MAX_CHARACTERS:
        raise input_error("limit", "quotients are nested too deeply")
    zero, floor, minus = ("number", 0.0), ("floor", 0.0), ("-", 0.0)
    upwards = [zero, zero, *terms, minus, floor, minus]
    return [*terms, zero, ("<", 0.0), *upwards, *terms, floor, ("if", 0.0)]


def position(element: Element | None) -> tuple[float, float] | None:
    """A node's coordinates. They serve only the drawing, so faulty ones are left out."""
    if element is None:
        return None
    try:
        x, y = (float(element.get(it, "")) for it in "xy")
    except ValueError:
        return None
    return (x, y) if math.isfinite(x * y) else None


def chosen(nets: Sequence[tuple[Element, Sequence[str]]], wanted: str | None) -> Element:
    """One of a file's nets, each of which comes with the names that it goes by."""
    names = [names[0] for _, names in nets]
    if not nets:
        raise input_error("missing-field", "the file holds no net")
    found = [element for element, names in nets if wanted is None or wanted in names]
    if not found:
        help = did_you_mean(wanted or "", names) or f"the file holds {listed(names)}"
        raise input_error("unknown-name", f"there is no net {wanted}", help=help)
    if len(found) > 1 and wanted is not None:
        message = f"net {wanted} is given more than once"
        raise input_error("duplicate", message, place=place_of(found[1]))
    if len(found) > 1:
        message = f"the file holds {len(nets)} nets: {', '.join(names[:50])}"
        raise input_error("ambiguous", message, help=f"choose one, as with --net {names[0]}")
    return found[0]


def link(is_from_place: bool, is_to_place: bool, kind: str, place: str, weight: Expression) -> Link:
    """An arc, once its direction is checked. `kind` is "normal" or one of `ARC_KINDS`."""
    if is_from_place == is_to_place:
        raise input_error("bad-value", "an arc must join a place and a transition")
    if kind == "normal":
        return Link("takes" if is_from_place else "gives", place, weight)
    if is_from_place != (kind != "gives"):
        wanted = "end at a place" if kind == "gives" else "start at a place"
        raise input_error("contradiction", f"an arc of this kind must {wanted}")
    return Link(kind, place, weight)


def assemble(
    net: Net, transitions: Mapping[str, Transition], links: Mapping[str, Sequence[Link]]
) -> None:
    """Add the transitions to the net, each with its arcs."""
    for name, transition in transitions.items():
        linked = transition._replace(links=tuple(links.get(name, ())))
        definition_of(net).add_transition(name, linked)
