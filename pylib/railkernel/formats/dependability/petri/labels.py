"""The labels of places, transitions and arcs in PNML, as the standard, PIPE and we write them."""

import re
from collections.abc import Collection, Mapping

from railkernel.dependability.petri.definition import DELAYS, SERVER_WORDS, Transition
from railkernel.dependability.petri.expression import Expression, evaluate
from railkernel.errors import input_error, quote_value
from railkernel.formats.dependability.petri.elements import (
    ONE,
    UNTIMED,
    attribute,
    parts,
    quantity,
    truncated,
    unsupported,
)
from railkernel.formats.parsing.xml import Element, name_of

TOOL, VERSION = "railkernel", "1"
VARYING_VERSION = "2"
"""The version of elements with a guard, an Erlang delay, a function or a place in an amount."""
COMMON = ("name", "graphics", "toolspecific")

_ARC_KINDS = {
    **dict.fromkeys(("normal", "regular", "ordinary", "standard"), "normal"),
    **dict.fromkeys(("inhibitor", "inhibition", "inhibit"), "unless"),
    **dict.fromkeys(("test", "read"), "tests"),
}
_ARC_LABELS = ("type", "arctype", "arcType")
_ARC_MEANINGS = re.compile(rb"(?i)inhib|reset|transfer|\b(read|test)\b")
_TIMING_MEANINGS = re.compile(rb"(?i)distribution|stochastic|<[\w:]*(delay|rate|guard|priority)\b")
_NORMAL_WITH = re.compile(r"\s*([^\W\d]\w*|)\s*,\s*([^,]*)")


def text_of(label: Element | None) -> str | None:
    """A label's text, wherever its dialect puts it, or `None` if it has none."""
    if label is None:
        return None
    inner = parts(label, ("text", "value", "graphics", "toolspecific"))
    given = [inner[it].text for it in ("text", "value") if it in inner]
    texts = {it.strip() for it in (*given, label.get("value"), label.text) if it} - {""}
    if len(texts) > 1:
        raise input_error("contradiction", f"<{name_of(label)}> has two values")
    return texts.pop() if texts else None


def only_attributes(element: Element, known: Collection[str]) -> None:
    """Refuse any attribute that is neither known nor of another namespace."""
    for name, value in element.items():
        if name not in known and not name.startswith("{"):
            raise unsupported(f"{name}={quote_value(value)}")


def own(element: Element, name: str) -> list[Element]:
    """The elements of this name in railkernel's own `toolspecific` children."""
    found = []
    for tool in element.iterchildren("{*}toolspecific"):
        if tool.get("tool") == TOOL:
            if (version := tool.get("version")) not in (VERSION, VARYING_VERSION):
                message = f"version {version} cannot be read; this release reads 1 and 2"
                raise input_error("version", message)
            for child in tool:
                if name_of(child) not in ("parameter", "timing", "amount", "varying"):
                    raise unsupported(f"<{name_of(child)}>")
            found += [it for it in tool if name_of(it) == name]
    return found


def _refuse_foreign(element: Element, meanings: re.Pattern[bytes]) -> None:
    """Another tool's notes are skipped, unless they speak of what would change the net."""
    from lxml import etree

    for tool in element.iterchildren("{*}toolspecific"):
        if tool.get("tool") != TOOL and (found := meanings.search(etree.tostring(tool))):
            word = found[0].decode().strip("<").lower()
            raise unsupported(f"{word} in the <toolspecific> of {tool.get('tool')}")


def tokens(
    element: Element, what: str, text: str, colour: str, values: Mapping[str, float]
) -> Expression:
    """A marking or an arc's weight. PIPE puts the token's colour and a comma before it."""
    text = _without_colour(what, text, colour)
    may_vary = name_of(element) == "arc"
    number = quantity(what, text, may_vary=may_vary)
    for written in own(element, "varying"):
        if number != ONE:
            raise input_error("contradiction", f"the {what} is {text}, but also {written.text}")
        return quantity(what, written.text or "", may_vary=may_vary)
    if may_vary and _is_functional(number):
        # PIPE computes a weight as a real number, and then cuts its fraction off.
        number = Expression(tuple(truncated(number.terms)))
    for written in own(element, "amount"):
        # Another tool would change the number and keep our expression.
        if evaluate(expression := quantity(what, written.text or ""), values) != evaluate(
            number, values
        ):
            raise input_error("contradiction", f"the {what} is {text}, but also {expression}")
        return expression
    return number


def needed_tokens(text: str, colour: str) -> Expression | None:
    """What an input arc with a functional weight needs in PIPE: the weight uncut, and a token."""
    text = _without_colour("weight", text, colour)
    if not _is_functional(quantity("weight", text, may_vary=True)):
        return None
    return quantity("weight", f"max(ceil({text}), 1)", may_vary=True)


def _without_colour(what: str, text: str, colour: str) -> str:
    if (match := _NORMAL_WITH.fullmatch(text)) and match[1] in (colour, "Default"):
        return match[2]
    if re.match(r"[^\W\d][\w ]*,", text):
        raise unsupported(f"the coloured {what} {quote_value(text)}")
    return text


def _is_functional(weight: Expression) -> bool:
    return weight.has_places or ("/", 0.0) in weight.terms


def arc_kind(arc: Element, labels: Mapping[str, Element]) -> str:
    """An arc's kind: "normal", "tests" or "unless"."""
    _refuse_foreign(arc, _ARC_MEANINGS)
    given = [arc.get("type"), *(text_of(labels[it]) or "" for it in _ARC_LABELS if it in labels)]
    spelt = {it.strip().lower() for it in given if it is not None}
    for unknown in sorted(spelt - _ARC_KINDS.keys()):
        raise unsupported(f"an arc of type {quote_value(unknown)}")
    if len(kinds := {_ARC_KINDS[it] for it in spelt}) > 1:
        raise input_error("contradiction", "the arc has two types")
    refuse_tag(labels, "arc")
    return kinds.pop() if kinds else "normal"


def refuse_tag(labels: Mapping[str, Element], what: str) -> None:
    """Refuse a node or arc that takes part in PIPE's tagged tokens."""
    if _flag(labels.get("tagged")):
        raise unsupported(f"a tagged {what}")


def arc_labels(arc: Element) -> dict[str, Element]:
    """An arc's children by name. Unknown ones are refused."""
    only_attributes(arc, ("id", "source", "target", "type"))
    return parts(arc, (*COMMON, *_ARC_LABELS, "inscription", "arcpath", "tagged"))


def _flag(label: Element | None) -> bool | None:
    if (text := text_of(label)) is None:
        return None
    if text.lower() not in ("true", "false", "1", "0"):
        raise input_error("bad-value", f"{quote_value(text)} is neither true nor false")
    return text.lower() in ("true", "1")


def transition_of(element: Element) -> Transition:
    """A transition's timing, from railkernel's labels or PIPE's. Its arcs are added later."""
    only_attributes(element, ("id",))
    _refuse_foreign(element, _TIMING_MEANINGS)
    pipe = ("rate", "timed", "infiniteServer", "priority")
    labels = parts(element, (*COMMON, "orientation", "tagged", *pipe))
    refuse_tag(labels, "transition")
    timings, has_pipe_timing = own(element, "timing"), any(it in labels for it in pipe)
    if len(timings) > 1 or (timings and has_pipe_timing):
        raise input_error("contradiction", "the transition has two timings")
    if timings:
        return _own_timing(timings[0])
    if not has_pipe_timing:
        return UNTIMED
    if (is_timed := _flag(labels.get("timed"))) is None:
        raise input_error(
            "missing-field", "it has no <timed>, which says what its other labels mean"
        )
    named = (it.get("rateDefinition") for it in element.iterchildren("{*}toolspecific"))
    rate = next(filter(None, named), None) or text_of(labels.get("rate"))
    if not is_timed:
        priority = quantity("priority", text_of(labels.get("priority")) or "1")
        weight = quantity("weight", rate or "1", may_vary=True)
        return UNTIMED._replace(delay="immediate", weight=weight, priority=priority)
    if rate is None:
        raise input_error("missing-field", "a timed transition needs a <rate>")
    servers = "infinite" if _flag(labels.get("infiniteServer")) else ONE
    return UNTIMED._replace(
        delay="exponential", values=(quantity("rate", rate, may_vary=True),), servers=servers
    )


def _own_timing(timing: Element) -> Transition:
    if (kind := attribute(timing, "kind")) not in DELAYS:
        raise unsupported(f"the delay {quote_value(kind)}")
    only_attributes(
        timing, ("kind", "weight", "priority", "servers", "memory", "guard", *DELAYS[kind])
    )
    servers, memory = timing.get("servers", "1"), timing.get("memory", "enabling")
    if memory not in ("enabling", "age"):
        raise unsupported(f"the memory {quote_value(memory)}")
    return Transition(
        kind,
        tuple(
            quantity(name, attribute(timing, name), may_vary=kind == "exponential")
            for name in DELAYS[kind]
        ),
        (),
        quantity("weight", timing.get("weight", "1"), may_vary=kind == "immediate"),
        quantity("priority", timing.get("priority", "1")),
        servers if servers in SERVER_WORDS else quantity("number of servers", servers),
        memory,
        quantity("guard", guard, may_vary=True) if (guard := timing.get("guard")) else None,
    )
