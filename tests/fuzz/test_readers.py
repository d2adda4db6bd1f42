import random

from tests.fuzz import readers


def test_damaged_files_of_every_format_are_read_or_refused(demo):
    chance, outcomes = random.Random(0), []
    for seed in readers.seeds(demo.folder):
        outcomes += [readers.read(readers.mutated(seed, chance)) for _ in range(12)]
    assert 20 < sum(outcomes) < len(outcomes) - 20
