from math import sqrt
from typing import Any, Self

from pydantic import Field, model_validator

from fsw.declarations import messages
from sil.files.spec import Direction
from sil.numerics.kernels import Array, Layout, Row, kernel
from sil.numerics.vectors import ZERO, Vector, add_scaled, vector
from sil.vehicle.actuators.base import (
    ActuatorKind,
    ActuatorSpec,
    Effect,
    Tick,
    of_each,
)
from sil.vehicle.draws import draw
from sil.vehicle.faults import ErrorForm
from sil.vehicle.power import Watts, draw_power


class WheelSpec(ActuatorSpec):
    """A reaction wheel under torque command. With dry friction, it sticks when it comes to rest."""

    axis: Direction = Field(description="Spin axis")
    rotor_inertia_kg_m2: float = Field(
        gt=0, description="The rotor's moment of inertia about the spin axis"
    )
    max_torque_mN_m: float = Field(gt=0, description="The motor's largest torque")
    max_momentum_N_m_s: float = Field(
        gt=0, description="The largest momentum. The drive spins the rotor no faster"
    )
    initial_momentum_N_m_s: float = Field(0.0, description="The rotor's momentum at the epoch")
    noise_N_m_sqrt_s: float = Field(0.0, ge=0, description="Density of white torque noise")
    coulomb_friction_mN_m: float = Field(
        0.0,
        ge=0,
        le=1e6,
        description="The dry friction, which is the same at any speed",
    )
    viscous_friction_N_m_s: float = Field(
        0.0, ge=0, le=1e3, description="The friction for each rad/s of its speed"
    )
    static_friction_mN_m: float | None = Field(
        None,
        ge=0,
        le=1e6,
        description="The torque that frees it from rest; by default, its Coulomb friction",
    )
    linear_below_rad_s: float = Field(
        0.0,
        ge=0,
        le=1e4,
        description="Below this speed the dry friction falls linearly to zero, so that the wheel "
        "creeps where it would stick",
    )
    idle_power_W: Watts = Field(0.0, description="What it draws without torque")
    power_at_max_W: Watts | None = Field(
        None,
        description="What it draws at rest with its largest torque; by default, idle_power_W. The "
        "excess goes with the torque's square, and the work that it does on the rotor is added",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if abs(self.initial_momentum_N_m_s) > self.max_momentum_N_m_s:
            raise ValueError(
                f"initial_momentum_N_m_s ({self.initial_momentum_N_m_s:g}) is beyond "
                f"max_momentum_N_m_s ({self.max_momentum_N_m_s:g})"
            )
        if (static := self.static_friction_mN_m) is not None:
            if static < self.coulomb_friction_mN_m:
                raise ValueError(
                    f"static_friction_mN_m ({static:g}) is below "
                    f"coulomb_friction_mN_m ({self.coulomb_friction_mN_m:g})"
                )
            if self.linear_below_rad_s:
                raise ValueError("give static_friction_mN_m or linear_below_rad_s, but not both")
        if self.power_at_max_W is not None and self.power_at_max_W < self.idle_power_W:
            raise ValueError(
                f"power_at_max_W ({self.power_at_max_W:g}) is below "
                f"idle_power_W ({self.idle_power_W:g})"
            )
        return self

    def idle_keys(self) -> dict[str, str]:
        has_dry = self.coulomb_friction_mN_m
        return {} if has_dry else {"linear_below_rad_s": "coulomb_friction_mN_m is 0"}

    @property
    def frictions(self) -> tuple[float, float]:
        """The static friction in N m, and the viscous one."""
        static_mN_m = self.static_friction_mN_m or self.coulomb_friction_mN_m
        return 1e-3 * static_mN_m, self.viscous_friction_N_m_s

    @property
    def fastest_rad_s(self) -> float:
        """The highest rate at which friction makes its speed settle."""
        band = self.linear_below_rad_s
        steepest = 1e-3 * self.coulomb_friction_mN_m / band if band else 0.0
        return (self.viscous_friction_N_m_s + steepest) / self.rotor_inertia_kg_m2

    def record(self, centre_of_mass_m: Vector = ZERO, step_s: float = 1.0) -> dict[str, Any]:
        return {
            "axis": self.true_axis(self.axis),
            "inertia": self.rotor_inertia_kg_m2,
            "max_torque": 1e-3 * self.max_torque_mN_m,
            "max_momentum": self.max_momentum_N_m_s,
            "gain": self.gain,
            "noise_density": self.noise_N_m_sqrt_s,
            "momentum": self.initial_momentum_N_m_s,
            "coulomb": 1e-3 * self.coulomb_friction_mN_m,
            "breakaway": self.frictions[0],
            "viscous": self.viscous_friction_N_m_s,
            "band": self.rotor_inertia_kg_m2 * self.linear_below_rad_s,
            "idle_power": self.idle_power_W,
            "torque_power": (self.power_at_max_W or self.idle_power_W) - self.idle_power_W,
        }

    def rating(self) -> dict[str, Any]:
        return {"rated_torque": 1e-3 * self.max_torque_mN_m}


WHEEL: Layout = [
    ("axis", "f8", 3),
    ("inertia", "f8"),
    ("max_torque", "f8"),
    ("rated_torque", "f8"),
    ("max_momentum", "f8"),
    ("gain", "f8"),
    ("noise_density", "f8"),
    ("setting", "f8"),
    ("momentum", "f8"),  # Of its speed against the body.
    *((name, "f8") for name in ("idle_power", "torque_power", "coulomb", "breakaway", "viscous")),
    ("band", "f8"),  # The momentum below which the dry friction is linear.
    # For a wheel whose speed is integrated together with the hub's.
    ("motor_torque", "f8"),
    ("sliding", "f8"),  # The sign of its speed.
    ("is_stuck", "i8"),
]


@kernel
def command_wheels(wheels: Array, command: Row) -> int:
    """Returns how many of the values were not finite or out of range."""
    bad = 0
    for index in range(len(wheels)):
        wheel = wheels[index]
        wheel.setting = min(max(command.torque_N_m[index], -wheel.max_torque), wheel.max_torque)
        bad += not abs(command.torque_N_m[index]) <= wheel.rated_torque
    return bad


@kernel
def _drive(wheel: Row, step_ns: int) -> tuple[float, float]:
    return wheel.gain * wheel.setting, 1.0


@kernel
def _power(wheel: Row, torque: float) -> float:
    work = max(torque * wheel.momentum / wheel.inertia, 0.0)
    return float(wheel.idle_power + wheel.torque_power * (torque / wheel.max_torque) ** 2 + work)


@kernel
def _within_speed_limit(wheel: Row, torque: float, step_s: float) -> float:
    """At its limit, the motor gives no more than the friction takes."""
    friction = wheel.coulomb + wheel.viscous * wheel.max_momentum / wheel.inertia
    most = (wheel.max_momentum - wheel.momentum) / step_s + friction
    least = (-wheel.max_momentum - wheel.momentum) / step_s - friction
    return float(min(max(torque, min(least, 0.0)), max(most, 0.0)))


@kernel
def _spin(wheels: Array, tick: Tick) -> Effect:
    """Advances the wheels by one tick (Garulli et al. 2011, eq. 18). If they are coupled to the
    body, this only sets their motors' torques."""
    total, step_s, noise, body = ZERO, 1e-9 * tick.step_ns, tick.noise, tick.body
    root_step = sqrt(step_s)
    for index in range(len(wheels)):
        wheel = wheels[index]
        torque, powered = wheel.gain * wheel.setting, 1.0
        if wheel.fault_count:
            torque, powered = wheel.drive[0], wheel.drive[1]
        if body.has_battery and powered > 0.0:
            watts = _power(wheel, _within_speed_limit(wheel, torque, step_s))
            torque, powered = (torque, powered) if draw_power(body, watts) else (0.0, 0.0)
        gained = torque * step_s + powered * wheel.noise_density * root_step * draw(noise, wheel)
        if body.is_coupled:
            wheel.motor_torque = _within_speed_limit(wheel, gained / step_s, step_s)
            continue
        momentum = min(max(wheel.momentum + gained, -wheel.max_momentum), wheel.max_momentum)
        total = add_scaled(total, (momentum - wheel.momentum) / step_s, vector(wheel.axis))
        wheel.momentum = momentum
    return Effect(ZERO, ZERO, ZERO, total)


KIND = ActuatorKind(
    table="wheels",
    spec=WheelSpec,
    layout=WHEEL,
    topic="wheel_command",
    message=messages()["WheelCommand"],
    command=command_wheels,
    drive=_drive,
    act=_spin,
    error=ErrorForm("size_mN_m", 1e-3, 1),
    draws_per_tick=1,
    data_sheet={
        "wheel_axes": of_each("axis"),
        "wheel_inertias_kg_m2": of_each("rotor_inertia_kg_m2"),
        "wheel_max_torques_N_m": of_each("max_torque_mN_m", 1e-3),
        "wheel_max_momenta_N_m_s": of_each("max_momentum_N_m_s"),
        "wheel_frictions": of_each("frictions"),
        "wheel_coulomb_frictions_N_m": of_each("coulomb_friction_mN_m", 1e-3),
    },
    is_torque_only=True,
)
