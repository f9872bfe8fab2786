"""Gains, thresholds and noises that derive from the data sheet."""

import re

import numpy as np
import pytest
from flights import command, missed, scenario_with
from imager import AT_REST, IMAGER, fly

import sil
from fsw.declarations import task_types
from sil.scenario.datasheet import DATA_SHEET
from sil.scenario.derived.figures import weakest_reach
from sil.scenario.derived.values import RULES, derived_values
from sil.scenario.design_notes import attitude_loops
from sil.scenario.sampled_loop import Loop, margins

CHOICES = {
    *("thruster", "box_m", "nominal_axis_m", "horizon_orbits", "max_yaw_rad", "phase_count"),
    *("angle_bound_rad", "rate_bound_rad_s", "burn_rate_bound_rad_s"),
}
"""What the mission wants, which no data sheet can say."""


def derived(task, settings=None):
    scenario = scenario_with(settings or {}, IMAGER)
    return derived_values(scenario, scenario.tasks[task])


def untuned(name):
    """The keys to remove from a shipped scenario so that it states nothing that can be derived."""
    return [
        f"tasks.{task}.{key}"
        for task, table in scenario_with({}, name).tasks.items()
        for key in RULES.get(table.type, ())
        if key in table.model_fields_set and getattr(table, key) is not None
    ]


def test_every_parameter_without_a_default_is_a_choice_of_the_mission():
    required = {
        field.name
        for name, task in task_types().items()
        for field in task.parameters.fields
        if field.default is None and field.name not in {*DATA_SHEET, *RULES.get(name, ())}
    }
    assert required == CHOICES


def test_a_filter_takes_its_noises_from_the_sensors_of_the_design():
    changes = {"sensors.gyro.bias_sigma_deg_h": 36, "sensors.star_tracker.roll_sigma_mrad": 0.4}
    values = derived("gyro_navigation", changes | {"as_built.sensors.gyro.bias_sigma_deg_h": 99})
    assert values["bias_sigma_rad_s"] == pytest.approx(np.radians(0.01), rel=1e-3)
    assert values["star_tracker_sigma_rad"] == 4e-4


def test_the_weakest_reach_of_wheels_is_that_of_a_search_over_directions():
    random = np.random.default_rng(5)
    axes, limits = random.normal(size=(5, 3)), random.uniform(1, 2, 5)
    ways = random.normal(size=(3, 200_000))
    shares = np.linalg.pinv(axes.T) @ (ways / np.linalg.norm(ways, axis=0))
    expected = 1 / np.abs(shares / limits[:, None]).max()
    assert weakest_reach(axes.tolist(), limits) == pytest.approx(expected, rel=1e-3)


def test_a_stated_value_stands_and_those_that_depend_on_it_follow():
    slow = {"tasks.activities.max_slew_rate_rad_s": 0.04}
    assert "max_slew_rate_rad_s" not in derived("activities", slow)
    assert derived("mode_manager", slow)["tumbling_rate_rad_s"] == pytest.approx(0.064)


def test_a_scenario_of_the_first_release_keeps_the_fixed_defaults():
    scenario = scenario_with({}, "leo-stationkeeping")
    assert not any(derived_values(scenario, task) for task in scenario.tasks.values())
    assert scenario.tasks["attitude_control"].max_slew_rate_rad_s == 0.01


def test_the_margins_are_those_of_the_loops_transfer_function():
    scenario, period_s, kp, kd = scenario_with({}), 2.0, 0.01, 0.15
    moments = np.diag(scenario.body.inertia_kg_m2)
    found = margins(scenario, Loop(list(kp * moments), list(kd * moments), period_s, period_s))[1]
    rates = np.linspace(1e-3, np.pi / period_s, 400_000)
    z = np.exp(1j * rates * period_s)
    loop = period_s**2 * (z + 1) / (2 * (z - 1) ** 2) * (kp + kd * (1 - 1 / z) / period_s)
    crossover, turned = np.argmax(abs(loop) < 1), np.argmax(loop.imag > 0)
    assert found.crossover_rad_s == pytest.approx(rates[crossover], rel=2e-3)
    assert found.phase_margin_deg == pytest.approx(180 + np.angle(loop[crossover], True), abs=0.1)
    assert found.gain_margin_dB == pytest.approx(-20 * np.log10(abs(loop[turned])), abs=0.02)
    fallen = np.argmax(abs(loop / (1 + loop)) < np.sqrt(0.5))
    assert found.bandwidth_rad_s == pytest.approx(rates[fallen], rel=2e-3)


@pytest.mark.parametrize("seed", range(10))
def test_the_derived_loop_has_its_margins_for_any_inertia_and_period(seed):
    random = np.random.default_rng(seed)
    period_s, size = int(random.choice([1, 2, 5, 10])), 10 ** random.uniform(-0.5, 2.5)
    changes = {"body.inertia_kg_m2": np.diag(size * random.uniform(1, 2, 3)).tolist()}
    scenario = scenario_with(changes | {"tasks.attitude_control.period_s": period_s}, IMAGER)
    ((_, loop),) = attitude_loops(scenario)
    assert all(
        one.phase_margin_deg > 40 and one.gain_margin_dB > 9 for one in margins(scenario, loop)
    )


def test_a_flexible_mode_lowers_the_gains_unless_the_loop_is_fast_enough_to_damp_it():
    hinge = {"frequency_hz": 0.12, "damping_ratio": 0.005}
    wings = {
        f"panels.{name}": {"axis": [0, 1, 0], "position_m": [0, side * 0.6, -0.113], "hinge": hinge}
        | {"length_m": 0.9, "mass_kg": 1.5}
        for name, side in (("left", -1), ("right", 1))
    }
    tasks = "gyro_navigation", "activities", "attitude_control", "wheel_manager"
    fast = {f"tasks.{name}.period_s": 0.25 for name in tasks}
    fast |= {"steps.attitude_s": 0.25, "sensors.gyro.period_s": 0.25}
    found = []
    for scenario in (scenario_with(wings | more, IMAGER) for more in ({}, fast)):
        ((_, loop),) = attitude_loops(scenario)
        found.append(margins(scenario, loop)[0])
    assert min(one.gain_margin_dB for one in found) > 6
    assert found[0].crossover_rad_s < 0.05 < 0.3 < found[1].crossover_rad_s
    run = fly(17_000, AT_REST | wings | fast | {"steps.telemetry_s": 60})
    assert run.metrics["passes_imaged_percent"] == 100


def test_show_prints_each_derived_value_and_the_margins():
    shown = command("sil", "show", IMAGER).stdout
    scenario = scenario_with({}, IMAGER)
    for task in scenario.tasks.values():
        assert all(f"  {key} " in shown for key in derived_values(scenario, task))
    assert re.search(r"attitude_control, Y +0\.92\d* +0\.45\d* +47 +12\.3", shown)
    harsh = "tasks.attitude_control.rate_gain_N_m_s_rad=[2, 2, 2]"
    assert re.search(
        r"attitude_control +unstable", command("sil", "show", IMAGER, "--set", harsh).stdout
    )


@pytest.mark.parametrize("fleet", [{}, {"spacecraft.a": {}, "spacecraft.b.body.mass_kg": 30}])
def test_a_run_stores_its_derived_values_and_flies_the_same_from_them(fleet, tmp_path):
    first = sil.run(IMAGER, days=0.03, settings=fleet, out=tmp_path / "first")
    stored = tmp_path / "first" / "scenario.toml"
    members = scenario_with({}, str(stored)).members.values()
    assert not any(derived_values(one, task) for one in members for task in one.tasks.values())
    assert sil.run(stored).metrics == first.metrics


@pytest.mark.parametrize(
    ("name", "days"),
    [
        ("leo-stationkeeping", 4),
        ("leo-stationkeeping-improved", 4),
        ("orbit-keeping", 6),
        ("raise-and-keep", 12),
        ("geo-pointing-improved", 1.5),
        ("site-overflight-improved", 3),
        ("predictive-orbit-control-improved", 45),
        ("drag-free-formation-improved", 0.3),
    ],
)
@pytest.mark.long
def test_a_shipped_mission_flies_without_any_of_its_gains(name, days):
    run = sil.run(name, days=days, settings={"remove": untuned(name)})
    failed = [one["metric"] for one in missed(run) if one["passed"] is False]
    assert set(failed) <= {"six_year_propellant_kg"}  # The improved formation chooses a low bias.
    assert [event.text for event in run.events if event.is_warning] == []
