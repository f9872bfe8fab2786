"""The checks between the body, its plates, its joints, its power system and its sensors."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

from sil.files.problems import Problem
from sil.files.spec import Unread
from sil.numerics.vectors import (
    ZERO,
    add_outer,
    add_point_inertia,
    add_scaled,
    subtract,
    vector,
)
from sil.scenario.schema import Scenario
from sil.vehicle.body import is_positive_definite
from sil.vehicle.motion.limits import MOST_RAD_IN_A_TICK, step_advice
from sil.vehicle.structure.layout import (
    SURFACE_TABLES,
    faces_named,
    faces_of,
    springs_of,
    summed,
)

_MOST_STATED_RAD = 0.2 * MOST_RAD_IN_A_TICK
"""A mode is faster on a hub that gives way than on one that is held still, as it is stated."""


def structure_problems(scenario: Scenario) -> Iterator[Problem]:
    for check in (_names, _masses, _hub, _fast_modes, _power, _cells, _sensors):
        with suppress(Unread):
            yield from check(scenario)


def _names(scenario: Scenario) -> Iterator[Problem]:
    owners: dict[str, str] = {}
    for table in SURFACE_TABLES:
        for name in getattr(scenario, table):
            if (owner := owners.setdefault(name, table)) != table:
                yield Problem((table, name), f"one of the {owner} has this name. Choose another")


def _masses(scenario: Scenario) -> Iterator[Problem]:
    body, panels_kg = scenario.body, sum(panel.mass_kg for panel in scenario.panels.values())
    if panels_kg and panels_kg >= body.dry_mass_kg:
        yield Problem(("body", "mass_kg"), "must be above that of the propellant and the panels")
    slosh_kg = sum(one.mass_kg for one in scenario.slosh.values())
    if slosh_kg > (1.0 + 1e-12) * body.propellant_kg:
        cause = f"is less than the slosh masses, which are part of it and add up to {slosh_kg:g}"
        yield Problem(("body", "propellant_kg"), cause)
    if scenario.attitude.ideal and springs_of(scenario):
        yield Problem(("attitude", "ideal"), "leaves a hinge or a slosh mass no hub to move")


def _hub(scenario: Scenario) -> Iterator[Problem]:
    """Without what moves against it, the hub must still be a body, with a full tank or an empty
    one. Its own centre of mass is where it balances the joints' masses."""
    if not scenario.is_coupled or any(_masses(scenario)):
        return
    body, centre = scenario.body, vector(scenario.body.centre_of_mass_m)
    hinged = [(one.mass_kg, one.position_m) for one in scenario.panels.values() if one.hinge]
    rigid = (one.fixed_inertia(centre) for one in scenario.panels.values() if not one.hinge)
    first, second, third = map(vector, summed([body.inertia_kg_m2, *rigid]))
    inertia = first, second, third
    for wheel in scenario.wheels.values():
        axis = vector(wheel.axis)
        inertia = add_outer(inertia, -wheel.rotor_inertia_kg_m2, axis, axis)
    tank = 0.4 * body.propellant_kg * body.tank_radius_m**2
    sloshing = [(one.mass_kg, one.position_m) for one in scenario.slosh.values()]
    full, empty = (body.mass_kg, 0.0, hinged + sloshing), (body.dry_mass_kg, tank, hinged)
    for hub_kg, lost, joints in (full, empty):
        moment = ZERO
        for mass_kg, position_m in joints:
            moment = add_scaled(moment, mass_kg, subtract(vector(position_m), centre))
            hub_kg -= mass_kg
        own = add_point_inertia(inertia, -1.0 / hub_kg, moment)
        if not is_positive_definite(list(map(list, own)), -lost):
            cause = (
                "is too small. It is about the whole spacecraft's centre of mass, so it must hold "
                "the wheels' rotors, and a hub that balances the hinged panels and the slosh masses"
            )
            yield Problem(("body", "inertia_kg_m2"), cause)
            return


def _fast_modes(scenario: Scenario) -> Iterator[Problem]:
    springs, wheels = springs_of(scenario).items(), scenario.wheels.items()
    rates = {".".join(key): spring.fastest_rad_s(inertia) for key, (spring, inertia) in springs}
    rates |= {f"the friction of wheels.{name}": wheel.fastest_rad_s for name, wheel in wheels}
    rate, part = max(((rate, part) for part, rate in rates.items()), default=(0.0, ""))
    if rate * (step_s := scenario.steps.attitude_s) > _MOST_STATED_RAD:
        advice = step_advice(scenario.step_ns, _MOST_STATED_RAD / rate)
        motion = f"{part}, which swings or settles at {rate:.3g} rad/s"
        cause = f"{step_s:g} is too long to follow {motion}; {advice}"
        yield Problem(("steps", "attitude_s"), cause)


def _power(scenario: Scenario) -> Iterator[Problem]:
    for table in () if scenario.battery else ("cells", "loads"):
        for name in getattr(scenario, table):
            yield Problem((table, name), "needs a [battery]")


def _cells(scenario: Scenario) -> Iterator[Problem]:
    faces, covered = faces_of(scenario), defaultdict[str, float](float)
    for name, cells in scenario.cells.items():
        try:
            plates = faces_named(faces, cells.plates)
        except LookupError as error:
            yield Problem(("cells", name, "plates"), str(error))
            continue
        for plate in plates:
            covered[plate] += cells.coverage
        if full := next((one for one in plates if covered[one] > 1.0 + 1e-9), None):
            cause = f'cells cover {100 * covered[full]:.4g} % of the plate "{full}"'
            yield Problem(("cells", name, "plates"), cause)


def _sensors(scenario: Scenario) -> Iterator[Problem]:
    for name, sensor in scenario.built_in_sensors.items():
        with suppress(Unread):
            for problem in sensor.problems(scenario):
                yield problem._replace(key=("sensors", name, *problem.key))
