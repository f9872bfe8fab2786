"""How a device's kernel takes random numbers: from its own stretch of one array."""

from sil.numerics.kernels import Array, Layout, Row, kernel
from sil.numerics.vectors import Vector

NOISY: Layout = [("next_draw", "i8")]


@kernel
def draw(noise: Array, device: Row) -> float:
    """The device's next standard normal number."""
    value: float = noise[device.next_draw]
    device.next_draw += 1
    return value


@kernel
def draw_vector(noise: Array, device: Row, sigma: float) -> Vector:
    return sigma * draw(noise, device), sigma * draw(noise, device), sigma * draw(noise, device)
