from math import asin, inf, radians
from typing import Any

from pydantic import Field

from sil.environment.constants import WGS84_RADIUS
from sil.environment.sky import MOON, SUN
from sil.environment.solar_radiation import lit_fraction
from sil.files.spec import Misalignment
from sil.numerics.kernels import Layout, Row, kernel, outlined_kernel
from sil.numerics.vectors import (
    Quaternion,
    add,
    angle_between,
    conjugate,
    multiply,
    norm,
    quaternion,
    rotate,
    scale,
    store_quaternion,
    subtract,
    turned,
    vector,
)
from sil.vehicle.draws import draw_vector
from sil.vehicle.faults import AS_A_TURN, ErrorForm
from sil.vehicle.sensors.base import Craft, DeviceSensorSpec, Scene, SensorModel, sky_position
from sil.vehicle.sensors.mounting import BORESIGHT, MountingSpec

_BLINDERS = "the Sun", "the Earth", "the Moon"
_USUAL_EXCLUSIONS_DEG = 35.0, 25.0, 10.0


def _exclusion(of: str, usual_deg: float) -> Any:
    return Field(
        None,
        ge=0,
        le=180,
        description=f"It is blind with its boresight this near {of}; by default, {usual_deg:g} if "
        "the design's mounting gives it a boresight, and otherwise never",
    )


class StarTrackerSpec(DeviceSensorSpec):
    """A star tracker. Its attitude is off by a fixed small rotation and a white one. It gives no
    fix while it is blind or turns too fast."""

    attitude_sigma_mrad: float = Field(
        ge=0, description="The standard deviation of the error, about each axis"
    )
    roll_sigma_mrad: float | None = Field(
        None, ge=0, description="That about its boresight; by default, attitude_sigma_mrad"
    )
    max_rate_deg_s: float | None = Field(
        None, gt=0, description="It gives no fix while the body turns faster than this"
    )
    misalignment_mrad: Misalignment = Field(
        [0.0, 0.0, 0.0],
        description="The rotation vector from its nominal axes to its own, which biases every fix",
    )
    sun_exclusion_deg: float | None = _exclusion("the Sun", _USUAL_EXCLUSIONS_DEG[0])
    earth_exclusion_deg: float | None = _exclusion("the Earth's limb", _USUAL_EXCLUSIONS_DEG[1])
    moon_exclusion_deg: float | None = _exclusion("the Moon", _USUAL_EXCLUSIONS_DEG[2])

    has_direction = True

    def exclusions_deg(
        self, design: MountingSpec
    ) -> tuple[float | None, float | None, float | None]:
        """From the Sun, the Earth's limb and the Moon, if the design mounts it so."""
        is_aimed = design.boresight is not None or design.plate is not None
        stated = self.sun_exclusion_deg, self.earth_exclusion_deg, self.moon_exclusion_deg
        pairs = zip(stated, _USUAL_EXCLUSIONS_DEG, strict=True)
        sun, earth, moon = (usual if own is None and is_aimed else own for own, usual in pairs)
        return sun, earth, moon

    def fitted(self, craft: Craft, design: MountingSpec) -> dict[str, Any]:
        angles_deg = self.exclusions_deg(design)
        return {
            "can_be_blinded": any(angle is not None for angle in angles_deg),
            "exclusion": [-inf if angle is None else radians(angle) for angle in angles_deg],
        }

    def record(self) -> dict[str, Any]:
        across, roll = self.attitude_sigma_mrad, self.roll_sigma_mrad
        return {
            "sigma": 1e-3 * across,
            "roll_sigma": 1e-3 * (across if roll is None else roll),
            "max_rate": radians(self.max_rate_deg_s or inf),
            "misalignment": [1e-3 * angle for angle in self.misalignment_mrad],
        }


STAR_TRACKER: Layout = [
    *((name, "f8") for name in ("sigma", "roll_sigma", "max_rate")),
    ("misalignment", "f8", 3),
    ("can_be_blinded", "i8"),
    ("exclusion", "f8", len(_BLINDERS)),
    # How often it has looked, how often it was blind, and how often each body was too near.
    ("looks", "i8"),
    ("blind_looks", "i8"),
    ("blindings", "i8", len(_BLINDERS)),
]


@outlined_kernel
def _is_blinded(tracker: Row, scene: Scene, q_sensor_from_inertial: Quaternion) -> bool:
    """Neither the Sun nor the Moon blinds it from behind the Earth."""
    boresight = rotate(conjugate(q_sensor_from_inertial), BORESIGHT)
    position, sun = vector(scene.body.position), sky_position(scene, SUN)
    nadir, earth_size = scale(-1.0, position), asin(min(WGS84_RADIUS / norm(position), 1.0))
    to_moon = subtract(sky_position(scene, MOON), position)
    by_sun = angle_between(boresight, subtract(sun, position)) < tracker.exclusion[0]
    by_sun = by_sun and lit_fraction(position, sun) > 0.0
    by_earth = angle_between(boresight, nadir) - earth_size < tracker.exclusion[1]
    by_moon = angle_between(boresight, to_moon) < tracker.exclusion[2]
    by_moon = by_moon and angle_between(to_moon, nadir) > earth_size
    tracker.looks += 1
    tracker.blind_looks += by_sun or by_earth or by_moon
    tracker.blindings[0] += by_sun
    tracker.blindings[1] += by_earth
    tracker.blindings[2] += by_moon
    return bool(by_sun or by_earth or by_moon)


@kernel
def sample(tracker: Row, scene: Scene, fix: Row) -> bool:
    x, y, z = draw_vector(scene.noise, tracker, 1.0)
    error = (tracker.sigma * x, tracker.sigma * y, tracker.roll_sigma * z)
    attitude = quaternion(scene.body.q_body_from_inertial)
    if tracker.is_turned:
        attitude = multiply(quaternion(tracker.q_sensor_from_body), attitude)
    is_blinded = tracker.can_be_blinded != 0 and _is_blinded(tracker, scene, attitude)
    attitude = turned(attitude, add(vector(tracker.misalignment), error))
    if tracker.is_turned:
        attitude = multiply(quaternion(tracker.q_body_from_sensor), attitude)
    store_quaternion(fix.q_body_from_inertial, attitude)
    return bool(norm(vector(scene.body.rate)) <= tracker.max_rate and not is_blinded)


def _remark(tracker: Row) -> str:
    if not tracker["blind_looks"]:
        return ""
    percent = 100.0 / tracker["looks"]
    counts = zip(_BLINDERS, tracker["blindings"], strict=True)
    causes = ", ".join(f"{name} in {percent * count:.3g} %" for name, count in counts if count)
    return f"was blind in {percent * tracker['blind_looks']:.3g} % of its samples: by {causes}"


ERROR = ErrorForm("size_mrad", 1e-3, 3, AS_A_TURN)
MODEL = SensorModel(
    StarTrackerSpec, STAR_TRACKER, "StarTrackerFix", sample, 3, ERROR, remark=_remark
)
