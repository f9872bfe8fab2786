"""The Earth's main magnetic field, IGRF-14."""

from datetime import date
from functools import cache
from pathlib import Path

import numpy as np

from sil.environment.data_sets import DataSet
from sil.environment.harmonics import degrees_and_orders, potential_gradient, row_count
from sil.environment.timescales import date_of, utc_mjd
from sil.numerics.kernels import Array, kernel
from sil.numerics.vectors import Vector

RADIUS = 6371200.0


@cache
def _igrf() -> Array:
    table: Array = np.load(Path(__file__).parent / "data" / "igrf14.npy")
    return table


def _decimal_year(time_ns: int) -> float:
    mjd = utc_mjd(time_ns)
    day = date_of(mjd)
    start, end = date(day.year, 1, 1), date(day.year + 1, 1, 1)
    return day.year + ((day - start).days + mjd % 1.0) / (end - start).days


def igrf(time_ns: int, degree: int) -> Array:
    """Fully normalised rows (g, h) in tesla, linear in time between the model's epochs."""
    years, models = _igrf()["year"], _igrf()["gh_nT"][:, : row_count(degree)]
    year = min(_decimal_year(time_ns), years[-1])
    later = min(int(np.searchsorted(years, year, side="right")), len(years) - 1)
    share = (year - years[later - 1]) / (years[later] - years[later - 1])
    schmidt = (1.0 - share) * models[later - 1] + share * models[later]
    degrees, _ = degrees_and_orders(degree)
    normalised: Array = 1e-9 * schmidt / np.sqrt(2 * degrees + 1)[:, None]
    return normalised


def coverage_notes(end_ns: int) -> list[str]:
    last = _igrf()["year"][-1]
    if _decimal_year(end_ns) <= last:
        return []
    return [f"IGRF-14 ends at {last:.1f}. From then on the magnetic field keeps its last values."]


def data_set() -> DataSet:
    """The model's last five years are a forecast."""
    last, last_observed = (f"{year:.0f}-01-01" for year in _igrf()["year"][[-1, -2]])
    return DataSet("Magnetic field", "IAGA", "IGRF-14", last, last_observed)


@kernel
def magnetic_field(terms: Array, degree: int, position_itrf: Vector) -> Vector:
    """Flux density in ITRF axes: minus the gradient of the potential."""
    return potential_gradient(terms, degree, -RADIUS * RADIUS, RADIUS, position_itrf)
