"""Three-vectors, matrices and quaternions as tuples, which compiled code keeps in registers.

Quaternions are Hamilton, scalar first: `rotate(q_b_from_a, v_a)` is `v_b`.
"""

from math import atan2, copysign, cos, sin, sqrt
from typing import Any

from sil.numerics.kernels import kernel

Vector = tuple[float, float, float]
Matrix = tuple[Vector, Vector, Vector]
Quaternion = tuple[float, float, float, float]

ZERO = (0.0, 0.0, 0.0)


@kernel
def vector(array: Any) -> Vector:
    return array[0], array[1], array[2]


@kernel
def matrix(array: Any) -> Matrix:
    return (
        (array[0, 0], array[0, 1], array[0, 2]),
        (array[1, 0], array[1, 1], array[1, 2]),
        (array[2, 0], array[2, 1], array[2, 2]),
    )


@kernel
def quaternion(array: Any) -> Quaternion:
    return array[0], array[1], array[2], array[3]


@kernel
def store(array: Any, v: Vector) -> None:
    array[0], array[1], array[2] = v


@kernel
def store_matrix(array: Any, m: Matrix) -> None:
    for row in range(3):
        store(array[row], m[row])


@kernel
def store_quaternion(array: Any, q: Quaternion) -> None:
    array[0], array[1], array[2], array[3] = q


@kernel
def add(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@kernel
def subtract(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@kernel
def scale(factor: float, v: Vector) -> Vector:
    return factor * v[0], factor * v[1], factor * v[2]


@kernel
def add_scaled(a: Vector, factor: float, b: Vector) -> Vector:
    """a + factor b."""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@kernel
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel
def norm(v: Vector) -> float:
    return sqrt(dot(v, v))


@kernel
def unit(v: Vector) -> Vector:
    return scale(1.0 / norm(v), v)


@kernel
def angle_between(a: Vector, b: Vector) -> float:
    return atan2(norm(cross(a, b)), dot(a, b))


@kernel
def perpendicular(v: Vector) -> Vector:
    """Some unit vector at a right angle to the unit vector `v`."""
    return unit(cross(v, (1.0, 0.0, 0.0) if abs(v[0]) < 0.9 else (0.0, 1.0, 0.0)))


@kernel
def apply(m: Matrix, v: Vector) -> Vector:
    return dot(m[0], v), dot(m[1], v), dot(m[2], v)


@kernel
def apply_transposed(m: Matrix, v: Vector) -> Vector:
    return add_scaled(add_scaled(scale(v[0], m[0]), v[1], m[1]), v[2], m[2])


@kernel
def inverse(m: Matrix) -> Matrix:
    """The inverse of a symmetric matrix."""
    first = cross(m[1], m[2])
    factor = 1.0 / dot(m[0], first)
    return scale(factor, first), scale(factor, cross(m[2], m[0])), scale(factor, cross(m[0], m[1]))


@kernel
def outer_inertia(v: Vector, row: int, column: int) -> float:
    """An element of the inertia matrix of a unit mass at `v`."""
    return (dot(v, v) if row == column else 0.0) - v[row] * v[column]


@kernel
def add_outer(m: Matrix, factor: float, a: Vector, b: Vector) -> Matrix:
    """m + factor a b'."""
    x, y, z = scale(factor, a)
    return add_scaled(m[0], x, b), add_scaled(m[1], y, b), add_scaled(m[2], z, b)


@kernel
def add_point_inertia(m: Matrix, mass: float, v: Vector) -> Matrix:
    """m plus the inertia matrix of a point mass at `v`."""
    (a, b, c), (d, e, f), (g, h, i) = add_outer(m, -mass, v, v)
    trace = mass * dot(v, v)
    return (a + trace, b, c), (d, e + trace, f), (g, h, i + trace)


@kernel
def multiply(p: Quaternion, q: Quaternion) -> Quaternion:
    return (
        p[0] * q[0] - p[1] * q[1] - p[2] * q[2] - p[3] * q[3],
        p[0] * q[1] + p[1] * q[0] + p[2] * q[3] - p[3] * q[2],
        p[0] * q[2] - p[1] * q[3] + p[2] * q[0] + p[3] * q[1],
        p[0] * q[3] + p[1] * q[2] - p[2] * q[1] + p[3] * q[0],
    )


@kernel
def conjugate(q: Quaternion) -> Quaternion:
    return q[0], -q[1], -q[2], -q[3]


@kernel
def normalised(q: Quaternion) -> Quaternion:
    factor = 1.0 / sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3])
    return factor * q[0], factor * q[1], factor * q[2], factor * q[3]


@kernel
def rotate(q: Quaternion, v: Vector) -> Vector:
    axis = (q[1], q[2], q[3])
    twice = scale(2.0, cross(axis, v))
    return add(add_scaled(v, q[0], twice), cross(axis, twice))


@kernel
def turned(q_old_from_inertial: Quaternion, rotation_rad: Vector) -> Quaternion:
    """The attitude of axes that have turned through a rotation vector from the old ones."""
    angle = norm(rotation_rad)
    x, y, z = scale(-sin(0.5 * angle) / angle if angle > 0.0 else 0.0, rotation_rad)
    return multiply((cos(0.5 * angle), x, y, z), q_old_from_inertial)


@kernel
def turn_between(q_old_from_inertial: Quaternion, q_new_from_inertial: Quaternion) -> Vector:
    """The rotation vector of the shorter turn from the old axes to the new: undoes `turned`."""
    w, x, y, z = multiply(q_old_from_inertial, conjugate(q_new_from_inertial))
    sine = norm((x, y, z))
    if sine == 0.0:
        return ZERO
    return scale(copysign(2.0 * atan2(sine, abs(w)), w) / sine, (x, y, z))


@kernel
def quaternion_of(m: Matrix) -> Quaternion:
    """The quaternion that rotates as `m` does, from its largest component (Shepperd's method)."""
    trace = m[0][0] + m[1][1] + m[2][2]
    wx, wy, wz = m[2][1] - m[1][2], m[0][2] - m[2][0], m[1][0] - m[0][1]
    xy, xz, yz = m[0][1] + m[1][0], m[0][2] + m[2][0], m[1][2] + m[2][1]
    if trace >= m[0][0] and trace >= m[1][1] and trace >= m[2][2]:
        return normalised((1.0 + trace, wx, wy, wz))
    if m[0][0] >= m[1][1] and m[0][0] >= m[2][2]:
        return normalised((wx, 1.0 + 2.0 * m[0][0] - trace, xy, xz))
    if m[1][1] >= m[2][2]:
        return normalised((wy, xy, 1.0 + 2.0 * m[1][1] - trace, yz))
    return normalised((wz, xz, yz, 1.0 + 2.0 * m[2][2] - trace))


@kernel
def frenet_axes(position: Vector, velocity: Vector) -> Matrix:
    """Rows along the velocity, along the orbit normal, and near the zenith."""
    along = unit(velocity)
    normal = unit(cross(position, velocity))
    return along, normal, cross(along, normal)
