from railkernel.reference import gate


def test_standings_keep_the_numbers_that_databases_hold():
    assert [gate.ACTIVE, gate.STALE, gate.FAILED] == [1, 2, 3]
