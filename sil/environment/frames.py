"""The frames in which a user may give an orbit, and their rotations from GCRF."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args

from pydantic import BeforeValidator

from sil.environment.constants import EARTH_RATE
from sil.environment.timescales import tt_julian_date
from sil.numerics.vectors import Vector, add_scaled, apply_transposed, cross, matrix, vector

if TYPE_CHECKING:
    from sil.numerics.kernels import Array

State = tuple[Vector, Vector]
"""A position and a velocity."""
FrameName = Literal["gcrf", "eme2000", "mod", "tod", "teme", "of-date", "pef", "itrf"]
FRAMES: tuple[str, ...] = get_args(FrameName)
EARTH_FIXED = ("pef", "itrf")
_OTHER_NAMES = {
    "gcrf": r"gcr[fs]|icr[fs][123]?",
    "eme2000": r"(eme|mj|j)(2000|2k)|(earth)?mj2000eq",
    "mod": r"mod|meanofdate",
    "tod": r"tod|trueofdate",
    "teme": r"teme(ofdate)?",
    "of-date": r"ofdate|cir[fs]",
    "pef": r"pef|tdr|grc|efg|gtod",
    "itrf": r"itr[fs](\d\d|\d{4})?|ecef|ecf|ecr|earthfixed|wgs84",
}


def frame_name(text: Any) -> Any:
    """Our name for a frame, or the text itself if it names none that we know."""
    plain = re.sub(r"[\s_-]", "", text.lower()) if isinstance(text, str) else ""
    return next((name for name in FRAMES if re.fullmatch(_OTHER_NAMES[name], plain)), text)


Frame = Annotated[FrameName, BeforeValidator(frame_name)]


def axes_from_gcrf(frame: str, time_ns: int) -> Array:
    """The rotation into a frame's axes as they stand at this time."""
    import erfa
    import numpy as np

    from sil.environment import earth_orientation as earth

    date = tt_julian_date(time_ns)
    rotations: dict[str, Callable[[], Any]] = {
        "gcrf": lambda: np.eye(3),
        "eme2000": lambda: erfa.bp06(*date)[0],
        "mod": lambda: erfa.pmat06(*date),
        "tod": lambda: erfa.pnm06a(*date),
        "teme": lambda: earth.teme_from_gcrf(time_ns),
        "of-date": lambda: earth.cirs_from_gcrf(time_ns),
        "pef": lambda: erfa.rz(earth.rotation_angle(time_ns), earth.cirs_from_gcrf(time_ns)),
        "itrf": lambda: earth.itrf_from_cirs(time_ns) @ earth.cirs_from_gcrf(time_ns),
    }
    return np.asarray(rotations[frame]())


def rotated_to_gcrf(frame: str, time_ns: int, state: State) -> State:
    """For a velocity that is inertial already, whatever its axes."""
    if frame == "gcrf":
        return state
    axes = matrix(axes_from_gcrf(frame, time_ns))
    return apply_transposed(axes, state[0]), apply_transposed(axes, state[1])


def gcrf_state(frame: str, time_ns: int, state: State) -> State:
    """In an Earth-fixed frame, the velocity is relative to the Earth. The other frames turn by
    under 2e-11 rad/s, which is left out."""
    position, velocity = rotated_to_gcrf(frame, time_ns, state)
    if frame not in EARTH_FIXED:
        return position, velocity
    pole = vector(axes_from_gcrf("of-date", time_ns)[2].tolist())
    return position, add_scaled(velocity, EARTH_RATE, cross(pole, position))
