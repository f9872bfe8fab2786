"""Forces, sensors and metrics that a user writes."""

from pathlib import Path

import numpy as np
import pytest
from flights import MU, fly_bare

import fsw
import sil

MODELS = str(Path(__file__).parent / "models.py")
OWN = {"code_file": MODELS, "period_s": 1}
SYMMETRIC = {"body.inertia_kg_m2": [[5, 0, 0], [0, 5, 0], [0, 0, 7]]}
ALTIMETER = {"sensors.altimeter": OWN | {"noise_m": 5}}


def test_a_force_along_the_velocity_does_its_work():
    states = fly_bare({"forces.push": OWN | {"thrust_N": 0.2}}, 600).topic("truth.state")
    speed, radius = (np.linalg.norm(states[k], axis=1) for k in ("velocity_m_s", "position_m"))
    energy = speed**2 / 2 - MU / radius
    work = 0.2 / 100 * speed.mean() * np.ptp(states["t_s"])
    assert energy[-1] - energy[0] == pytest.approx(work, rel=0.01)


def test_a_torque_spins_the_body_and_a_metric_of_it_is_judged_and_plotted():
    settings = {"forces.twist": OWN, "metrics.spin": {"code_file": MODELS}, "duration_days": 0.01}
    run = fly_bare(SYMMETRIC | settings | {"requirements.spin": {"max": 1e-3}}, 864)
    rate = 1e-3 * 50 / 7
    assert run.topic("truth.state")["rate_rad_s"][-1, 2] == pytest.approx(rate, rel=1e-3)
    assert run.metrics["spin"] == pytest.approx(rate * (1 - 25 / 864), rel=2e-3)
    assert not run.passed
    assert "The rate about z" in run.report().read_text()


def test_a_sensor_has_seeded_noise_and_replays():
    settings = ALTIMETER | {"metrics.radius_error": {"code_file": MODELS}, "tasks.echo": OWN}
    runs = [fly_bare(settings, 2000, seed) for seed in (1, 1, 2)]
    first, again, other = (run.metrics["radius_error"] for run in runs)
    assert first == again != other
    assert first == pytest.approx(5, rel=0.06)
    assert runs[0].topic("echo")["radius_m"].min() > 6.7e6
    assert fsw.replay(runs[0].folder).first is None


def test_a_run_without_tasks_has_nothing_to_replay():
    run = fly_bare(ALTIMETER, 10)
    with pytest.raises(fsw.LogError, match="no flight task"):
        fsw.replay(run.folder)


def test_a_sensor_takes_the_shared_faults():
    fault = {"type": "off", "device": "altimeter", "start_s": 20, "duration_s": 30}
    times = fly_bare(ALTIMETER | {"faults.dark": fault}, 100).topic("altimeter")["t_s"]
    assert times.tolist() == [*range(20), *range(50, 100)]


def broken(tmp_path, before, after):
    (tmp_path / "models.py").write_text(Path(MODELS).read_text().replace(before, after))
    return {"code_file": str(tmp_path / "models.py")}


def test_a_force_that_is_not_finite_stops_the_run_and_says_when(tmp_path):
    run = fly_bare({"forces.twist": OWN | broken(tmp_path, "else 0", "else np.nan")}, 100)
    assert run.stopped["time_s"] == 50
    assert "forces.twist failed" in run.stopped["reason"]
    assert "three finite numbers" in run.stopped["reason"]


def test_a_metric_that_fails_is_null_and_the_run_goes_on(tmp_path):
    run = fly_bare({"metrics.spin": broken(tmp_path, "[:, 2]", "[:, 3]")}, 100)
    assert (run.stopped, run.metrics["spin"]) == (None, None)
    assert "IndexError" in run.summary["notes"][0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"forces.push": OWN}, "thrust_N"),
        ({"forces.posh": OWN}, 'Did you mean "Push"'),
        ({"forces.twist": OWN | {"period_s": 1.5}}, "not a multiple"),
        ({"metrics.radius_error": {"code_file": MODELS}}, 'no topic "altimeter"'),
        ({"sensors.radar": OWN | {"code_file": "absent.py"}}, "absent.py"),
        (
            ALTIMETER | {"faults.high": {"type": "bias", "device": "altimeter", "start_s": 20}},
            "cannot have bias",
        ),
    ],
)
def test_a_mistake_is_refused(settings, message):
    with pytest.raises(sil.InputError, match=message):
        fly_bare(settings, 10)


WIDE = {"code_file": str(Path(__file__).parent / "wide.py"), "period_s": 1}


def test_faults_reach_every_number_of_the_widest_message():
    faults = {
        "frozen": {"type": "stuck", "device": "imager", "start_s": 3, "duration_s": 2},
        "late": {"type": "delay", "device": "imager", "start_s": 7, "delay_s": 2},
    }
    lines = fly_bare({"sensors.imager": WIDE, "faults": faults}, 11).topic("imager")
    assert lines["t_s"].tolist() == list(range(9))
    taken_s = np.array([0, 1, 2, 2, 2, 5, 6, 7, 8])
    assert np.array_equal(lines["counts"], 1000 * taken_s[:, None] + np.arange(128))


def test_a_wider_message_is_refused():
    with pytest.raises(sil.InputError, match="TooWide: its message has over 128 numbers"):
        fly_bare({"sensors.too_wide": WIDE}, 1)
