import re
from pathlib import Path

from railkernel.onboard import Parameters
from railkernel.onboard.reaction import HAZARDS
from railkernel.reference.zones import rules

PAGE = (Path(__file__).parents[2] / "docs/onboard.md").read_text("utf-8")


def test_the_manual_gives_every_default():
    table = PAGE.split("| Parameter | Default |")[1].split("\n\n")[0]
    given = {}
    for names, values in re.findall(r"^\| (`.*?) \| (.*?) \|", table, flags=re.MULTILINE):
        if values not in ("none", "below"):
            given |= zip(re.findall(r"\w+", names), map(float, values.split(",")), strict=True)
    assert given == Parameters().model_dump(
        exclude={"version", "gauge", "size_categories"}, exclude_none=True
    )


def test_the_manual_gives_the_dimensions_and_every_hazard():
    slow, fast = (rules.dimensions(Parameters(), it / 3.6, 0, 0) for it in (25, 40))
    for name, digits in (("zone_1_m", 0), ("zone_3_m", 0), ("zone_2_m", 1)):
        assert f"{getattr(slow, name):.{digits}f} m | {getattr(fast, name):.{digits}f} m |" in PAGE
    assert [it for it in HAZARDS if f"`{it}`" not in PAGE] == []


def test_the_manual_gives_every_size_category():
    for it in Parameters().size_categories:
        sizes = (f"{least:g} to {most:g}" for least, most in (it.along_m, it.across_m, it.height_m))
        top = "obstacle" if it.top_m is None else f"{it.top_m:g}"
        assert f"| {it.name} | {' | '.join(sizes)} | {top} |" in PAGE
