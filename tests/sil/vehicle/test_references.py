"""The vehicle against Basilisk and ADBSat, and the tool that compares them."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from reference import vehicle_cases
from scipy.integrate import DOP853

from sil.numerics import runge_kutta

TOOL = Path(__file__).parents[3] / "tools" / "validate.py"


def reference(name):
    return json.loads((vehicle_cases.FOLDER / f"{name}.json").read_text())


def missed(found):
    return [what for what, difference, limit in found if not difference <= limit]


@pytest.mark.parametrize("name", ["facets", "sentman", "panels", "slosh", "wheels"])
def test_each_reference_holds(name):
    found = vehicle_cases.compare(reference(name))
    assert len(found) >= 4
    assert missed(found) == []


@pytest.mark.parametrize("name", ["panels", "slosh", "wheels"])
def test_the_rotation_and_the_joints_hold_at_a_step_of_a_second(name):
    found = vehicle_cases.compare(reference(name), step_s=1)
    assert set(missed(found)) <= {"hub_position_m", "hub_velocity_m_s"}
    assert max(difference for _, difference, _ in found) < 1e-4


@pytest.mark.parametrize(
    ("name", "table", "key"),
    [
        ("facets", "facets", "diffuse"),
        ("facets", "facets", "drag_coefficient"),
        ("panels", "panels", "c_N_m_s_rad"),
        ("panels", "panels", "d_m"),
        ("slosh", "slosh", "k_N_m"),
        ("wheels", "wheels", "viscous_N_m_s"),
    ],
)
def test_a_parameter_that_is_off_by_a_thousandth_is_found_out(name, table, key):
    data = reference(name)
    data["parameters"][table][0][key] *= 1.001
    assert missed(vehicle_cases.compare(data))


def test_a_quantity_without_a_tolerance_is_not_passed_over():
    data = reference("slosh")
    del data["tolerance"]["joint"]
    with pytest.raises(ValueError, match='"joint" has samples but no tolerance'):
        vehicle_cases.compare(data)


def test_the_tools_exit_status_tells_a_miss_from_a_file_that_it_cannot_use(tmp_path):
    def validate():
        done = subprocess.run(
            [sys.executable, TOOL, "vehicle", tmp_path], capture_output=True, text=True
        )
        assert "Traceback" not in done.stderr
        return done.returncode, done.stdout + done.stderr

    assert validate()[0] == 2
    data, path = reference("sentman"), tmp_path / "any name.json"
    path.write_text(json.dumps(data))
    status, shown = validate()
    assert (status, shown.count("| 1e-09 | holds |")) == (0, 5)
    data["parameters"]["wall_K"] += 1
    path.write_text(json.dumps(data))
    status, shown = validate()
    assert (status, shown.count("FAILS")) == (1, 4)
    del data["parameters"]["air_K"]
    path.write_text(json.dumps(data))
    status, shown = validate()
    assert status == 2
    assert "any name.json: cannot be used: it lacks 'air_K'" in shown


def test_the_eighth_order_method_is_scipys():
    weights = runge_kutta.WEIGHTS[runge_kutta.EIGHTH_ORDER]
    assert np.array_equal(weights, np.vstack([DOP853.A[1:], DOP853.B]))
    assert np.array_equal(runge_kutta.ERRORS, [DOP853.E5[:-1], DOP853.E3[:-1]])
