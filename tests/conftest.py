import pytest
from flights import EVENTFUL, PHASED
from hypothesis import settings

import sil

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def leo_day(tmp_path_factory):
    """A replayable day and a half of the LEO mission, which is long enough for some burns."""
    return sil.run(
        "leo-stationkeeping",
        days=1.6,
        seed=11,
        settings={"analysis.settle_days": 0.1},
        replayable=True,
        out=tmp_path_factory.mktemp("leo"),
    )


@pytest.fixture(scope="session")
def eventful_run(tmp_path_factory):
    """A replayable flight with a tumble, faults, and commands of every kind."""
    return sil.run(EVENTFUL, replayable=True, out=tmp_path_factory.mktemp("eventful"))


@pytest.fixture(scope="session")
def geo_ignition(tmp_path_factory):
    """A replayable half hour at GEO with the pulse planner, a long horizon and a burn's start."""
    settings = {"orbit.node_deg": 8, "tasks.north_south.rest_s": 300}
    settings |= {"tasks.on_off_control": {"horizon": 6, "pool_nodes": 500}}
    settings |= {"attitude.rate_deg_s": [6e-5, -6e-5, 1e-4]}
    out = tmp_path_factory.mktemp("geo")
    run = sil.run("geo-pointing-improved", days=0.025, settings=settings, replayable=True, out=out)
    assert run.metrics["thermal_cycles"] == 1
    return run


@pytest.fixture(scope="session")
def booked_burns(tmp_path_factory):
    """Two replayable days of predictive orbit control, in which burns are resized and fired."""
    out, settings = tmp_path_factory.mktemp("booked"), {"epoch_utc": "2001-11-10"}
    run = sil.run(
        "predictive-orbit-control-improved", days=2, settings=settings, replayable=True, out=out
    )
    assert len(run.topic("burn_request")) > 0
    return run


@pytest.fixture(scope="session")
def kept_box(tmp_path_factory):
    """A replayable half day of `orbit_keeping`, with a thruster that must start up and rest."""
    settings = {"thrusters.main": {"start_up_time_s": 30, "min_off_time_s": 300}}
    out = tmp_path_factory.mktemp("kept")
    run = sil.run("orbit-keeping", days=0.5, settings=settings, replayable=True, out=out)
    assert run.metrics["main_firings"] > 2
    return run


@pytest.fixture(scope="session")
def phased_run(tmp_path_factory):
    """A replayable flight through three phases, with arbiters and a commanded burn."""
    return sil.run(PHASED, replayable=True, out=tmp_path_factory.mktemp("phased"))


@pytest.fixture(scope="session")
def formation_hour(tmp_path_factory):
    """A replayable hour of the improved formation, with an outage of the cross-link."""
    outage = {"device": "cross_link", "type": "off", "start_s": 1000, "duration_s": 300}
    settings = {"remove": ["analysis.budget_from_year", "analysis.paper", "requirements"]}
    return sil.run(
        "drag-free-formation-improved",
        days=1 / 24,
        settings=settings | {"faults.outage": outage},
        replayable=True,
        out=tmp_path_factory.mktemp("formation"),
    )


@pytest.fixture(scope="session")
def imager_run():
    """A tumble, the Sun, slews, a pass and a burn."""
    low = {"orbit.injection_error_m_s": [-0.05, 0, 0], "attitude.rate_deg_s": [1, -1, 1]}
    return sil.run("cubesat-imager", days=0.15, settings=low, replayable=True)
