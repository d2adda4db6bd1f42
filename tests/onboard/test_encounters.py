from railkernel.onboard.simulation.encounters import KINDS


def test_no_encounter_ends_in_a_collision(cli):
    """The first of the 10,000 that `onboard encounters --count 10000` runs."""
    result = cli("onboard", "encounters", "--count", 120, "--json")
    found = result.json()
    assert (result.exit_code, found["colliding_seeds"], found["encounters"]) == (0, [], 120)
    assert tuple(found["kinds"]) == KINDS and {"emergency", "service"} <= set(found["brakes"])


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
