"""A thruster's table, and what the flight code is told of it."""

from collections.abc import Callable, Mapping, Sequence
from math import exp, expm1, inf, sqrt
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from sil.environment.constants import STANDARD_GRAVITY
from sil.files.spec import ANY_CASE, Direction, Kind, Seconds, Spec, Triple
from sil.numerics.vectors import ZERO, Vector, cross, subtract, vector
from sil.vehicle.actuators.base import ActuatorSpec, DataSheetEntry, of_each


class HeaterSpec(Spec):
    """Makes a gas thruster electrothermal. The flow stays the same, so the thrust grows with the
    specific impulse. Both change at a steady rate as it warms or cools."""

    specific_impulse_s: float = Field(gt=0, description="The specific impulse when it is hot")
    power_W: float = Field(
        ge=0, description="The heater's power while it is on, whether or not the thruster fires"
    )
    warm_up_s: Seconds = Field(description="The time from cold to hot")
    cool_down_s: Seconds = Field(description="The time from hot to cold")


class ThrusterSpec(ActuatorSpec):
    """A thruster, throttled like a Hall thruster or fired in bursts."""

    direction: Direction = Field(description="The direction of the force on the body")
    position_m: Triple = Field(description="Where the force acts, from the body's origin")
    role: Annotated[Literal["orbit", "attitude"], ANY_CASE, Kind.CHOICE] = Field(
        "orbit", description='"orbit", or "attitude" for a microthruster that points the body'
    )
    opposes: Annotated[list[str], Kind.CHOICE] = Field(
        [], description="Thrusters with which it must never fire"
    )
    fires_with: Annotated[str | None, Kind.CHOICE] = Field(
        None, description="A thruster with which it always fires"
    )
    spare_for: Annotated[str | None, Kind.CHOICE] = Field(
        None,
        description="Makes it a cold spare, which stays off until the thruster of this name fails "
        "or is marked unhealthy. Removing that thruster also removes the spare",
    )
    min_thrust_mN: float = Field(gt=0, description="The least thrust at which it runs")
    max_thrust_mN: float = Field(gt=0, description="Full thrust")
    min_on_time_s: float = Field(0.0, ge=0, le=1e6, description="Shortest firing to be commanded")
    start_up_time_s: float = Field(
        0.0,
        ge=0,
        le=1e6,
        description="The time from switching on until there is thrust. It draws power_at_min_W "
        "meanwhile",
    )
    min_off_time_s: float = Field(
        0.0,
        ge=0,
        le=1e6,
        description="The time from switching off until it may be switched on again",
    )
    specific_impulse_s: float = Field(gt=0, description="The specific impulse at full thrust")
    specific_impulse_at_min_s: float | None = Field(
        None,
        gt=0,
        description="The specific impulse at the least thrust; by default, that at full thrust. "
        "The mass flow is linear in thrust",
    )
    power_at_min_W: float = Field(
        ge=0, description="The power at the least thrust. Power is linear in thrust"
    )
    power_at_max_W: float = Field(ge=0, description="Power at full thrust")
    noise_mN_sqrt_s: float = Field(0.0, ge=0, description="Density of white noise while it fires")
    firing_sigma_mN: float = Field(0.0, ge=0, description="An error drawn once for each firing")
    drift_sigma_mN: float = Field(0.0, ge=0, description="A Gauss-Markov error while it fires")
    drift_time_s: Seconds = Field(100.0, description="The correlation time of the drift")
    lag_s: float = Field(0.0, ge=0, le=1e6, description="Time constant of a change of thrust")
    slew_mN_s: float | None = Field(
        None, gt=0, description="The limit on the thrust's rate of change"
    )
    resolution_mN: float = Field(0.0, ge=0, description="A command is rounded to steps this large")
    heater: HeaterSpec | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min_thrust_mN > self.max_thrust_mN:
            raise ValueError(
                f"min_thrust_mN ({self.min_thrust_mN:g}) is above "
                f"max_thrust_mN ({self.max_thrust_mN:g})"
            )
        return self

    def idle_keys(self) -> dict[str, str]:
        idle = {} if self.drift_sigma_mN else {"drift_time_s": "drift_sigma_mN is 0"}
        if not self.is_throttled:
            keys = ["specific_impulse_at_min_s", "lag_s", "slew_mN_s", "resolution_mN"]
            if not self.start_up_time_s and self.power_at_min_W != self.power_at_max_W:
                keys.append("power_at_min_W")
            idle |= dict.fromkeys(keys, "the thruster has only one level of thrust")
        return idle

    def with_implied(self, changes: Mapping[str, Any]) -> Mapping[str, Any]:
        """An on/off thruster has one thrust, so either key changes it."""
        ends = "min_thrust_mN", "max_thrust_mN"
        stated = [changes[key] for key in ends if key in changes]
        if self.is_throttled or len(stated) != 1 or type(stated[0]) not in (int, float):
            return changes
        return {**changes, **dict.fromkeys(ends, stated[0])}

    @property
    def is_throttled(self) -> bool:
        return self.min_thrust_mN < self.max_thrust_mN

    @property
    def flow_line(self) -> tuple[float, float]:
        """The mass flow in kg/s is the first, plus the second times the thrust in newtons."""
        full = 1.0 / (STANDARD_GRAVITY * self.specific_impulse_s)
        if self.specific_impulse_at_min_s is None or not self.is_throttled:
            return 0.0, full
        low, high = 1e-3 * self.min_thrust_mN, 1e-3 * self.max_thrust_mN
        least = low / (STANDARD_GRAVITY * self.specific_impulse_at_min_s)
        slope = (high * full - least) / (high - low)
        return least - slope * low, slope

    @property
    def heating(self) -> tuple[float, float, float]:
        """Thrust when hot over thrust when cold, and the heater's two times; without one, zeros."""
        if (heater := self.heater) is None:
            return ZERO
        gain = heater.specific_impulse_s / self.specific_impulse_s
        return gain, heater.warm_up_s, heater.cool_down_s

    def record(self, centre_of_mass_m: Vector = ZERO, step_s: float = 1.0) -> dict[str, Any]:
        direction = self.true_axis(self.direction)
        hot_gain, warm_up_s, cool_down_s = self.heating
        span = 1e-3 * (self.max_thrust_mN - self.min_thrust_mN)
        lag_decay = exp(-step_s / self.lag_s) if self.lag_s else 0.0
        drift_steps = step_s / self.drift_time_s
        return {
            "direction": direction,
            "torque_per_thrust": cross(
                subtract(vector(self.position_m), centre_of_mass_m), direction
            ),
            "min_thrust": 1e-3 * self.min_thrust_mN,
            "max_thrust": 1e-3 * self.max_thrust_mN,
            "start_up_ns": round(1e9 * self.start_up_time_s),
            "min_off_ns": round(1e9 * self.min_off_time_s),
            "idle_flow": self.flow_line[0],
            "flow_slope": self.flow_line[1],
            "resolution": 1e-3 * self.resolution_mN,
            "max_change": 1e-3 * (self.slew_mN_s or inf) * step_s,
            "lag_decay": lag_decay,
            "mean_lag_decay": self.lag_s / step_s * (1.0 - lag_decay),
            "drift_decay": exp(-drift_steps),
            "drift_step_sigma": 1e-3 * self.drift_sigma_mN * sqrt(-expm1(-2.0 * drift_steps)),
            "gain": self.gain,
            "noise_density": 1e-3 * self.noise_mN_sqrt_s,
            "firing_sigma": 1e-3 * self.firing_sigma_mN,
            "full_power": self.power_at_max_W,
            "start_up_power": self.power_at_min_W,
            "power_slope": (self.power_at_max_W - self.power_at_min_W) / span if span else 0.0,
            "boost": hot_gain - 1.0 if self.heater else 0.0,
            "warm_up": warm_up_s,
            "cool_down": cool_down_s,
            "heater_power": self.heater.power_W if self.heater else 0.0,
        }

    def rating(self) -> dict[str, Any]:
        return {
            "rated_min_thrust": 1e-3 * self.min_thrust_mN,
            "rated_max_thrust": 1e-3 * self.max_thrust_mN,
            "rated_off_ns": round(1e9 * self.min_off_time_s),
        }


def _derived(value: Callable[[ThrusterSpec], Any]) -> DataSheetEntry:
    return lambda specs: list(map(value, specs.values()))


def _with_role(role: str) -> DataSheetEntry:
    """Spares are left out, because a law knows a redundant pair by its primary."""
    return lambda specs: [
        number
        for number, one in enumerate(specs.values())
        if one.role == role and one.spare_for is None
    ]


def _pairs(partners: Callable[[ThrusterSpec], Sequence[str | None]]) -> DataSheetEntry:
    return lambda specs: [
        (number, list(specs).index(other))
        for number, spec in enumerate(specs.values())
        for other in filter(None, partners(spec))
    ]


DATA_SHEET: dict[str, DataSheetEntry] = {
    "orbit_thrusters": _with_role("orbit"),
    "attitude_thrusters": _with_role("attitude"),
    "thruster_levers_m": _derived(lambda t: cross(vector(t.position_m), vector(t.direction))),
    "thruster_heaters": of_each("heating"),
    "thruster_opposing_pairs": _pairs(lambda thruster: thruster.opposes),
    "thruster_ganged_pairs": _pairs(lambda thruster: [thruster.fires_with]),
    "thruster_spare_pairs": _pairs(lambda thruster: [thruster.spare_for]),
    "thruster_directions": of_each("direction"),
    "thruster_min_thrusts_N": of_each("min_thrust_mN", 1e-3),
    "thruster_max_thrusts_N": of_each("max_thrust_mN", 1e-3),
    "thruster_flow_slopes_kg_N_s": _derived(lambda thruster: thruster.flow_line[1]),
    "thruster_exhaust_speeds_m_s": _derived(
        lambda thruster: STANDARD_GRAVITY * (thruster.heater or thruster).specific_impulse_s
    ),
    "thruster_slews_N_s": _derived(lambda thruster: 1e-3 * (thruster.slew_mN_s or 0.0)),
    "thruster_powers_W": _derived(
        lambda t: t.power_at_max_W + (t.heater.power_W if t.heater else 0)
    ),
    "thruster_min_on_times_s": of_each("min_on_time_s"),
    "thruster_start_up_times_s": of_each("start_up_time_s"),
    "thruster_min_off_times_s": of_each("min_off_time_s"),
}
