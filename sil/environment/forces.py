"""The sum of the environment's forces."""

from math import exp
from typing import NamedTuple

from sil.environment import sky
from sil.environment.constants import EARTH_RATE, GAS_CONSTANT, MOON_MU, SUN_MU
from sil.environment.gravity import third_body
from sil.environment.harmonics import COSINE, SINE, potential_gradient
from sil.environment.interpolation import Knots, interpolate, knots
from sil.environment.solar_radiation import radiation_pressure
from sil.numerics.kernels import Array, Layout, kernel
from sil.numerics.simd import LANES
from sil.numerics.vectors import (
    ZERO,
    Matrix,
    Vector,
    add,
    add_scaled,
    apply,
    apply_transposed,
    cross,
    norm,
    scale,
)

SETTINGS: Layout = [
    ("gravity_degree", "i8"),
    ("mu", "f8"),
    ("radius", "f8"),
    ("j2", "f8"),  # Only to speed the integrator up.
    ("sun", "?"),
    ("moon", "?"),
    ("radiation_pressure", "?"),
    ("drag", "?"),
    ("sky_start_s", "f8"),
    ("air_start_s", "f8"),
    ("air_spacing_s", "f8"),
    ("tables_end_s", "f8"),
]
TIDE_SPACING_S = 1200.0
"""A cubic through rows this far apart follows a semidiurnal tide to 2e-5."""
LOG_DENSITY, DENSITY_GRADIENT, PATH_RADIUS, TEMPERATURE, MOLAR_MASS, AIR_COLUMNS = range(6)
"""The air table follows the predicted path, and corrects for the true height by the gradient. Its
last two columns are filled only for a spacecraft with plates."""
_LARGEST_HEIGHT_MISS_M = 500.0


class Forces(NamedTuple):
    """All that the force kernels read. Times are seconds after the epoch."""

    settings: Array
    gravity: Array
    sky: Array
    air: Array
    tides: Array
    """The weights of the gravity terms that the tides change, from the sky table's start on."""
    tide_places: Array
    """The places of the tidal terms in the table of gravity terms."""
    stages: Array
    """What the last `coast_step` found at each stage; the first is at its start."""


class Areas(NamedTuple):
    """Coefficient times area over mass, m^2/kg."""

    drag: float
    sunlight: float


@kernel
def _sky_knots(forces: Forces, seconds: float) -> Knots:
    return sky.sky_knots(forces.sky, forces.settings[0].sky_start_s, seconds)


@kernel
def _air_knots(forces: Forces, seconds: float) -> Knots:
    settings = forces.settings[0]
    return knots(forces.air, (seconds - settings.air_start_s) / settings.air_spacing_s)


@kernel
def earth_axes(forces: Forces, seconds: float) -> Matrix:
    """The rotation from GCRF to ITRF."""
    return sky.itrf_from_gcrf(forces.sky, _sky_knots(forces, seconds), seconds)


@kernel
def sun_position(forces: Forces, seconds: float) -> Vector:
    return sky.body_position(forces.sky, _sky_knots(forces, seconds), sky.SUN)


@kernel
def density(forces: Forces, seconds: float, position: Vector) -> float:
    air, at = forces.air, _air_knots(forces, seconds)
    above_path = norm(position) - interpolate(air, at, PATH_RADIUS)
    gradient = interpolate(air, at, DENSITY_GRADIENT)
    return exp(interpolate(air, at, LOG_DENSITY) + gradient * above_path)


@kernel
def gas_at(forces: Forces, seconds: float) -> tuple[float, float]:
    """The air's temperature, and its gas constant for a unit of mass."""
    air, at = forces.air, _air_knots(forces, seconds)
    return interpolate(air, at, TEMPERATURE), GAS_CONSTANT / interpolate(air, at, MOLAR_MASS)


@kernel
def velocity_through_air(axes: Matrix, position: Vector, velocity: Vector) -> Vector:
    """`axes` is the rotation from GCRF to ITRF."""
    return add_scaled(velocity, -EARTH_RATE, cross(axes[2], position))


@kernel
def tables_serve(forces: Forces, seconds: float, step_s: float, position: Vector) -> bool:
    """Whether the tables reach through a step from here, and the predicted path is still near."""
    settings = forces.settings[0]
    if seconds + step_s > settings.tables_end_s:
        return False
    if not settings.drag:
        return True
    path_radius = interpolate(forces.air, _air_knots(forces, seconds), PATH_RADIUS)
    return abs(norm(position) - path_radius) <= _LARGEST_HEIGHT_MISS_M


@kernel
def accelerations(
    forces: Forces, areas: Areas, seconds: float, position: Vector, velocity: Vector
) -> tuple[Vector, Vector, Vector]:
    """The total in GCRF, and the parts of it that are drag and radiation pressure."""
    settings = forces.settings[0]
    at = _sky_knots(forces, seconds)
    axes = sky.itrf_from_gcrf(forces.sky, at, seconds)
    fixed = apply(axes, position)
    total = apply_transposed(
        axes,
        potential_gradient(
            forces.gravity, settings.gravity_degree, settings.mu, settings.radius, fixed
        ),
    )
    drag = sunlight = ZERO
    if settings.sun or settings.radiation_pressure:
        sun = sky.body_position(forces.sky, at, sky.SUN)
        if settings.sun:
            total = add(total, third_body(SUN_MU, sun, position))
        if settings.radiation_pressure:
            sunlight = scale(areas.sunlight, radiation_pressure(position, sun))
    if settings.moon:
        moon = sky.body_position(forces.sky, at, sky.MOON)
        total = add(total, third_body(MOON_MU, moon, position))
    if settings.drag:
        airspeed = velocity_through_air(axes, position, velocity)
        pressure = 0.5 * density(forces, seconds, position) * norm(airspeed)
        drag = scale(-pressure * areas.drag, airspeed)
    return add(total, add(drag, sunlight)), drag, sunlight


@kernel
def raise_tides(forces: Forces, seconds: float) -> None:
    at = knots(forces.tides, (seconds - forces.settings[0].sky_start_s) / TIDE_SPACING_S)
    for index in range(len(forces.tide_places)):
        row, lane = divmod(forces.tide_places[index], LANES)
        forces.gravity[row, COSINE, lane] = interpolate(forces.tides, at, 2 * index)
        forces.gravity[row, SINE, lane] = interpolate(forces.tides, at, 2 * index + 1)
