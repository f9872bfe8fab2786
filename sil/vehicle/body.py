"""The body: what the user says of it, and the record of its state."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from sil.files.spec import ANY_CASE, Kind, Spec, Triple, triple_within
from sil.numerics.kernels import Layout
from sil.numerics.vectors import cross, dot, vector

ASYMMETRY = 1e-12
"""The most, as a share of a matrix's largest entry, that is put down to rounding."""


def is_positive_definite(rows: list[list[float]], slack: float) -> bool:
    a, b, c = (
        vector([x + slack * (i == j) for j, x in enumerate(row)]) for i, row in enumerate(rows)
    )
    return a[0] > 0.0 and a[0] * b[1] - a[1] * b[0] > 0.0 and dot(a, cross(b, c)) > 0.0


def _symmetrised(rows: list[list[float]]) -> list[list[float]]:
    """A tensor that was rotated or summed is symmetric only to within rounding."""
    rounding = ASYMMETRY * max(abs(entry) for row in rows for entry in row)
    mean = [list(row) for row in rows]
    for i, j in ((0, 1), (0, 2), (1, 2)):
        upper, lower = rows[i][j], rows[j][i]
        if abs(upper - lower) > rounding:
            raise ValueError(
                f"must be symmetric, but row {i + 1} has {upper} in column {j + 1}, "
                f"and row {j + 1} has {lower} in column {i + 1}"
            )
        if upper != lower:
            mean[i][j] = mean[j][i] = upper + 0.5 * (lower - upper)
    return mean


def _check_inertia(rows: list[list[float]]) -> list[list[float]]:
    rows = _symmetrised(rows)
    half_trace = 0.5 * sum(rows[i][i] for i in range(3))
    # The second moment of the mass, which is never negative; its axes are the principal ones.
    second_moment = [[half_trace * (i == j) - rows[i][j] for j in range(3)] for i in range(3)]
    if not is_positive_definite(rows, -1e-9 * half_trace):
        raise ValueError("is that of no body: a principal moment is not above zero")
    if not is_positive_definite(second_moment, 1e-6 * half_trace):
        raise ValueError("is that of no body: one principal moment exceeds the other two together")
    return rows


Inertia = Annotated[list[Triple], Field(min_length=3, max_length=3), AfterValidator(_check_inertia)]


class BodySpec(Spec):
    """The rigid hub. Positions are from its origin, which the flight code takes for the centre of
    mass. Propellant use does not move that centre. A scenario with plates or boxes may leave out
    the three keys of the drag and the three of the sunlight; otherwise those forces add to the
    plates'."""

    mass_kg: float = Field(
        gt=0, description="The mass at the start, with the propellant and the panels"
    )
    propellant_kg: float = Field(
        ge=0, description="The propellant at the start, in the one tank that all thrusters share"
    )
    inertia_kg_m2: Inertia = Field(
        description="The inertia matrix about the centre of mass at the start, with the wheels but "
        "without the panels and the slosh masses"
    )
    centre_of_mass_m: Annotated[Triple, triple_within(100), Kind.ERROR] = Field(
        [0.0, 0.0, 0.0], description="The true centre of mass, of which the flight code is not told"
    )
    tank_radius_m: float = Field(
        0.0,
        ge=0,
        description="The propellant fills a sphere of this radius, so the inertia falls as it is "
        "used",
    )
    drag_area_m2: float = Field(ge=0, description="The area that meets a flow along body X")
    side_drag_ratio: float = Field(
        1.0,
        ge=0,
        le=100,
        description="The area that meets a flow across body X, over drag_area_m2. In between, the "
        "area is that of a spheroid. The drag stays along the flow",
    )
    drag_coefficient: float = Field(ge=0, description="The drag coefficient Cd")
    drag_centre_m: Triple = Field(description="Where the drag acts")
    solar_area_m2: float = Field(
        ge=0, description="The area that meets the sunlight, which is the same in every attitude"
    )
    solar_coefficient: float = Field(
        ge=0, description="The radiation pressure coefficient Cr; 1 absorbs all light"
    )
    solar_centre_m: Triple = Field(description="Where the radiation pressure acts")
    residual_dipole_A_m2: Triple = Field(description="The body's own magnetic dipole")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.propellant_kg >= self.mass_kg:
            raise ValueError(
                f"propellant_kg ({self.propellant_kg:g}) is not below mass_kg ({self.mass_kg:g})"
            )
        tank = 0.4 * self.propellant_kg * self.tank_radius_m**2
        dry = [
            [x - tank * (i == j) for j, x in enumerate(r)] for i, r in enumerate(self.inertia_kg_m2)
        ]
        if not is_positive_definite(dry, 0.0):
            raise ValueError("a full tank of tank_radius_m has more inertia than the whole body")
        return self

    @property
    def dry_mass_kg(self) -> float:
        return self.mass_kg - self.propellant_kg


def without_sphere(table: Any) -> Any:
    """The body's table, with zeros for the drag and for the sunlight if it asks for none."""
    for force in ("drag", "solar") if isinstance(table, dict) else ():
        zeros = {f"{force}_area_m2": 0, f"{force}_coefficient": 0, f"{force}_centre_m": [0, 0, 0]}
        if not any(map(table.get, zeros)):
            table = zeros | table
    return table


class AttitudeSpec(Spec):
    """The frame against which pointing is scored, and the attitude in it at the epoch."""

    frame: Annotated[Literal["frenet", "lvlh"], ANY_CASE] = Field(
        "frenet",
        description='"frenet": X along the velocity, Y along the orbit normal. "lvlh": Z to the '
        "nadir, Y against the normal",
    )
    ideal: bool = Field(
        False,
        description="Flies a point mass: the body takes each `attitude_target` at once, and no "
        "torque turns it. A gyro does not measure those jumps",
    )
    offset_deg: Annotated[Triple, triple_within(360)] = Field(
        [0.0, 0.0, 0.0],
        description="The initial attitude, as a rotation vector from the reference frame",
    )
    rate_deg_s: Annotated[Triple, triple_within(3600)] = Field(
        [0.0, 0.0, 0.0],
        description="The initial rate relative to the reference frame, in body axes",
    )


BODY: Layout = [
    # The state at the current tick.
    ("position", "f8", 3),
    ("velocity", "f8", 3),
    ("q_body_from_inertial", "f8", 4),
    ("rate", "f8", 3),
    ("swept_angle", "f8", 3),  # The integral of the rate, which an integrating gyro differences.
    ("sensed_velocity", "f8", 3),  # The integral of the specific force, for an accelerometer.
    ("wheel_momentum", "f8", 3),
    ("mass", "f8"),
    ("propellant", "f8"),
    ("delta_v", "f8"),
    ("bad_commands", "i8"),
    ("centre_shift", "f8", 3),  # How far the joints have moved the centre of mass from its rest.
    ("centre_shift_rate", "f8", 3),
    ("unfollowed_rate", "f8"),  # That of a motion too fast for the step, once there is one.
    ("loads_at_midtick", "i8"),
    # Until then: the last torque, the mean energy of rotation, and the share that the lag added.
    ("last_torque", "f8", 3),
    ("mean_energy", "f8"),
    ("lag_share", "f8"),
    # The surroundings at the current tick, in body axes.
    ("drag_force", "f8", 3),
    ("solar_force", "f8", 3),
    ("drag_torque", "f8", 3),
    ("solar_torque", "f8", 3),
    ("magnetic_field", "f8", 3),
    ("to_sun", "f8", 3),  # These two are kept only for a body with plates.
    ("sunlight", "f8"),  # As a share of that at one astronomical unit.
    ("user_force", "f8", 3),  # The sums of the scenario's `[forces]`.
    ("user_torque", "f8", 3),
    # The power in the current tick.
    *((name, "f8") for name in ("bus_power", "drawn_power", "reserved_power")),
    ("thrust_power", "f8"),  # The most for a whole tick,
    ("pulse_power", "f8"),  # and for a part of one.
    ("is_blacked_out", "i8"),
    ("refused", "i8"),
    # Its shape, as of the last orbit step. Centres are from the centre of mass.
    ("inertia", "f8", (3, 3)),
    ("inverse_inertia", "f8", (3, 3)),
    ("hub_inertia", "f8", (3, 3)),  # Without the parts that the joints' deflections change.
    ("nutation_form", "f8", (3, 3)),
    ("flexing_rate", "f8"),  # A bound on the rate of the fastest flexible mode.
    ("stretch", "f8"),  # How many times their usual step the flexible modes now allow.
    ("most_stretch", "f8"),
    ("tank_moment", "f8"),
    ("solar_area", "f8"),  # Times the coefficient.
    ("solar_centre", "f8", 3),
    # Fixed properties. One is zero if the scenario switches its effect off.
    ("dry_mass_error", "f8"),  # The true dry mass less the design's.
    ("dry_inertia", "f8", (3, 3)),  # With the panels' masses at their centres.
    ("tank_gyration", "f8"),  # The propellant's moment of inertia over its mass.
    ("full_propellant", "f8"),
    ("bus_solar_area", "f8"),
    ("bus_solar_centre", "f8", 3),
    ("drag_area", "f8"),
    ("side_drag_ratio", "f8"),
    ("drag_centre", "f8", 3),
    ("residual_dipole", "f8", 3),
    ("has_gravity_gradient", "i8"),
    ("has_drag_torque", "i8"),
    ("has_solar_torque", "i8"),
    ("has_drives", "i8"),  # Whether a panel tracks the Sun.
    ("has_battery", "i8"),
    ("is_coupled", "i8"),  # Whether its joints and its wheels are integrated together with it.
    ("is_ideal", "i8"),
]
