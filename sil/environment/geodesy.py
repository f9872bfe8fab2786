"""The Earth's shape."""

from sil.environment.constants import WGS84_FLATTENING, WGS84_RADIUS
from sil.numerics.kernels import kernel
from sil.numerics.vectors import Vector, norm


@kernel
def height(position: Vector) -> float:
    """The height above the WGS 84 ellipsoid, to about 100 m. GCRF's z axis stands in for the
    Earth's."""
    radius = norm(position)
    return radius - WGS84_RADIUS * (1.0 - WGS84_FLATTENING * (position[2] / radius) ** 2)
