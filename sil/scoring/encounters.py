"""The true path near one tick, and how it passes a place on the ground."""

import erfa
import numpy as np

from sil.environment.constants import EARTH_MU, EARTH_RATE
from sil.environment.earth_orientation import cirs_from_gcrf, itrf_from_cirs
from sil.environment.mean_axis import mean_axis
from sil.numerics.kernels import Array, Row
from sil.numerics.vectors import vector

_WGS84 = 1
_MEAN_RADIUS_KM = 6371.0
_PASS_S = 300.0
"""How far from the planned instant the closest approach is sought."""


class Encounter:
    """The encounter at `late_s` before a true state. The path from that state is Keplerian: J2
    would add half a metre in 10 s, which is longer than a near miss takes."""

    def __init__(self, state: Row, late_s: float, j2: float) -> None:
        self._late_s, self._state_ns = late_s, int(state["time_ns"])
        self.time_ns = self._state_ns - round(1e9 * late_s)
        axes = cirs_from_gcrf(self._state_ns)
        self._position, self._velocity = axes @ state["position_m"], axes @ state["velocity_m_s"]
        self._fixed = itrf_from_cirs(self._state_ns)
        self.mean_axis_m = mean_axis(vector(self._position), vector(self._velocity), j2)
        self.of_date = self._positions(np.zeros(1))[0], self._velocity

    def geodetic(self) -> tuple[float, float, float]:
        longitude, latitude, height_m = self._places(np.zeros(1))
        return latitude[0], longitude[0], height_m[0]

    def distances_km(self, latitude: float, longitude: float) -> tuple[float, float]:
        """The ground distance from a place to the point under the spacecraft, both at the planned
        instant and at the closest approach."""
        site, _ = erfa.ufunc.gd2gc(_WGS84, longitude, latitude, 0.0)

        def away_km(seconds: Array) -> Array:
            longitudes, latitudes, _ = self._places(seconds)
            under, _ = erfa.ufunc.gd2gc(_WGS84, longitudes, latitudes, 0.0)
            half_chord = np.linalg.norm(under - site, axis=1) / (2e3 * _MEAN_RADIUS_KM)
            return np.asarray(2.0 * _MEAN_RADIUS_KM * np.arcsin(np.minimum(half_chord, 1.0)))

        best_s, reach_s = 0.0, _PASS_S
        for _ in range(3):
            seconds = best_s + np.linspace(-reach_s, reach_s, 201)
            best_s, reach_s = seconds[away_km(seconds).argmin()], reach_s / 100.0
        miss_km, closest_km = away_km(np.array([0.0, best_s]))
        return miss_km, closest_km

    def _positions(self, seconds: Array) -> Array:
        """The positions, by the f and g functions of a near-circular orbit."""
        rate = np.sqrt(EARTH_MU / np.linalg.norm(self._position) ** 3)
        angles = rate * (seconds[:, None] - self._late_s)
        return np.asarray(np.cos(angles) * self._position + np.sin(angles) / rate * self._velocity)

    def _places(self, seconds: Array) -> tuple[Array, Array, Array]:
        longitude, latitude, height_m, _ = erfa.ufunc.gc2gd(
            _WGS84, self._positions(seconds) @ self._fixed.T
        )
        return longitude - EARTH_RATE * (seconds - self._late_s), latitude, height_m
