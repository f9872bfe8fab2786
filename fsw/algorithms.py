"""The flight algorithms without the bus, for notebooks and tests.

Vectors are arrays, quaternions are Hamilton with the scalar first, and mean elements are
(a, e cos w, e sin w, i, node, u) in metres and radians.
"""

from fsw._core import (
    CrossTrackLaw,
    GravityField,
    InTrackLaw,
    NavigationFilter,
    OnOffMpc,
    OnOffPlan,
    dumping_dipole,
    frenet_target,
    in_plane_error,
    itrf_from_gcrf,
    lvlh_target,
    mean_elements,
    moon_position,
    pd_torque,
    phasing_axis,
    plane_error,
    sun_position,
    transfer_acceleration,
    wheel_torques,
)

__all__ = [
    "CrossTrackLaw",
    "GravityField",
    "InTrackLaw",
    "NavigationFilter",
    "OnOffMpc",
    "OnOffPlan",
    "dumping_dipole",
    "frenet_target",
    "in_plane_error",
    "itrf_from_gcrf",
    "lvlh_target",
    "mean_elements",
    "moon_position",
    "pd_torque",
    "phasing_axis",
    "plane_error",
    "sun_position",
    "transfer_acceleration",
    "wheel_torques",
]
