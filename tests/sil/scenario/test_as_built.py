"""The truth flies the hardware as built, and the flight code knows only the design."""

import numpy as np
import pytest
from flights import BARE, THRUSTER, WHEEL, bare_flight, fly_bare, fly_for, light, scenario_with

import sil
from sil.campaigns.plan import Plan
from sil.files.layers import setting, typed_dispersion
from sil.loading.loader import load
from sil.simulation.assembly import task_setups

ON_OFF = THRUSTER | {"min_thrust_mN": 100, "power_at_min_W": 1000}
BURN = {
    "tasks.thruster_manager.period_s": 1,
    "commands.burn": {"type": "burn", "at_s": 5, "thruster": "main", "duration_s": 20},
}


def test_the_body_nutates_at_the_rate_of_its_inertia_as_built():
    """A body of revolution nutates at the spin rate times (C - A) / A."""
    settings = {"attitude.rate_deg_s": [0.01, 0, 2], "steps.attitude_s": 0.1}
    settings |= {"as_built.body.inertia_kg_m2": [[6, 0, 0], [0, 6, 0], [0, 0, 9]]}
    rates = fly_bare(settings, 100).topic("truth.state")["rate_rad_s"]
    turned_deg = np.degrees(np.unwrap(np.arctan2(rates[:, 1], rates[:, 0])))
    assert np.diff(turned_deg).mean() == pytest.approx(2 * (9 - 6) / 6, rel=1e-3)


def test_a_thruster_pushes_where_and_how_it_was_built():
    built = {"max_thrust_mN": 95, "position_m": [0, 0.02, 0], "specific_impulse_s": 1000}
    settings = {"thrusters.main": ON_OFF, "as_built.thrusters.main": built}
    flight = bare_flight(settings)
    flight.vehicle.body["rate"] = 0
    light(flight, 0.095, 10)
    last = fly_for(flight, 20)[0][-1]
    assert last["rate_rad_s"][2] == pytest.approx(-0.095 * 0.02 * 10 / 7, rel=1e-6)
    assert 100 - last["mass_kg"] == pytest.approx(0.095 * 10 / (1000 * 9.80665), rel=1e-6)


@pytest.mark.parametrize("scenario", ["leo-stationkeeping", "geo-pointing-improved"])
def test_no_task_is_told_anything_of_the_hardware_as_built(scenario):
    design = scenario_with({}, scenario)
    built = {
        "body": {
            "mass_kg": 1.1 * design.body.mass_kg,
            "inertia_kg_m2": (1.1 * np.array(design.body.inertia_kg_m2)).tolist(),
        },
        "thrusters": {
            name: {"direction": [1, 2, 3], "position_m": [0.3, 0.2, 0.1], "start_up_time_s": 7}
            for name in design.thrusters
        },
        "wheels": {name: {"axis": [1, 2, 3], "max_torque_mN_m": 1} for name in design.wheels},
    }
    assert task_setups(scenario_with({"as_built": built}, scenario)) == task_setups(design)


def test_the_gauge_knows_the_propellant_but_not_the_dry_mass_as_built():
    settings = {"sensors.mass": {"period_s": 1, "propellant_sigma_kg": 0}}
    settings["as_built.body"] = {"mass_kg": 107, "propellant_kg": 12}
    reading = fly_bare(settings, 2).topic("mass")[0]
    assert (reading["propellant_kg"], reading["mass_kg"]) == (12, 90 + 12)


def test_a_command_within_the_designs_limits_is_not_bad_though_the_thruster_is_weaker():
    settings = {"thrusters.main": ON_OFF, "as_built.thrusters.main.max_thrust_mN": 90}
    run = fly_bare(settings | BURN, 40)
    assert run.metrics["bad_commands"] == 0
    assert run.metrics["propellant_kg"] == pytest.approx(0.09 * 20 / (1500 * 9.80665), rel=1e-6)


def test_the_summary_and_the_report_list_all_that_the_flight_code_was_not_told(tmp_path):
    settings = {"wheels.z": WHEEL | {"scale_error_ppm": 500}, "as_built.body.mass_kg": 103}
    settings["as_built.body.drag_coefficient"] = 2.2  # As designed.
    run = sil.run(BARE, days=1e-4, settings=settings, out=tmp_path)
    assert [(row["key"], row["design"], row["as_built"]) for row in run.summary["as_built"]] == [
        ("body.mass_kg", 100, 103),
        ("wheels.z.scale_error_ppm", 0, 500),
    ]
    assert "<code>wheels.z.scale_error_ppm</code>" in run.report().read_text()
    again = sil.run(tmp_path / "scenario.toml", out=tmp_path / "again")
    assert again.summary["as_built"] == run.summary["as_built"]


def test_each_spacecraft_may_be_built_differently():
    settings = {"spacecraft.a": {}, "spacecraft.b.as_built.body.mass_kg": 90}
    members = scenario_with(settings | {"as_built.body.drag_area_m2": 0.6}).members.values()
    assert [(one.built.body.mass_kg, one.built.body.drag_area_m2) for one in members] == [
        (100, 0.6),
        (90, 0.6),
    ]


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("body.mas_kg", 90, r'in \[as_built.body\]. Did you mean "mass_kg"'),
        ("bodys.mass_kg", 90, 'not a table of hardware. Did you mean "body"'),
        ("body", 3, "as_built.body.* must be a table"),
        ("thrusters.mian.max_thrust_mN", 9, 'not among the thrusters. Did you mean "main"'),
        ("thrusters.main.role", "attitude", "a choice of the design"),
        ("thrusters.main.max_thrust_mN", 0.5, "as_built.thrusters.main: min_thrust_mN .* is above"),
        ("body.inertia_kg_m2", [[1, 0, 0], [0, 1, 0], [0, 0, 3]], "is that of no body"),
        ("sensors.gps.period_s", 1.5, "as_built.sensors.gps.period_s.* multiple"),
    ],
)
def test_a_mistake_is_refused_with_its_place(key, value, message):
    settings = {"thrusters.main": THRUSTER, "sensors.gps": {"period_s": 1, "position_sigma_m": 1}}
    with pytest.raises(sil.InputError, match=message):
        scenario_with(settings | {f"as_built.{key}": value})


def test_a_campaign_disperses_about_the_design_and_keeps_an_inertia_symmetric():
    key, design = "as_built.body.inertia_kg_m2", np.array([[5, 1, 0], [1, 9, 0], [0, 0, 7.0]])
    stated = setting("", "body.inertia_kg_m2", design.tolist())
    plan = Plan(load(BARE, [stated, typed_dispersion(f"{key}=percent_each(10)")]), 300)
    drawn = np.array([plan.job(run + 1).values[key] for run in range(300)])
    assert (drawn == drawn.transpose(0, 2, 1)).all()
    shares = drawn[:, design != 0] / design[design != 0]
    assert shares.min(axis=0) == pytest.approx(0.9, abs=0.005)
    assert shares.max(axis=0) == pytest.approx(1.1, abs=0.005)
    assert abs(np.corrcoef(drawn[:, 0, 0], drawn[:, 1, 1])[0, 1]) < 0.2
