"""Round figures of a design, as an engineer would take them from its data sheet.

None comes from the truth's weather or from the hardware as built.
"""

from bisect import bisect
from collections.abc import Iterable, Sequence
from functools import cached_property
from math import asin, inf, pi, radians, sqrt, tau
from typing import Any

from sil.environment.constants import EARTH_MU, EARTH_RADIUS, SOLAR_PRESSURE
from sil.numerics.vectors import (
    ZERO,
    Matrix,
    add_outer,
    apply,
    cross,
    dot,
    inverse,
    norm,
    vector,
)
from sil.scenario.design import Design, Underivable
from sil.vehicle.structure.layout import mean_inertia, nearest_sphere

_DENSITIES_KG_M3 = {
    150e3: 2.1e-9,
    200e3: 3.2e-10,
    300e3: 3.0e-11,
    400e3: 4.9e-12,
    500e3: 1.0e-12,
    600e3: 2.4e-13,
    800e3: 2.2e-14,
    1000e3: 4.8e-15,
    1500e3: 8.2e-16,
}
"""By height: the means of NRLMSISE-00 within 60 degrees of the equator, at an equinox, with
F10.7 = 150 and Ap = 15."""
_SURFACE_FIELD_T = 3.5e-5
"""A typical strength on an inclined orbit, scaled to the Earth's surface."""
_TORQUE_MESSAGE, _ESTIMATES = "TorqueRequest", ("AttitudeEstimate", "RateEstimate")


def weakest_reach(axes: Sequence[Sequence[float]], limits: Iterable[float]) -> float:
    """What actuators along these axes give in their weakest direction, when each takes its share of
    least norm. It is zero unless they span three dimensions."""
    gram: Matrix = ZERO, ZERO, ZERO
    for axis in map(vector, axes):
        gram = add_outer(gram, 1.0, axis, axis)
    if dot(gram[0], cross(gram[1], gram[2])) < 1e-4:
        return 0.0
    shares = (norm(apply(inverse(gram), vector(axis))) for axis in axes)
    return min(limit / share for limit, share in zip(limits, shares, strict=True))


def rate_window_of(task: Any) -> float:
    """Zero for a task that averages no rate. Unless it is stated, a filter averages the gyro over
    its period, but for no more than a second."""
    stated = getattr(task, "rate_window_s", 0.0)
    return float(min(task.period_s, 1.0) if stated is None else stated)


class Figures:
    """For one task of a design. A figure that the design lacks raises `Underivable`."""

    def __init__(self, design: Design, task: Any) -> None:
        self.design, self.task = design, task

    def task_of_type(self, kind: str) -> "Figures | None":
        tasks = (one for one in self.design.tasks.values() if one.type == kind)
        return next((Figures(self.design, one) for one in tasks if not one.code_file), None)

    def sensor(self, port: str, kind: str | None = None) -> Any:
        """The sensor on one of the task's ports."""
        topic, kind = self.task.topics.get(port, port), kind or port
        if (sensor := self.design.sensors.get(topic)) is None or sensor.type != kind:
            raise Underivable(f'the topic "{topic}" does not come from a sensor of type "{kind}"')
        return sensor

    def sensors(self, kind: str) -> list[Any]:
        """Those of this type that some task reads."""
        read = {one.topic for one in self.design.wiring}
        return [s for name, s in self.design.sensors.items() if s.type == kind and name in read]

    @cached_property
    def _axis_and_perigee_m(self) -> tuple[float, float]:
        position, velocity = self.design.orbit.state(self.design.epoch_ns)
        axis = 1.0 / max(2.0 / norm(position) - dot(velocity, velocity) / EARTH_MU, 1e-10)
        parameter = norm(cross(position, velocity)) ** 2 / EARTH_MU
        return axis, parameter / (1.0 + sqrt(max(1.0 - parameter / axis, 0.0)))

    @property
    def axis_m(self) -> float:
        return self._axis_and_perigee_m[0]

    @property
    def perigee_m(self) -> float:
        return max(self._axis_and_perigee_m[1], EARTH_RADIUS + 100e3)

    @property
    def orbit_rate_rad_s(self) -> float:
        return sqrt(EARTH_MU / self.axis_m**3)

    @property
    def orbit_s(self) -> float:
        return tau / self.orbit_rate_rad_s

    @property
    def eclipse_s(self) -> float:
        """The longest, on a circular orbit."""
        return self.orbit_s * asin(min(EARTH_RADIUS / self.axis_m, 1.0)) / pi

    @cached_property
    def drag_m_s2(self) -> float:
        """At the perigee, under a moderately active Sun. A spacecraft with activities meets the air
        from all sides, and any other along body X."""
        heights, height = list(_DENSITIES_KG_M3), self.perigee_m - EARTH_RADIUS
        at = min(max(bisect(heights, height), 1), len(heights) - 1)
        low, high = heights[at - 1 : at + 1]
        fall = _DENSITIES_KG_M3[high] / _DENSITIES_KG_M3[low]
        density = _DENSITIES_KG_M3[low] * fall ** ((height - low) / (high - low))
        sphere, body = nearest_sphere(self.design), self.design.body
        area_m2 = sphere.drag_area_m2 * sphere.drag_coefficient
        if self.design.activities:
            sides_m2 = (
                body.drag_area_m2 * body.drag_coefficient * (1 + 2 * body.side_drag_ratio) / 3
            )
            area_m2 = max(area_m2, sides_m2, 2.2 * (sphere.solar_area_m2 - body.solar_area_m2))
        return float(0.5 * density * EARTH_MU / self.perigee_m * area_m2 / body.mass_kg)

    @property
    def light_m_s2(self) -> float:
        sphere = nearest_sphere(self.design)
        area_m2 = sphere.solar_area_m2 * sphere.solar_coefficient
        panels = self.design.panels.values()
        area_m2 += sum((p.solar_coefficient or 0.0) * p.length_m * p.width_m for p in panels)
        return SOLAR_PRESSURE * area_m2 / self.design.body.mass_kg

    @cached_property
    def moments_kg_m2(self) -> list[float]:
        """About the body axes."""
        return [row[axis] for axis, row in enumerate(mean_inertia(self.design))]

    @property
    def most_moment_kg_m2(self) -> float:
        return max(self.moments_kg_m2)

    @property
    def gyration_m(self) -> float:
        return sqrt(self.most_moment_kg_m2 / self.design.body.mass_kg)

    @property
    def disturbance_N_m(self) -> float:
        """The air and the light on an arm of 5 % of the radius of gyration, the gravity gradient at
        0.01 rad, and the body's own dipole."""
        body, moments = self.design.body, self.moments_kg_m2
        force_N = body.mass_kg * (self.drag_m_s2 + self.light_m_s2)
        gradient = 0.03 * self.orbit_rate_rad_s**2 * (max(moments) - min(moments))
        magnetic = norm(vector(body.residual_dipole_A_m2)) * self.field_T
        return 0.05 * self.gyration_m * force_N + gradient + magnetic

    @property
    def field_T(self) -> float:
        return _SURFACE_FIELD_T * (EARTH_RADIUS / self.axis_m) ** 3

    def _reach(self, devices: Iterable[Any], key: str) -> float:
        listed = list(devices)
        return weakest_reach([one.axis for one in listed], (getattr(one, key) for one in listed))

    @cached_property
    def wheel_capacity_N_m_s(self) -> float:
        return self._reach(self.design.wheels.values(), "max_momentum_N_m_s")

    @cached_property
    def magnetic_torque_N_m(self) -> float:
        return self.field_T * self._reach(self.design.magnetorquers.values(), "max_dipole_A_m2")

    def thrusters(self, role: str) -> list[Any]:
        found = [one for one in self.design.thrusters.values() if one.role == role]
        if not (found := [one for one in found if one.spare_for is None]):
            raise Underivable(f'no thruster has the role "{role}"')
        return found

    @cached_property
    def thruster_torque_N_m(self) -> float:
        """Of the attitude thrusters, about the weakest of the body axes that they turn."""
        torques = [
            [1e-3 * one.max_thrust_mN * x for x in cross(vector(one.position_m), one.direction)]
            for one in self.thrusters("attitude")
        ]
        sums = [
            sum(max(sign * t[axis], 0) for t in torques) for axis in range(3) for sign in (1, -1)
        ]
        if not (useful := [one for one in sums if one > 1e-3 * max(sums)]):
            raise Underivable("the attitude thrusters give no torque")
        return float(min(useful))

    @cached_property
    def turning_rad_s2(self) -> float:
        """What the wheels, or else the attitude thrusters, can give about any axis. It is infinite
        if there are none."""
        torque = 1e-3 * self._reach(self.design.wheels.values(), "max_torque_mN_m")
        if not torque and any(one.role == "attitude" for one in self.design.thrusters.values()):
            torque = self.thruster_torque_N_m
        return torque / self.most_moment_kg_m2 or inf

    @property
    def tracker_rate_rad_s(self) -> float:
        limits = (one.max_rate_deg_s or inf for one in self.sensors("star_tracker"))
        return radians(min(limits, default=inf))

    @cached_property
    def loop_tasks(self) -> dict[str, Any]:
        """The task, the filters that feed it, and the tasks that pass its torque on."""
        design, tasks = self.design, self.design.flight_tasks
        name = next((n for n, one in design.tasks.items() if one is self.task), None)
        name = name or next(n for n, one in design.tasks.items() if one.type == self.task.type)
        wired = [one for one in design.wiring if one.topic]
        read = {
            one.topic for one in wired if one.task == name and one.port.message.name in _ESTIMATES
        }
        found = dict.fromkeys([name, *(o.task for o in wired if o.port.writes and o.topic in read)])
        torques, last = [one for one in wired if one.port.message.name == _TORQUE_MESSAGE], {name}
        while last:
            written = {one.topic for one in torques if one.port.writes and one.task in last}
            readers = [o.task for o in torques if not o.port.writes and o.topic in written]
            last = set(readers) - found.keys()
            found |= dict.fromkeys(readers)
        return {task: tasks[task] for task in found}

    @property
    def loop_period_s(self) -> float:
        return float(max(task.period_s for task in self.loop_tasks.values()))

    @cached_property
    def rate_window_s(self) -> float:
        """The time over which the loop's rate is a mean."""
        design, tasks = self.design, self.loop_tasks
        gyros = (design.sensors.get(one.topic) for one in design.wiring if one.task in tasks)
        periods_s = [one.period_s for one in gyros if one and one.type == "gyro"]
        windows_s = map(rate_window_of, tasks.values())
        return float(max(design.step_ns / 1e9, *periods_s, *windows_s))
