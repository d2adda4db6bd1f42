import pytest

import railkernel as rk
from railkernel.service.tokens import add_token
from tests.support.gates import fill, in_a_century, serving

ROLES = {
    "all": ["plans", "timetable", "facts", "rules", "deliver:net"],
    "planner": ["plans"],
    "neighbour": ["deliver:other"],
}


@pytest.fixture
def tokens(tmp_path):
    """The file, and the header for each name in `ROLES`."""
    path = tmp_path / "tokens.toml"
    secrets = {name: add_token(path, name, roles) for name, roles in ROLES.items()}
    assert not any(secret in path.read_text() for secret in secrets.values())
    return path, {name: {"Authorization": f"Bearer {it}"} for name, it in secrets.items()}


@pytest.fixture
def client(db, tokens, example):
    """Of a service with the example's plans. It may write everything."""
    example.timetable = in_a_century(example.timetable)
    with rk.Gate(db) as gate:
        fill(gate, example)
    with serving(db, "--tokens", tokens[0], "--max-body-mib", 1, forked=True) as client:
        client.headers.update(tokens[1]["all"])
        yield client
