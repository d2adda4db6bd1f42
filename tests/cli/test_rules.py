import pytest

FITS = "criterion fits require train.length <= track.platform_length\n"


@pytest.fixture
def saved(tmp_path):
    def save(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def test_the_default_catalogue_is_sound_and_covered(cli):
    assert cli("rules", "check", "default", "--json").json()["flaws"] == []
    assert cli("rules", "diff", "default", "default").stdout.startswith("equivalent")
    assert cli("rules", "test", "default", "--min-coverage", 100).exit_code == 0


def test_a_flaw_exits_with_1(cli, saved):
    result = cli("rules", "check", saved("a.rules", FITS + FITS.replace("fits", "again")))
    assert (result.exit_code, "fits follows from again" in result.stdout) == (1, True)


def test_only_a_change_that_permits_more_exits_with_1(cli, saved):
    loose, strict = saved("a.rules", FITS), saved("b.rules", FITS.replace("<=", "<"))
    assert cli("rules", "diff", loose, strict).exit_code == 0
    result = cli("rules", "diff", strict, loose, "--json")
    (difference,) = result.json()["differences"]
    assert (result.exit_code, result.json()["relation"]) == (1, "looser")
    assert difference["train"]["length"] == difference["track"]["platform_length"]
