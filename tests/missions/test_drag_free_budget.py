"""The six-year budget, beside hand calculations and flights in air of a constant density."""

import base64
import json
import re

import numpy as np
import pytest

import sil

PUBLISHED, IMPROVED = "drag-free-formation", "drag-free-formation-improved"
SIX_YEARS_S, G = 2192 * 86400, 9.80665


def in_uniform_air(scenario, density_kg_m3, days=0.001, **settings):
    removed = [f"environment.atmosphere.{key}" for key in ("f107_sfu", "f107_mean_sfu", "ap")]
    air = {"model": "uniform", "density_kg_m3": density_kg_m3}
    settings |= {"remove": [*removed, "requirements"], "environment.atmosphere": air}
    return sil.run(scenario, days=days, settings=settings)


@pytest.fixture(scope="module")
def nominal():
    return in_uniform_air(PUBLISHED, 4e-11).metrics


def main_thruster_kg(thrust_N):
    """The flow is linear between the data sheet's two points."""
    flows = [0.45e-3 / (G * 500), 18e-3 / (G * 3000)]
    return SIX_YEARS_S * np.interp(thrust_N, [0.45e-3, 18e-3], flows)


@pytest.mark.long
@pytest.mark.parametrize("area_m2", [1.1, 2.2])
def test_the_main_thruster_cancels_the_drag_of_the_body_as_built(area_m2):
    metrics = in_uniform_air(PUBLISHED, 4e-11, **{"as_built.body.drag_area_m2": area_m2}).metrics
    air_m_s = 7704 - 489 * np.cos(np.radians(96.83))
    drag_N = 0.5 * 4e-11 * air_m_s**2 * 3.5 * area_m2
    assert metrics["six_year_orbit_propellant_kg"] == pytest.approx(main_thruster_kg(drag_N), 0.005)


@pytest.mark.long
def test_a_plate_costs_what_the_same_area_of_the_body_does(nominal):
    plate = {"area_m2": 1.1, "normal": [1, 0, 0], "centre_m": [-0.3, 0, 0], "drag_coefficient": 3.5}
    settings = {"plates.front": plate | {"specular": 0, "diffuse": 0}, "body.drag_area_m2": 0}
    used_kg = in_uniform_air(PUBLISHED, 4e-11, **settings).metrics["six_year_orbit_propellant_kg"]
    assert used_kg == pytest.approx(nominal["six_year_orbit_propellant_kg"], rel=0.005)


@pytest.mark.long
def test_a_weak_thruster_is_commanded_higher_and_a_wasteful_one_uses_more(nominal):
    def with_mini(**changes):
        return in_uniform_air(PUBLISHED, 4e-11, **{"as_built.thrusters.mini": changes}).metrics

    used = "six_year_orbit_propellant_kg"
    weak = with_mini(scale_error_ppm=-200_000)
    assert weak[used] == pytest.approx(nominal[used], rel=1e-3)
    assert weak["six_year_shortfall_percent"] == 0
    more_W = 28 * 4.64 * (1 / 0.8 - 1 / 1.01)  # At 28 W for each commanded mN.
    more = weak["six_year_power_mean_W"] - nominal["six_year_power_mean_W"]
    assert more == pytest.approx(more_W, rel=0.05)
    wasteful = with_mini(specific_impulse_s=1500, specific_impulse_at_min_s=250)
    assert wasteful[used] == pytest.approx(2 * nominal[used], rel=1e-6)
    assert with_mini(max_thrust_mN=3)["six_year_shortfall_percent"] > 99


@pytest.mark.long
def test_the_budget_counts_the_braking_as_a_flight_does():
    """The drag is about 0.35 mN, so the main thruster's own noise adds much to the braking."""
    flat, canted = (in_uniform_air(name, 3e-12, days=2).metrics for name in (PUBLISHED, IMPROVED))
    assert flat["six_year_shortfall_percent"] > 50
    assert canted["six_year_shortfall_percent"] == 0
    flown_kg = canted["leader_propellant_kg"] * 2192 / 2
    assert canted["six_year_propellant_kg"] == pytest.approx(flown_kg, rel=0.02)


def test_the_report_draws_the_budgets_curves_up_to_its_totals(mission):
    run = mission("formation")
    page = run.report().read_text()
    assert page.index("<h2>Six-year budget") < page.index('id="chart-1"') < page.index("<h2>Other")
    charts = json.loads(re.search(r'<script id="charts"[^>]*>(.*?)</script>', page, re.DOTALL)[1])
    used, power = (
        {
            line["name"]: np.frombuffer(base64.b64decode(line["y"]["bdata"]), "<f4")
            for line in chart["data"][:3]
        }
        for chart in charts
    )
    for role in ("orbit", "attitude"):
        total = run.metrics[f"six_year_{role}_propellant_kg"]
        assert used[f"{role} thrusters"][-1] == pytest.approx(total)
    assert power["total"][-1] == pytest.approx(run.metrics["six_year_power_mean_W"])
    # Eight microthrusters at the bias of 0.5 mN draw 29.5 W each, whatever the weather.
    assert power["attitude thrusters"] == pytest.approx(8 * 29.5, rel=0.01)
    yearly_kg = np.diff(used["orbit thrusters"][51::52])
    assert yearly_kg[1] > 1.2 * yearly_kg[-1]  # The solar maximum of 2001, and then 2004.
