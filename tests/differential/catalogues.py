"""Random catalogues as text, and rows for them. Small domains make the boundaries likely."""

from hypothesis import strategies as st

SIDES = ("train", "track")
CODES = ["A", "B", "C", "D", "E"]
WORDS = ["a", "b", "ab", "ba", "ä"]
TYPES = {"f": "flag", "n": "length", "m": "length", "c": "code", "s": "set of code", "t": "text"}
DECLARATIONS = "\n".join(
    f"attribute {side}.{name}: {kind}, may not apply"
    for side in SIDES
    for name, kind in TYPES.items()
)
ORDER = 'order o { "A" < "B" < "C"  "A" < "D"  "D" does not fit "B" }'

code = st.sampled_from(CODES)
code_set = st.lists(code, max_size=3, unique=True)
KNOWN = {
    "f": st.booleans(),
    "n": st.integers(0, 4).map("{} mm".format),
    "m": st.integers(0, 4).map("{} mm".format),
    "c": code,
    "s": code_set,
    "t": st.lists(st.sampled_from(WORDS), max_size=4).map(" ".join),
}


def attribute(names):
    return st.builds("{}.{}".format, st.sampled_from(SIDES), st.sampled_from(names))


def written(template, *parts):
    return st.builds(template.format, *parts)


length = attribute("nm") | attribute("nm") | KNOWN["n"]
one = attribute("c") | written('"{}"', code)
many = (
    attribute("s")
    | attribute("s")
    | code_set.map(lambda it: str(it).translate(str.maketrans("[]'", '{}"')))
)
phrase = st.lists(st.sampled_from(WORDS), min_size=1, max_size=3).map("-".join)
equality = st.sampled_from(["=", "!="])
tests = st.one_of(
    attribute("f"),
    written("{} {} {}", attribute("f"), equality, attribute("f")),
    written("{} {} {}", length, st.sampled_from(["<", "<=", ">", ">=", "=", "!="]), length),
    written("{} {} {}", one, equality, one),
    written("{} {} {}", one, st.sampled_from(["in", "not in"]), many),
    written("{} {} {}", many, st.sampled_from(["intersects", "subset of", "=", "!="]), many),
    written("{} fits {} by o", one, one | many),
    written('{} {} "{}"', attribute("t"), st.sampled_from(["contains", "has suffix"]), phrase),
    written("{} {}", attribute("st"), st.sampled_from(["is empty", "is not empty"])),
    written("{} {}", attribute(list(TYPES)), st.sampled_from(["applies", "does not apply"])),
)


def expressions(leaves=tests, most=8):
    connective = st.sampled_from(["and", "or", "implies"])
    return st.recursive(
        leaves,
        lambda part: written("not {}", part) | written("({} {} {})", part, connective, part),
        max_leaves=most,
    )


def catalogue_text(criteria):
    lines = (f"criterion c{index} require {it}" for index, it in enumerate(criteria))
    return "\n".join([DECLARATIONS, ORDER, *lines])


rows = st.fixed_dictionaries(
    {
        name: st.integers(0, 6).flatmap(
            lambda kind, known=known: (
                known if kind < 5 else st.just([None, "does not apply"][kind - 5])
            )
        )
        for name, known in KNOWN.items()
    }
)
