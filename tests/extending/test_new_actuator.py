"""A new kind of actuator takes one file and one line."""

import json
from pathlib import Path

import numpy as np
import pytest
from copies import PackageCopy
from flights import BARE, THRUSTER

EXAMPLE = Path(__file__).parents[2] / "examples" / "cold_gas_torquer.py"
TASK = {"code_file": str(Path(__file__).with_name("tasks.py")), "period_s": 1}
TORQUER = {"axis": [0, 0, 1], "max_torque_mN_m": 2, "arm_m": 0.5, "specific_impulse_s": 60}
SETTINGS = {
    "body.inertia_kg_m2": [[5, 0, 0], [0, 5, 0], [0, 0, 7]],
    "torquers.yaw": TORQUER,
    "tasks.spin_up": TASK | {"share": 0.5},
}
FLY = """
import json, fsw
run = sil.run({bare!r}, days={seconds} / 86400, settings={settings!r}, replayable=True)
assert fsw.replay(run.folder).first is None
states = run.topic("truth.state")
rates, masses = states["rate_rad_s"][:, 2], states["mass_kg"]
gains, used_kg = (rates - rates[0]).tolist(), masses[0] - masses[-1]
print(json.dumps([gains, run.metrics.get("propellant_kg", used_kg), run.metrics["bad_commands"]]))
"""
SHOW = """
from sil.cli import app
try:
    app(["show", "spinning.toml"], standalone_mode=False)
except sil.InputError as error:
    print(error)
"""


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    made = PackageCopy(tmp_path_factory.mktemp("torquer"))
    made.add_module(EXAMPLE, "sil/vehicle/actuators", after="magnetorquer")
    return made


def fly(copy, changes, seconds=101):
    """The gain in yaw rate at each second, the gas used, and the count of bad commands."""
    code = FLY.format(bare=BARE, seconds=seconds, settings=SETTINGS | changes)
    return json.loads(copy.python(code))


def shown(copy, more=""):
    torquer = "\n".join(f"{key} = {value}" for key, value in TORQUER.items())
    (copy.folder / "spinning.toml").write_text(
        f'format = 1\nextends = "{BARE}"\n{more}\n[torquers.yaw]\n{torquer}\n'
    )
    return copy.python(SHOW)


def task_table(kind, more=""):
    return f'tasks.{kind} = {{ code_file = "{TASK["code_file"]}", period_s = 1{more} }}'


def test_sil_show_says_that_its_topic_goes_to_the_actuators(copy):
    lines = shown(copy, task_table("spin_up", ", share = 1")).splitlines()
    assert ["torquer_command", "TorquerCommand", "spin_up", "the", "actuators"] in map(
        str.split, lines
    )


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (task_table("narrow_spin_up"), "must carry TorquerCommand with the fields torque_N_m (16)"),
        ("attitude.ideal = true", "leaves torquers nothing to turn"),
        (
            'faults.f = { type = "bias", device = "yaw", start_s = 0, size_mN = 1 }',
            "torquers.yaw takes size_mN_m",
        ),
        (
            'commands.c = { type = "health", device = "yaw", healthy = false, at_s = 0 }',
            "has no manager of torquers",
        ),
    ],
)
def test_its_tables_are_checked_like_any_other(copy, mistake, cause):
    assert cause in shown(copy, mistake)


@pytest.mark.long
def test_it_spins_the_body_up_and_uses_gas(copy):
    rates, used_kg, bad_commands = fly(copy, {})
    assert rates[100] == pytest.approx(1e-3 * 100 / 7, rel=1e-9)
    assert used_kg == pytest.approx(1e-3 * 100 / (0.5 * 9.80665 * 60), rel=1e-6)
    assert bad_commands == 0
    _, metric_kg, _ = fly(copy, {"thrusters.main": THRUSTER})
    assert metric_kg == pytest.approx(1e-3 * 101 / (0.5 * 9.80665 * 60), rel=1e-6)


@pytest.mark.long
def test_it_keeps_its_limit_and_counts_commands_beyond_it(copy):
    rates, _, bad_commands = fly(copy, {"tasks.spin_up.share": 3})
    assert rates[100] == pytest.approx(2e-3 * 100 / 7, rel=1e-9)
    assert bad_commands == 101


@pytest.mark.long
def test_faults_act_on_it(copy):
    faults = {
        "out": {"type": "off", "device": "yaw", "start_s": 10, "duration_s": 30},
        "high": {"type": "bias", "device": "torquers.yaw", "start_s": 80, "size_mN_m": 0.25},
    }
    rates, _, _ = fly(copy, {"faults": faults})
    assert rates[100] == pytest.approx((1e-3 * 70 + 0.25e-3 * 20) / 7, rel=1e-9)


@pytest.mark.long
def test_its_noise_has_the_stated_density(copy):
    rates, _, _ = fly(copy, {"torquers.yaw.noise_N_m_sqrt_s": 1e-4}, seconds=2000)
    assert 7 * np.diff(rates).std() == pytest.approx(1e-4, rel=0.06)
