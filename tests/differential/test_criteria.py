import random

import numpy as np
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
    assert pairs.verdict(left[-1], right[-1]) == python[-1]
    return pairs


@given(st.lists(expressions(), min_size=1, max_size=5), tables, tables)
def test_kernel_and_reference_agree(criteria, trains, tracks):
    left, right = np.indices((len(trains), len(tracks))).reshape(2, -1)
    rules = Catalogue(catalogue_text(criteria))
    pairs = compare(rules, trains, tracks, left, right)
    verdicts = zip(rules.criteria, pairs.verdicts([0], [0], by_criterion=True)[0], strict=True)
    findings = [(it.criterion, it.verdict) for it in pairs.findings(0, 0)]
    assert findings == [it for it in verdicts if it[1] != Truth.TRUE]


def test_they_agree_past_one_word_one_block_and_the_tabulated_sizes():
    chance = random.Random(7)
    crossings = ["train.n < track.n", "track.m <= train.n", "track.s subset of train.s"]
    criteria = [
        f"train.m < {it * 9} mm or track.m > {it * 7} mm and not {crossings[it % 3]}"
        for it in range(50)
    ]

    def row():
        values = {name: f"{chance.randrange(400)} mm" for name in "nm"}
        values["s"] = chance.sample([*CODES, *"FGHIJKL"], chance.randrange(1, 9))
        return {
            name: chance.choice([it] * 8 + [None, "does not apply"]) for name, it in values.items()
        }

    trains, tracks = ([row() for _ in range(300)] for _ in range(2))
    left, right = np.random.default_rng(7).integers(0, 300, (2, 500))
    pairs = compare(Catalogue(catalogue_text(criteria)), trains, tracks, left, right)
    assert set(pairs.verdicts(left, right, by_criterion=True).flat) == set(Truth)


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
