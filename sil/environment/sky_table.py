"""Computes the rows of the sky and tide tables, which would be too slow at every step."""

import erfa
import numpy as np

from sil.environment import sky, tides
from sil.environment.constants import EARTH_RATE
from sil.environment.earth_orientation import orientation
from sil.environment.ephemeris import Ephemeris
from sil.environment.harmonics import row_count
from sil.environment.interpolation import interpolate
from sil.environment.settings import ForcesSpec
from sil.environment.timescales import DAY_NS, ORIGIN_JD
from sil.numerics.kernels import Array, compiled, kernel
from sil.numerics.vectors import apply, store


def tabulate_sky(epoch_ns: int, seconds: Array, ephemeris: Ephemeris) -> Array:
    earth = orientation(epoch_ns, seconds)
    days, rest_ns = divmod(epoch_ns, DAY_NS)
    # The whole turn from the pole of date to the Earth's axes, less EARTH_RATE times the seconds.
    spin_phase = (
        erfa.era00(ORIGIN_JD + days, rest_ns / DAY_NS)
        + EARTH_RATE * earth.ut1_minus_tai_s
        + (earth.tio_locator - earth.cio_locator)
    )
    angles = earth.cip_x, earth.cip_y, spin_phase, earth.pole_x, earth.pole_y
    return np.column_stack([*angles, *ephemeris(epoch_ns, seconds)])


@kernel
def _tide_raisers(
    table: Array, start_s: float, seconds: Array, bodies: Array, angle: Array
) -> None:
    for row in range(len(seconds)):
        at = sky.sky_knots(table, start_s, seconds[row])
        axes = sky.itrf_from_gcrf(table, at, seconds[row])
        store(bodies[0, row], apply(axes, sky.body_position(table, at, sky.SUN)))
        store(bodies[1, row], apply(axes, sky.body_position(table, at, sky.MOON)))
        angle[row] = EARTH_RATE * seconds[row] + interpolate(table, at, sky.SPIN_PHASE)


def tide_degree(spec: ForcesSpec) -> int:
    """The highest degree that the tides change; 0 without tides."""
    return max(spec.ocean_tides_degree, 0 if spec.solid_tides == "none" else tides.SOLID_DEGREE)


def tabulate_tides(
    spec: ForcesSpec, epoch_ns: int, seconds: Array, sky_table: Array, sky_start_s: float
) -> Array:
    """The changes of C and S, by time and coefficient."""
    bodies, earth_angle = np.empty((2, len(seconds), 3)), np.empty(len(seconds))
    compiled(_tide_raisers)(sky_table, sky_start_s, seconds, bodies, earth_angle)
    arguments = tides.doodson_arguments(epoch_ns, seconds, earth_angle)
    parts = []
    if spec.solid_tides != "none":
        parts.append(tides.solid_step_1(*bodies))
    if spec.solid_tides == "step1+2":
        parts.append(tides.solid_step_2(arguments))
    if spec.ocean_tides_degree:
        parts.append(tides.ocean(arguments, spec.ocean_tides_degree))
    total = np.zeros((len(seconds), row_count(tide_degree(spec))), complex)
    for part in parts:
        total[:, : part.shape[1]] += part
    return np.stack([total.real, -total.imag], axis=-1)
