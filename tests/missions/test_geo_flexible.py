"""The GEO mission with panels that bend, and the example of a whole CubeSat."""

from pathlib import Path

import numpy as np
import pytest
from flights import missed, scenario_with

import sil

MISSION = "geo-pointing-flexible"
CUBESAT = Path(__file__).parents[2] / "examples" / "cubesat.toml"


def as_built(**keys):
    return {f"as_built.panels.{name}.hinge": keys for name in ("north", "south")}


def test_it_has_the_requirements_of_the_rigid_mission():
    flexible, rigid = (scenario_with({}, name) for name in (MISSION, "geo-pointing"))
    assert flexible.requirements == rigid.requirements


def test_a_burn_rings_the_panels_at_their_frequency_and_the_bounds_hold():
    early = {"orbit.node_deg": 8, "tasks.north_south": {"rest_s": 300, "burn_duration_s": 900}}
    run = sil.run(MISSION, days=0.04, settings=early | {"steps.telemetry_s": 0.5})
    assert run.metrics["thermal_cycles"] == 1
    assert max(run.metrics["pointing_bound_ratio"], run.metrics["rate_bound_ratio"]) < 1
    flexing = run.topic("truth.flexing")
    cut_off = np.flatnonzero(run.topic("truth.bounds")["burn_rate_ratio"])[-1]
    together = np.diff(flexing["north_mrad"] + flexing["south_mrad"])[cut_off:][:400]
    hz = np.fft.rfftfreq(20_000, 0.5)[np.abs(np.fft.rfft(together, 20_000)).argmax()]
    # Bending together, they move the hub along their normal and do not turn it.
    assert hz == pytest.approx(0.5 / np.sqrt(1 - 0.75 * 60 / 2000), rel=2e-3)


@pytest.mark.long
@pytest.mark.parametrize(
    ("seed", "settings"), [(11, {}), (12, as_built(frequency_hz=0.4, damping_ratio=0.003))]
)
def test_the_week_meets_every_requirement(seed, settings):
    run = sil.run(MISSION, seed=seed, settings=settings)
    assert missed(run) == []
    assert run.metrics["panel_angle_max_mrad"] > 1e-3


def test_the_example_cubesat_points_and_keeps_its_charge(tmp_path):
    run = sil.run(CUBESAT, out=tmp_path)
    assert missed(run) == []
    assert not [event for event in run.events if event.name.startswith("wheel_")]
    again = sil.run(tmp_path / "scenario.toml", days=0.02)
    assert again.topic("truth.state")[:100].tobytes() == run.topic("truth.state")[:100].tobytes()
