"""The data sheet's entries for the activities, the safe mode and the power manager."""

from collections.abc import Callable, Iterator
from math import radians
from typing import Any

from sil.numerics.vectors import (
    ZERO,
    Vector,
    add_scaled,
    conjugate,
    dot,
    norm,
    rotate,
    unit,
    vector,
)
from sil.scenario.activities import (
    ActivitySpec,
    BurnSpec,
    ChargeSpec,
    ImageSpec,
    SiteActivitySpec,
    by_priority,
    numbered_sites,
)
from sil.scenario.derived.attitude import low_charge_of
from sil.scenario.derived.figures import Figures
from sil.scenario.design import Design, Underivable
from sil.scenario.steered_thruster import steered_thruster, thrust_routes
from sil.vehicle.sensors.coarse_sun import CoarseSunSpec
from sil.vehicle.sensors.mounting import BORESIGHT, UNMOUNTED
from sil.vehicle.sensors.star_tracker import StarTrackerSpec
from sil.vehicle.structure.layout import faces_named, faces_of

_TARGETS: dict[str | None, tuple[int, Vector]] = {
    None: (0, ZERO),
    "sun": (1, ZERO),
    "nadir": (2, ZERO),
    "velocity": (3, (1.0, 0.0, 0.0)),
    "thrust": (3, (1.0, 0.0, 0.0)),
    "orbit_normal": (3, (0.0, 1.0, 0.0)),
    "site": (4, ZERO),
    "inertial": (5, ZERO),
    "spacecraft": (6, ZERO),
    "guidance": (7, ZERO),
}
"""As `activity_aims` has them."""
_BURN_RESERVE_PERCENT = 15.0


def _cell_light(design: Design, to_sun: Vector) -> Vector:
    """The sum of the lit cells' normals, each times its effective area."""
    faces, panels, total = faces_of(design), list(design.panels.values()), ZERO
    for cells in design.cells.values():
        for face in map(faces.__getitem__, faces_named(faces, cells.plates)):
            normal = face.normal
            if face.is_moving and panels[face.panel].normal is None:
                axis = vector(panels[face.panel].axis)
                across = add_scaled(to_sun, -dot(to_sun, axis), axis)
                normal = add_scaled(ZERO, face.side / (norm(across) or 1.0), across)
            if dot(normal, to_sun) > 1e-9:
                total = add_scaled(total, cells.efficiency * cells.coverage * face.area_m2, normal)
    return total


def sun_axis(design: Design) -> list[float]:
    """That of the first charge activity which states one, or else that of the most power."""
    for one in by_priority(design.activities).values():
        if isinstance(one, ChargeSpec) and one.axis:
            return one.axis
    best, most = ZERO, 0.0
    signs = -1.0, 1.0, 0.0
    for start in ((x, y, z) for x in signs for y in signs for z in signs if x or y or z):
        axis = unit(start)
        for _ in range(20):  # Each step turns to where the cells that are lit give the most.
            light = _cell_light(design, axis)
            axis = unit(light) if norm(light) else axis
        if norm(light) > most * (1.0 + 1e-6):
            best, most = axis, norm(light)
    if not most:
        raise Underivable("there are no solar cells")
    return [round(part, 9) + 0.0 for part in best]


def first_axis(design: Design, activity: ActivitySpec) -> list[float]:
    if isinstance(activity, BurnSpec):
        return design.thrusters[steered_thruster(design) or ""].direction
    return getattr(activity, "axis", None) or sun_axis(design)


def _aims(design: Design) -> Iterator[list[float]]:
    for one in by_priority(design.activities).values():
        (first, along), (second, across) = _TARGETS[one.first_target], _TARGETS[one.second_target]
        yield [
            *(*first_axis(design, one), first, *(getattr(one, "direction", None) or along)),
            *(*(one.second_axis or ZERO), second, *(one.second_direction or across)),
        ]


def least_charge_percent(design: Design, activity: ActivitySpec) -> float:
    """A burn stops well before it would take the spacecraft into safe mode."""
    manager = Figures(design, None).task_of_type("power_manager")
    if activity.min_charge_percent is None and isinstance(activity, BurnSpec) and manager:
        return min(round(100.0 * low_charge_of(manager) + _BURN_RESERVE_PERCENT), 90)
    return activity.min_charge_percent or 0.0


def _conditions(design: Design) -> Iterator[list[float]]:
    for one in by_priority(design.activities).values():
        elevation_deg, sun_deg, dwell_s = -90.0, -90.0, 0.0
        if isinstance(one, SiteActivitySpec):
            elevation_deg, sun_deg, dwell_s = one.min_elevation_deg, one.least_sun_deg, one.dwell_s
        most_percent = 100.0 if one.max_charge_percent is None else one.max_charge_percent
        yield [
            isinstance(one, BurnSpec) + 2 * isinstance(one, ImageSpec),
            radians(elevation_deg),
            radians(sun_deg),
            {"sunlit": 1, "eclipse": -1, "any": 0}[one.light],
            0.01 * least_charge_percent(design, one),
            0.01 * most_percent,
            radians(one.tolerance_deg),
            dwell_s,
            sum(1 << at for at, name in enumerate(design.phase_names) if name in one.phases),
        ]


def _sites(design: Design) -> Iterator[list[float]]:
    for number, site in numbered_sites(design.activities):
        yield [number, radians(site.latitude_deg), radians(site.longitude_deg), site.height_m]


def _cones(design: Design) -> Iterator[list[float]]:
    """The stated ones are hard. Those of the star trackers in use may give way."""
    axes = [(one.axis, one.angles_deg, 1) for one in design.keep_out.values()]
    for tracker in Figures(design, None).sensors("star_tracker")[:2]:
        if isinstance(tracker, StarTrackerSpec):
            mounting = tracker.mounting or UNMOUNTED
            boresight = rotate(conjugate(mounting.attitude(faces_of(design))), BORESIGHT)
            axes.append((list(boresight), tracker.exclusions_deg(mounting), 0))
    for axis, angles_deg, is_hard in axes:
        for body, angle_deg in enumerate(angles_deg):
            if angle_deg is not None:
                yield [*axis, body, radians(angle_deg), is_hard]


def _load_rules(design: Design) -> Iterator[list[float]]:
    numbered = list(enumerate(by_priority(design.activities)))
    for load in design.loads.values():
        yield [load.essential, sum(1 << at for at, name in numbered if name in load.during)]


def sun_sensor_normals(design: Design, sensor: str) -> list[Vector]:
    coarse = design.sensors.get(sensor)
    return coarse.fixed_normals(design) if isinstance(coarse, CoarseSunSpec) else []


def _table(rows: Callable[[Design], Iterator[list[float]]]) -> Callable[[Design], Any]:
    return lambda design: [list(map(float, row)) for row in rows(design)]


ENTRIES: dict[str, Callable[[Design], Any]] = {
    "activity_aims": _table(_aims),
    "activity_conditions": _table(_conditions),
    "activity_sites": _table(_sites),
    "keep_out_cones": _table(_cones),
    "load_rules": _table(_load_rules),
    "thrust_routes": _table(thrust_routes),
    "sun_axis": sun_axis,
}
