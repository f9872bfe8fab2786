"""Files that other people wrote. They are not ours to ship, so the tests skip without them."""

from pathlib import Path

import erfa
import numpy as np
import pytest
from flights import distance
from sgp4 import omm
from sgp4.api import Satrec

from sil.environment.earth_orientation import teme_from_gcrf
from sil.environment.settings import AtmosphereSpec
from sil.environment.space_weather import RecordedWeather
from sil.running.propagation import from_flags

PUBLIC = Path(__file__).resolve().parents[4] / "shared" / "cases" / "files" / "public"
pytestmark = pytest.mark.skipif(not PUBLIC.is_dir(), reason=f"there is no {PUBLIC}")


def start_in(name):
    found = from_flags({"--orbit-file": str(PUBLIC / name), "--duration-s": 0.0})
    return found.epoch_ns, np.array(found.orbit.state(found.epoch_ns))


def test_the_standards_omm_gives_the_state_of_the_sgp4_package():
    lines = (PUBLIC / "OMMExample1.txt").read_text().splitlines()
    fields = dict([part.strip() for part in line.split("=")] for line in lines if "=" in line)
    omm.initialize(satellite := Satrec(), fields | {"EPOCH": "2007-03-05T10:34:41.4264"})
    epoch_ns, state = start_in("OMMExample1.txt")
    assert distance(state @ teme_from_gcrf(epoch_ns).T / 1e3, satellite.sgp4_tsince(0)[1:]) < 1e-9


def test_the_standards_opm_is_earth_fixed():
    utc = erfa.dtf2d("UTC", 1998, 12, 18, 14, 28, 15.1172)
    # UT1 - UTC was -0.27 s. Polar motion, which is left out here, is worth 15 m.
    axes = erfa.c2t06a(*erfa.taitt(*erfa.utctai(*utc)), *erfa.utcut1(*utc, -0.27), 0.0, 0.0)
    position = start_in("OPMExample1.txt")[1][0]
    assert distance(axes @ position, [6503514, 1239647, -717490]) < 20


@pytest.mark.parametrize(
    ("name", "percentile", "mjd", "mean_flux", "last_date"),
    [
        ("weather-monthly-fit.txt", None, 67736, 67.5, "2044-06-01"),
        ("Jan2011F10.txt", None, 55927, 122.6, "2030-10-01"),
        ("Jan2011F10.txt", 95, 55927, 183.4, "2030-10-01"),
    ],
)
def test_a_monthly_row_holds_on_the_first_of_its_month(name, percentile, mjd, mean_flux, last_date):
    keys = {"weather_file": str(PUBLIC / name), "weather_percentile": percentile}
    weather = RecordedWeather(AtmosphereSpec(model="nrlmsise00", **keys), mjd, mjd + 1)
    assert weather.at(np.array([mjd + 0.5])).f107_mean == mean_flux
    assert weather.data_set.last_date == last_date
