import pytest

from tests.promises.snapshot import releases


@pytest.fixture(scope="session", params=releases(), ids=lambda it: it.name)
def release(request):
    """The folder of a recorded release. Copy from it before changing anything."""
    return request.param


@pytest.fixture(scope="session")
def files(release):
    return release / "files"
