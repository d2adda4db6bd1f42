from railkernel.onboard.simulation import passes
from railkernel.onboard.simulation.encounters import KINDS


def test_no_encounter_ends_in_a_collision(cli):
    """The first of the 10,000 that `onboard encounters --count 10000` runs."""
    result = cli("onboard", "encounters", "--count", 70, "--json")
    found = result.json()
    assert (result.exit_code, found["colliding_seeds"], found["encounters"]) == (0, [], 70)
    assert tuple(found["kinds"]) == KINDS
    assert found["brakes"]["emergency"] and found["brakes"]["service"]
    assert 0.2 < found["warning_delay_s"]["mean"] < 0.8


def test_harmless_passes_bring_no_brake(cli):
    result = cli("onboard", "encounters", "--harmless", "--count", 30, "--json")
    assert (result.exit_code, result.json()["brakes"]["none"]) == (0, 30)
    assert tuple(result.json()["kinds"]) == passes.KINDS


def test_without_size_categories_a_switch_brings_the_brake(cli, tmp_path):
    (file := tmp_path / "p.toml").write_text("size_categories = []")
    options = "--harmless", "--seed", 5, "--count", 1, "--parameters", file
    result = cli("onboard", "encounters", *options)
    assert result.exit_code == 1
    assert "needless brake: --harmless --seed 5" in result.stdout


def test_a_brake_that_is_weaker_than_promised_collides(cli):
    result = cli("onboard", "encounters", "--count", 12, "--brake-share", 0.5)
    assert result.exit_code == 1
    again = result.stdout.split("collision: ")[1].split()
    assert cli("onboard", "encounters", *again, "--brake-share", 0.5).exit_code == 1
    assert cli("onboard", "encounters", *again).exit_code == 0


def test_another_train_is_as_safe(cli, tmp_path):
    file = tmp_path / "p.toml"
    file.write_text("brake_percentage = 70\ntop_speed_kmh = 25\nreaction_s = 1\nmargin_m = 0.01")
    assert cli("onboard", "encounters", "--count", 30, "--parameters", file).exit_code == 0
