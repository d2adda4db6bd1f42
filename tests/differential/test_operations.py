import pytest

from proofs.harnesses import operations


@pytest.mark.parametrize("name", ["connectives", "sets", "texts", "numbers"])
def test_each_operation_agrees(name):
    for given, kernel, reference in getattr(operations, name).function():
        assert kernel == reference, given
