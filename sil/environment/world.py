"""Keeps the force model's tables ahead of the orbit, with calls too slow for the compiled loop."""

from math import floor, inf
from pathlib import Path

import erfa
import numpy as np

from sil.environment import earth_orientation, ephemeris, sky
from sil.environment.atmosphere import Atmosphere
from sil.environment.data_sets import DataSet, file_version
from sil.environment.forces import (
    AIR_COLUMNS,
    PATH_RADIUS,
    SETTINGS,
    TEMPERATURE,
    TIDE_SPACING_S,
    Forces,
)
from sil.environment.gravity import GravityField, shipped_field
from sil.environment.harmonics import prepare_terms, row_count, term_places, term_weights
from sil.environment.icgem import read_icgem
from sil.environment.integrator import STAGE, STAGES, predict_path
from sil.environment.settings import ForcesSpec
from sil.environment.sky_table import tabulate_sky, tabulate_tides, tide_degree
from sil.numerics.kernels import Array, compiled, records

_AIR_STEPS = 120
"""How far the path is predicted, in rows of the air table."""
_AIR_ROWS = _AIR_STEPS + 2
_SKY_ROWS = 20
_TIDE_ROWS = round((_SKY_ROWS - 1) * sky.SPACING_S / TIDE_SPACING_S) + 1
_PATH_GRAVITY_DEGREE = 2


class World:
    """The forces over a span of time. Building it refuses files and dates that would fail later.
    Its tables depend only on the orbit, and not on the times at which they are asked for. With
    `has_gas`, they also have the air's temperature and molar mass."""

    def __init__(
        self,
        spec: ForcesSpec,
        epoch_ns: int,
        duration_s: float,
        seed: int,
        *,
        has_gas: bool = False,
    ) -> None:
        self._spec, self._epoch_ns, self._has_gas = spec, epoch_ns, has_gas
        self._air_spacing_s = spec.atmosphere.table_spacing_s if spec.atmosphere else 30.0
        end_ns = epoch_ns + round(1e9 * duration_s)
        self._atmosphere = None
        if spec.drag and spec.atmosphere is not None:
            self._atmosphere = Atmosphere(spec.atmosphere, epoch_ns, end_ns, seed)
        self._ephemeris: ephemeris.Ephemeris = ephemeris.analytic
        if spec.ephemeris_file:
            self._ephemeris = ephemeris.from_kernel(Path(spec.ephemeris_file))
            reach_s = np.array([-sky.SPACING_S, duration_s + _SKY_ROWS * sky.SPACING_S])
            self._ephemeris(epoch_ns, reach_s)

        field = self._gravity_field()
        self._tide_degree = tide_degree(spec)
        degree = max(spec.gravity_degree, self._tide_degree)
        self._still_coefficients = field.truncated(self._tide_degree, spec.order)
        tide_places = term_places(self._tide_degree, degree)[: None if self._tide_degree else 0]
        spacing = {"air_spacing_s": self._air_spacing_s}
        switches = spec.model_dump(include={"sun", "moon", "radiation_pressure", "drag"})
        self.forces = Forces(
            records(SETTINGS, [field.constants(degree) | spacing | switches]),
            prepare_terms(field.truncated(degree, spec.order)),
            np.zeros((_SKY_ROWS, sky.COLUMNS)),
            np.zeros((_AIR_ROWS, AIR_COLUMNS)),
            np.zeros((_TIDE_ROWS, 2 * len(tide_places))),
            tide_places,
            records(STAGE, [{}] * STAGES),
        )
        self._path_forces = self.forces._replace(
            settings=records(SETTINGS, [field.constants(_PATH_GRAVITY_DEGREE) | spacing]),
            gravity=prepare_terms(field.truncated(_PATH_GRAVITY_DEGREE, spec.order)),
            tide_places=tide_places[:0],
        )
        self._sky_end_s = -inf

    def look_ahead(self, seconds: float, position_m: Array, velocity_m_s: Array) -> bool:
        """Tabulates an hour or more onwards from a state. False if that gave no density."""
        settings = self.forces.settings
        if seconds + _AIR_ROWS * self._air_spacing_s > self._sky_end_s:
            self._tabulate_sky(sky.SPACING_S * (floor(seconds / sky.SPACING_S) - 1))
        if self._atmosphere is None:
            settings["tables_end_s"] = self._sky_end_s
            return True
        self._tabulate_air(self._atmosphere, seconds, np.concatenate([position_m, velocity_m_s]))
        settings["air_start_s"] = seconds
        settings["tables_end_s"] = seconds + _AIR_STEPS * self._air_spacing_s
        # The cubic at the start reads these rows; were they not finite, no table would ever serve.
        return bool(np.isfinite(self.forces.air[:4]).all())

    def notes(self, flown_s: float) -> list[str]:
        """Which weather was flown, and what stands in for data that does not cover the run."""
        end_ns = self._epoch_ns + round(1e9 * flown_s)
        weather = self._atmosphere.notes(end_ns) if self._atmosphere else []
        return [*earth_orientation.coverage_notes(self._epoch_ns, end_ns), *weather]

    def data_sets(self) -> list[DataSet]:
        spec = self._spec
        gravity = DataSet("Gravity field", "NASA and NIMA", "EGM96")
        if spec.gravity_file:
            version = file_version(Path(spec.gravity_file))
            gravity = gravity._replace(source=spec.gravity_file, version=version)
        sets = [*earth_orientation.data_sets(), gravity, ephemeris.data_set(spec.ephemeris_file)]
        if spec.solid_tides != "none":
            sets.append(DataSet("Solid tides", "IERS", "Conventions 2010"))
        if spec.ocean_tides_degree:
            sets.append(DataSet("Ocean tides", "IERS", "FES2004"))
        return sets + (self._atmosphere.data_sets() if self._atmosphere else [])

    def _gravity_field(self) -> GravityField:
        spec = self._spec
        if not spec.gravity_file:
            return shipped_field(spec.gravity_degree)
        field = read_icgem(Path(spec.gravity_file), spec.gravity_degree, self._epoch_ns)
        has_c20 = len(field.coefficients) >= row_count(2)
        return field.tide_free() if has_c20 and spec.solid_tides != "none" else field

    def _tabulate_sky(self, start_s: float) -> None:
        forces, rows_s = self.forces, start_s + sky.SPACING_S * np.arange(_SKY_ROWS)
        forces.sky[:] = tabulate_sky(self._epoch_ns, rows_s, self._ephemeris)
        forces.settings["sky_start_s"] = self._path_forces.settings["sky_start_s"] = start_s
        self._sky_end_s = rows_s[-2]
        if self._tide_degree:
            tides_s = start_s + TIDE_SPACING_S * np.arange(_TIDE_ROWS)
            changes = tabulate_tides(self._spec, self._epoch_ns, tides_s, forces.sky, start_s)
            weights = term_weights(self._still_coefficients + changes)
            forces.tides[:] = weights.reshape(_TIDE_ROWS, -1)

    def _tabulate_air(self, atmosphere: Atmosphere, seconds: float, state: Array) -> None:
        path = np.empty((_AIR_ROWS, 2, 3))
        compiled(predict_path)(self._path_forces, seconds, state, path)
        craft, sun = path[:, 0], path[:, 1]
        rows_s = seconds + self._air_spacing_s * np.arange(_AIR_ROWS)
        self.forces.air[:, :PATH_RADIUS] = atmosphere.log_densities(rows_s, craft, sun)
        self.forces.air[:, PATH_RADIUS] = erfa.ufunc.pm(craft)
        if self._has_gas:
            self.forces.air[:, TEMPERATURE:] = atmosphere.gases(rows_s, craft, sun)
