"""Keeps the force model's tables ahead of the orbit, with calls too slow for the compiled loop."""

from math import floor, inf

import erfa
import numpy as np

from sil.environment import earth_orientation, jacchia, sky
from sil.environment.almanac import tabulate_sky
from sil.environment.constants import DAY_S
from sil.environment.forces import (
    AIR_COLUMNS,
    AIR_SPACING_S,
    PATH_RADIUS,
    SETTINGS,
    STAGE,
    STAGES,
    Forces,
    predict_path,
)
from sil.environment.gravity import egm96
from sil.environment.harmonics import prepare_terms
from sil.environment.settings import AtmosphereSpec, ForcesSpec
from sil.environment.timescales import utc_mjd
from sil.kernels import Array, compiled, records

HORIZON_S = 3600.0
"""How far the path is predicted. No orbit step may be longer."""
_AIR_ROWS = round(HORIZON_S / AIR_SPACING_S) + 2
_SKY_ROWS = 20
_PATH_GRAVITY_DEGREE = 2
_WGS84 = 1


class World:
    """The forces from an epoch on. Its tables depend on the orbit alone, not on who asks when."""

    def __init__(self, spec: ForcesSpec, epoch_ns: int) -> None:
        self.epoch_ns = epoch_ns
        self._atmosphere = spec.atmosphere if spec.drag else None
        switches = spec.model_dump(include={"sun", "moon", "radiation_pressure", "drag"})
        self.forces = Forces(
            records(SETTINGS, [{"gravity_degree": spec.gravity_degree, **switches}]),
            prepare_terms(egm96(spec.gravity_degree, spec.order)),
            np.zeros((_SKY_ROWS, sky.COLUMNS)),
            np.zeros((_AIR_ROWS, AIR_COLUMNS)),
            records(STAGE, [{}] * STAGES),
        )
        path_degree = min(spec.gravity_degree, _PATH_GRAVITY_DEGREE)
        self._path_forces = self.forces._replace(
            settings=records(SETTINGS, [{"gravity_degree": path_degree}]),
            gravity=prepare_terms(egm96(path_degree, spec.order)),
        )
        self._sky_end_s = -inf

    def look_ahead(self, seconds: float, position_m: Array, velocity_m_s: Array) -> bool:
        """Tabulates at least HORIZON_S onwards from a state. False if that state is absurd."""
        settings = self.forces.settings
        if seconds + _AIR_ROWS * AIR_SPACING_S > self._sky_end_s:
            rows_s = sky.SPACING_S * (floor(seconds / sky.SPACING_S) - 1 + np.arange(_SKY_ROWS))
            self.forces.sky[:] = tabulate_sky(self.epoch_ns, rows_s)
            settings["sky_start_s"] = self._path_forces.settings["sky_start_s"] = rows_s[0]
            self._sky_end_s = rows_s[-2]
        if self._atmosphere is None:
            settings["tables_end_s"] = self._sky_end_s
            return True
        self._tabulate_air(self._atmosphere, seconds, np.concatenate([position_m, velocity_m_s]))
        settings["air_start_s"] = seconds
        settings["tables_end_s"] = seconds + HORIZON_S
        # The cubic at the start reads these rows; were they not finite, no table would ever serve.
        return bool(np.isfinite(self.forces.air[:4]).all())

    def notes(self, duration_s: float) -> list[str]:
        """What stands in for data that does not cover the run."""
        end_ns = self.epoch_ns + round(duration_s * 1e9)
        return earth_orientation.coverage_notes(self.epoch_ns, end_ns)

    def _tabulate_air(self, atmosphere: AtmosphereSpec, seconds: float, state: Array) -> None:
        path = np.empty((_AIR_ROWS, 2, 3))
        compiled(predict_path)(self._path_forces, seconds, state, path)
        craft, sun = path[:, 0], path[:, 1]
        longitude, latitude, height, _ = erfa.ufunc.gc2gd(_WGS84, craft)
        sun_longitude, declination = erfa.ufunc.c2s(sun)
        mjd = utc_mjd(self.epoch_ns + round(seconds * 1e9))
        dates = mjd + np.arange(_AIR_ROWS) * (AIR_SPACING_S / DAY_S)
        points = np.column_stack([height, latitude, longitude - sun_longitude, declination, dates])
        weather = np.empty((_AIR_ROWS, 3))
        weather[:] = atmosphere.f107_sfu, atmosphere.f107_mean_sfu, atmosphere.kp
        compiled(jacchia.log_densities)(points, weather, self.forces.air)
        self.forces.air[:, PATH_RADIUS] = erfa.ufunc.pm(craft)
