"""The flight algorithms without the bus, for notebooks and tests.

Vectors are arrays, quaternions are Hamilton with the scalar first, and mean elements are
(a, e cos w, e sin w, i, node, u) in metres and radians.
"""

from fsw._core import (
    CrossTrackLaw,
    GravityField,
    InTrackLaw,
    NavigationFilter,
    dumping_dipole,
    frenet_target,
    itrf_from_gcrf,
    mean_elements,
    pd_torque,
    phasing_axis,
    wheel_torques,
)

__all__ = [
    "CrossTrackLaw",
    "GravityField",
    "InTrackLaw",
    "NavigationFilter",
    "dumping_dipole",
    "frenet_target",
    "itrf_from_gcrf",
    "mean_elements",
    "pd_torque",
    "phasing_axis",
    "wheel_torques",
]
