"""The power system: solar cells, a battery, loads, and what the devices draw."""

from collections.abc import Sequence
from math import inf
from typing import Annotated, Any

from pydantic import Field

from sil.environment.constants import SOLAR_FLUX
from sil.files.spec import Kind, Spec
from sil.numerics.kernels import Array, Layout, Row, kernel, outlined_kernel
from sil.numerics.vectors import dot, vector

MAX_LOADS = 64
SWITCH_TOPIC = "load_switches"
_JOULES_IN_W_H = 3600.0
NOTHING, THRUSTERS, EVERYTHING = range(3)
"""What has been refused power, or is kept off the battery."""
CHARGE, GENERATED, DRAWN, REFUSED, POWER_COLUMNS = range(5)
"""What is noted for each tick. The charge is that at its start, as a share of the capacity."""

Watts = Annotated[float, Field(ge=0, le=1e9)]


class LoadSpec(Spec):
    """A load, such as a computer, a radio or a heater. It is always on, unless the task
    `power_manager` switches it."""

    power_W: Watts = Field(description="What it draws while it is on")
    essential: Annotated[bool, Kind.CHOICE] = Field(
        True, description="If false, it is switched off in safe mode and at a low charge"
    )
    during: Annotated[list[str], Kind.CHOICE] = Field(
        [],
        max_length=32,
        description="Activities. It is then on only while the body is on target for one of them",
    )

    def idle_keys(self) -> dict[str, str]:
        return {"essential": "safe mode ends its activities anyway"} if self.during else {}


class BatterySpec(Spec):
    """The battery, which makes the power system part of the run. It is a store of energy, without
    a voltage, a temperature or ageing."""

    capacity_W_h: float = Field(gt=0, le=1e9, description="The energy that it holds when full")
    initial_percent: float = Field(100.0, ge=0, le=100, description="Its charge at the epoch")
    charge_efficiency: float = Field(
        1.0, gt=0, le=1, description="The share of the power put in that it stores"
    )
    discharge_efficiency: float = Field(
        1.0, gt=0, le=1, description="The share of the energy taken out that reaches the loads"
    )
    max_charge_W: float | None = Field(None, gt=0, description="The most power that it takes")
    max_discharge_W: float | None = Field(None, gt=0, description="The most power that it gives")
    reconnect_percent: float = Field(
        5.0,
        ge=0,
        le=100,
        description="What it has failed to supply stays off the battery until it has this charge",
    )

    def record(self, sensors_W: float, loads: Sequence[LoadSpec]) -> dict[str, Any]:
        capacity = _JOULES_IN_W_H * self.capacity_W_h
        constant_W = sensors_W + sum(one.power_W for one in loads if not one.during)
        return {
            "capacity": capacity,
            "charge": 0.01 * self.initial_percent * capacity,
            "reconnect_charge": 0.01 * self.reconnect_percent * capacity,
            "charge_efficiency": self.charge_efficiency,
            "discharge_efficiency": self.discharge_efficiency,
            "max_charge": self.max_charge_W or inf,
            "max_discharge": self.max_discharge_W or inf,
            "constant_power": constant_W,
            "drawn": constant_W,
            "sensor_power": sensors_W,
            "load_power": [*(one.power_W for one in loads), *MAX_LOADS * [0.0]][:MAX_LOADS],
        }


BATTERY: Layout = [
    *((name, "f8") for name in ("capacity", "charge", "reconnect_charge")),
    *((name, "f8") for name in ("charge_efficiency", "discharge_efficiency")),
    *((name, "f8") for name in ("max_charge", "max_discharge", "constant_power")),
    ("sensor_power", "f8"),
    ("load_power", "f8", MAX_LOADS),
    ("generated", "f8"),
    ("drawn", "f8"),  # In the last tick.
    ("reserved", "f8"),  # What the actuators other than thrusters drew of that.
    ("disconnected", "i8"),
]


class CellsSpec(Spec):
    """Solar cells on some plates. Their power follows the cosine of the Sun's angle, its distance
    and the Earth's shadow."""

    plates: Annotated[list[str], Kind.CHOICE] = Field(
        min_length=1,
        max_length=256,
        description="The plates that carry them. A box's name stands for its six faces, and a "
        "panel's for its front",
    )
    efficiency: float = Field(
        gt=0, le=1, description="The share of the sunlight that reaches the bus as power"
    )
    coverage: float = Field(
        1.0, gt=0, le=1, description="The share of each plate's area that they cover"
    )


@outlined_kernel
def switch_loads(battery: Row, switches: Row) -> None:
    """The change holds from the next tick."""
    battery.constant_power = battery.sensor_power
    for load in range(MAX_LOADS):
        battery.constant_power += battery.load_power[load] * ((switches.on >> load) & 1)


@outlined_kernel
def supply(battery: Row, body: Row, plates: Array, step_s: float) -> None:
    """Opens a tick: finds the power at hand, and serves the constant loads if it suffices."""
    area = 0.0
    for plate in plates:
        area += plate.cell_area * max(dot(vector(plate.normal), vector(body.to_sun)), 0.0)
    battery.generated = SOLAR_FLUX * body.sunlight * area
    if battery.charge >= battery.reconnect_charge:
        battery.disconnected = NOTHING
    stored = min(battery.charge * battery.discharge_efficiency / step_s, battery.max_discharge)
    body.bus_power = battery.generated + (stored if battery.disconnected < EVERYTHING else 0.0)
    has_battery = battery.disconnected < THRUSTERS and battery.charge > 0.0
    spare = battery.generated - battery.reserved
    body.thrust_power = spare + (stored if has_battery else 0.0)
    body.pulse_power = spare + (battery.max_discharge if has_battery else 0.0)
    body.is_blacked_out = battery.constant_power > body.bus_power
    body.drawn_power = 0.0 if body.is_blacked_out else battery.constant_power
    body.reserved_power, body.refused = 0.0, EVERYTHING if body.is_blacked_out else NOTHING


@kernel
def draw_power(body: Row, watts: float) -> bool:
    """Takes an actuator's mean power for this tick, if that much is left. Returns whether it
    was."""
    if not body.has_battery:
        return True
    if body.is_blacked_out or body.drawn_power + watts > body.bus_power:
        body.refused = EVERYTHING
        return False
    body.drawn_power += watts
    body.reserved_power += watts
    return True


@kernel
def has_thrust_power(body: Row, watts: float, mean_watts: float) -> bool:
    """Whether this peak and this mean over the tick are left for a thruster, after what the other
    actuators last needed. The thruster then adds what it uses to the body's `drawn_power`."""
    if not body.has_battery:
        return True
    lack = max(watts - body.pulse_power, mean_watts - body.thrust_power) + body.drawn_power
    if body.is_blacked_out or (watts > 0.0 and lack > 0.0):
        body.refused = max(body.refused, THRUSTERS)
        return False
    return True


@outlined_kernel
def settle(battery: Row, body: Row, step_s: float, noted: Array) -> None:
    """Closes a tick: the battery takes the surplus, or makes up the lack."""
    noted[CHARGE], noted[GENERATED] = battery.charge / battery.capacity, battery.generated
    noted[DRAWN], noted[REFUSED] = body.drawn_power, body.refused
    surplus = battery.generated - body.drawn_power
    if surplus > 0.0:
        gained = min(surplus, battery.max_charge) * battery.charge_efficiency
    else:
        gained = surplus / battery.discharge_efficiency
    battery.charge = min(max(battery.charge + gained * step_s, 0.0), battery.capacity)
    battery.drawn, battery.reserved = body.drawn_power, body.reserved_power
    battery.disconnected = max(battery.disconnected, body.refused)
