import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railkernel import Catalogue, Truth
from tests.differential.catalogues import CODES, KNOWN, catalogue_text, expressions, rows

tables = st.lists(rows, min_size=1, max_size=9)


def compare(rules, trains, tracks, left, right):
    pairs = rules.prepare(trains, tracks)
    for by_criterion in (True, False):
        rust, python = (
            pairs.verdicts(left, right, by_criterion=by_criterion, engine=it)
            for it in ("rust", "python")
        )
        assert rust.tolist() == python.tolist()
    assert list(map(pairs.verdict, left, right)) == python.tolist()
    return pairs


@given(st.lists(expressions(), min_size=1, max_size=5), tables, tables)
def test_kernel_and_reference_agree(criteria, trains, tracks):
    left, right = np.indices((len(trains), len(tracks))).reshape(2, -1)
    rules = Catalogue(catalogue_text(criteria))
    pairs = compare(rules, trains, tracks, left, right)
    verdicts = zip(rules.criteria, pairs.verdicts([0], [0], by_criterion=True)[0], strict=True)
    findings = [(it.criterion, it.verdict) for it in pairs.findings(0, 0)]
    assert findings == [it for it in verdicts if it[1] != Truth.TRUE]


@pytest.mark.parametrize("rare_codes", [5, 100, 5000])
def test_they_agree_past_one_word_one_block_and_one_mask(rare_codes):
    chance = random.Random(7)
    crossings = [
        "train.n < track.n",
        "track.m <= train.n",
        "track.s subset of train.s",
        "train.s subset of track.s",
        "train.s intersects track.s",
        "train.c fits track.s by o",
    ]
    mixed = [
        f"train.m < {it * 9} mm or track.m > {it * 7} mm and not {crossings[it % 6]}"
        for it in range(50)
    ]

    def row():
        values = {name: f"{chance.randrange(400)} mm" for name in "nm"}
        rare = [f"R{chance.randrange(rare_codes)}" for _ in range(chance.choice([0, 0, 1, 20]))]
        values |= {"c": chance.choice(CODES), "s": chance.sample(CODES, chance.randrange(4)) + rare}
        return {
            name: chance.choice([it] * 8 + [None, "does not apply"]) for name, it in values.items()
        }

    trains = [row() for _ in range(400)]
    tracks = trains[:100] + [row() for _ in range(300)]
    left, right = np.random.default_rng(7).integers(0, 400, (2, 500))
    left[:100] = right[:100] = range(100)
    pairs = compare(Catalogue(catalogue_text(crossings + mixed)), trains, tracks, left, right)
    for column in pairs.verdicts(left, right, by_criterion=True).T[: len(crossings)]:
        assert set(column) == set(Truth)
    # A conjunction of many is nearly always false; a disjunction shows each of its parts.
    for count in (1, 20, 50):
        rare = [f"train.m = {it} mm and {crossings[it % 6]}" for it in range(count)]
        for crossing in crossings[::2]:
            text = catalogue_text([" or ".join([crossing, *rare])])
            compare(
                Catalogue(text), trains[:110], tracks[:110], left[:120] % 110, right[:120] % 110
            )


@settings(max_examples=80)
@given(expressions(), rows, rows, st.data())
def test_the_facts_that_an_unknown_names_settle_it(criterion, train, track, data):
    rules = Catalogue(catalogue_text([criterion]))
    before = rules.check(train, track)
    for finding in before.findings:
        for side, _, name in (it.partition(".") for it in finding.missing):
            {"train": train, "track": track}[side][name] = data.draw(KNOWN[name])
    after = rules.check(train, track)
    assert before.verdict in (Truth.UNKNOWN, after.verdict)
    assert all(
        it.unsettled and not it.missing for it in after.findings if it.verdict is Truth.UNKNOWN
    )
