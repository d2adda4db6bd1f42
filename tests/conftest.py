import fcntl
import gc
import json
import os
import pickle
import shutil
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, Phase, settings
from typer.testing import CliRunner

from railkernel.cli import app_for
from tests.public import ABSENT, DATA, FETCHED
from tests.support import postgresql
from tests.support.railways import Example

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
    max_examples=int(os.environ.get("RAILKERNEL_EXAMPLES", 150)),
)
settings.register_profile("unshrunk", settings.get_profile("seeded"), phases=[Phase.generate])
settings.load_profile("unshrunk" if "RAILKERNEL_MUTANT_TESTS" in os.environ else "seeded")
# On a busy machine, a command could take long enough to log its progress.
os.environ["RAILKERNEL_PROGRESS"] = "off"
# Every core has a worker, so the threads of NumPy and SciPy would only wait for each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# As on the command line. A test process holds many libraries, which the collector need not visit.
gc.set_threshold(50_000, 20, 20)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(params=["rust", "python"])
def engine(request):
    return request.param


@pytest.fixture(scope="session")
def public_data():
    if not DATA.is_dir():
        pytest.skip(ABSENT)
    return DATA


@pytest.fixture(scope="session")
def published_table(public_data):
    """The text of a table of published figures. No repository has these, so none is fetched."""

    def read(name):
        if public_data == FETCHED and not (public_data / name).is_file():
            pytest.skip(f"`make test-data` cannot fetch {name}; see CONTRIBUTING.md")
        return (public_data / name).read_text()

    return read


@pytest.fixture(scope="session")
def cli():
    """Runs the command line; `.json()` of the result parses what it printed."""

    def run(*arguments):
        words = list(map(str, arguments))
        result = CliRunner().invoke(app_for(words), words, catch_exceptions=False)
        result.json = lambda: json.loads(result.stdout)
        return result

    return run


@pytest.fixture(scope="session")
def demo(cli, tmp_path_factory):
    """The `stdout` and `folder` of `railkernel demo`. All workers share it: change only a copy.

    Its `hazards` are that chapter of the story, and its `sweep` is what took most of the time.
    """
    from railkernel.examples import dependability

    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    folder, kept = shared / "demo", shared / "demo.pickle"
    found = SimpleNamespace(folder=folder, exit_code=0)

    def keeping(name, function):
        def call(*arguments, **options):
            setattr(found, name, function(*arguments, **options))
            return getattr(found, name)

        return call

    with (shared / "demo.lock").open("w") as lock, pytest.MonkeyPatch.context() as patch:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not kept.exists():
            for name, function in {"hazards": "run", "sweep": "hazard_sweep"}.items():
                patch.setattr(dependability, function, keeping(name, vars(dependability)[function]))
            result = cli("demo", "--out", folder)
            assert result.exit_code == 0, result.output
            found.stdout = result.stdout
            kept.write_bytes(pickle.dumps(found))
    return pickle.loads(kept.read_bytes())


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="session")
def postgres():
    if postgresql.programs() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("PostgreSQL is not installed")
    with postgresql.running(durable=False) as create_database:
        yield create_database


@pytest.fixture(params=["sqlite", "postgresql"])
def db(request, tmp_path):
    """Where an empty database is."""
    if request.param == "sqlite":
        return str(tmp_path / "rail.db")
    return request.getfixturevalue("postgres")()


@pytest.fixture
def example():
    return Example()
