"""What no spacecraft or machine could fly, and the schema that tells an editor so."""

import json
import tomllib
from functools import cache
from pathlib import Path

import jsonschema
import pytest
from flights import BARE, command

import hil
import sil
from sil.scenario.shipped import SCENARIOS

LEO = SCENARIOS.shipped()["leo-stationkeeping"]
BENCHES = sorted((Path(hil.__file__).parent / "bench" / "shipped").glob("*.toml"))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"body.drag_centre_m": [0, float("inf"), 0]}, "drag_centre_m.*finite"),
        ({"body.inertia_kg_m2": [[1, 0, 0], [0, 1, 0], [0, 0, 3]]}, "inertia_kg_m2.*no body"),
        ({"orbit.eccentricity_x": 0.1}, "perigee"),
        ({"steps.orbit_s": 2.5}, "orbit_s.*not a multiple"),
        ({"duration_days": 3000, "steps.attitude_s": 0.1}, "steps, and the limit is"),
        ({"spacecraft": {f"s{number}": {} for number in range(65)}}, "spacecraft.*64"),
        (
            {"duration_days": 2000, "steps.attitude_s": 0.1, "steps.telemetry_s": 0.1},
            "the log would take about .* GB, and the limit is 100 GB",
        ),
    ],
)
def test_it_is_refused_by_name_and_nothing_is_written(tmp_path, settings, message):
    with pytest.raises(sil.InputError, match=message):
        sil.run(BARE, settings=settings, out=tmp_path / "run")
    assert not (tmp_path / "run").exists()


def test_mistakes_within_tables_and_between_them_come_at_once_with_their_lines(tmp_path):
    mistakes = {
        "orbit_s = 30": "orbit_s = 30.5",
        "mass_kg = 100": "mas_kg = 100",
        "angle_gain_N_m_rad = [0.004": "angle_gain_N_m_rad = [-0.004",
        "distance_rms_m = {": "distance_rsm_m = {",
    }
    text = LEO.read_text()
    for right, wrong in mistakes.items():
        text = text.replace(right, wrong)
    (tmp_path / "mine.toml").write_text(text)
    said = command("sil", "run", "mine.toml", status=2, cwd=tmp_path).stderr
    for wrong in mistakes.values():
        assert f"mine.toml:{text[: text.index(wrong)].count(chr(10)) + 1}: " in said, wrong
    assert 'Did you mean "mass_kg"' in said
    assert 'Did you mean "distance_rms_m"' in said


@cache
def validator(program):
    schema = json.loads(command(program, "schema").stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


def schema_errors(program, text):
    """An editor gives the schema a date as text."""
    data = json.loads(json.dumps(tomllib.loads(text), default=str))
    return [error.message for error in validator(program).iter_errors(data)]


def test_the_schemas_accept_every_shipped_file():
    own = Path(BARE).parent / "own" / "spinning.toml"
    for program, paths in {"sil": [*SCENARIOS.shipped().values(), own], "hil": BENCHES}.items():
        assert paths
        for path in paths:
            assert schema_errors(program, path.read_text()) == [], path


@pytest.mark.parametrize(
    ("program", "right", "wrong"),
    [
        ("sil", "mass_kg = 100", "mas_kg = 100"),
        ("sil", "mass_kg = 100", "mass_kg = -100"),
        ("sil", "inclination_deg =", "inclination ="),
        ("sil", "angle_gain_N_m_rad", "angle_gain"),
        ("sil", "bias_sigma_deg_h", "bias_deg_h"),
        ("hil", '"novatel"', '"novatell"'),
        ("hil", "serves =", "serve ="),
    ],
)
def test_the_schemas_mark_a_typing_mistake(program, right, wrong):
    text = (LEO if program == "sil" else BENCHES[0]).read_text()
    assert schema_errors(program, text.replace(right, wrong))
