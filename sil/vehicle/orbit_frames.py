"""The frames that follow an orbit, against which a body points."""

from sil.environment.constants import EARTH_MU
from sil.numerics.kernels import kernel
from sil.numerics.vectors import (
    Quaternion,
    Vector,
    cross,
    dot,
    frenet_axes,
    norm,
    quaternion_of,
    scale,
    unit,
)


@kernel
def frame_attitude(is_lvlh: bool, position: Vector, velocity: Vector) -> Quaternion:
    """q_frame_from_inertial, of the LVLH frame or else of the Frenet frame."""
    if not is_lvlh:
        return quaternion_of(frenet_axes(position, velocity))
    nadir, south = scale(-1.0 / norm(position), position), unit(cross(velocity, position))
    return quaternion_of((cross(south, nadir), south, nadir))


@kernel
def frame_rate(is_lvlh: bool, position: Vector, velocity: Vector) -> Vector:
    """The frame's angular velocity in GCRF, on a Keplerian orbit. An acceleration across the plane
    would add its size over the speed."""
    squared = dot(position, position)
    per_momentum = 1.0 if is_lvlh else EARTH_MU / (norm(position) * dot(velocity, velocity))
    return scale(per_momentum / squared, cross(position, velocity))
