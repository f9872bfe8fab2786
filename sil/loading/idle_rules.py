"""The rules by which a key of one spacecraft's hardware or environment has no effect."""

from collections.abc import Iterator

from sil.files.layers import Key
from sil.files.spec import Spec
from sil.scenario.schema import Scenario
from sil.scenario.user_tables import OwnSensorSpec
from sil.vehicle.structure.layout import SURFACE_TABLES, faces_of, has_plates
from sil.vehicle.structure.plates import WallSpec

Idle = Iterator[tuple[Key, str]]
"""Keys or whole tables, each with the reason. The first reason for a key is the one given."""


def _each(table: Key, names: str, reason: str) -> Idle:
    return (((*table, name), reason) for name in names.split())


def _within_tables(table: object, place: Key = ()) -> Idle:
    if isinstance(table, Spec):
        yield from (((*place, *key.split(".")), why) for key, why in table.idle_keys().items())
    if isinstance(table, Spec | dict):
        for name, inner in dict(table).items():
            yield from _within_tables(inner, (*place, name))


def _is_told(scenario: Scenario, parameter: str) -> bool:
    """Whether a task takes this entry from the data sheet."""
    return any(getattr(task, parameter, 0) is None for task in scenario.flight_tasks.values())


def _environment(scenario: Scenario) -> Idle:
    environment, air = scenario.environment, scenario.environment.atmosphere
    torques, body, place = environment.torques, ("body",), ("environment", "torques")
    if not environment.drag:
        reason = "environment.drag is false"
        yield ("environment", "atmosphere"), reason
        yield (*place, "aerodynamic"), reason
        yield from _each(
            body, "drag_area_m2 side_drag_ratio drag_coefficient drag_centre_m", reason
        )
    elif air and air.weather == "constant" and not scenario.analysis.budget_from_year:
        yield ("environment", "atmosphere", "remove_flares"), 'the weather is "constant"'
    if not environment.radiation_pressure:
        reason = "environment.radiation_pressure is false"
        yield (*place, "solar"), reason
        yield from _each(body, "solar_area_m2 solar_coefficient solar_centre_m", reason)
        for name in scenario.panels:
            yield from _each(("panels", name), "solar_coefficient solar_centre_m", reason)
    centre, is_sphere = scenario.body.centre_of_mass_m, not has_plates(scenario)
    if scenario.body.drag_centre_m == centre and is_sphere:
        yield (*place, "aerodynamic"), "body.drag_centre_m is the centre of mass"
    if scenario.body.solar_centre_m == centre and is_sphere and not scenario.panels:
        yield (*place, "solar"), "body.solar_centre_m is the centre of mass"
    if not torques.aerodynamic:
        yield (*body, "drag_centre_m"), "environment.torques.aerodynamic is false"
    if not torques.solar:
        for owner in (body, *(("panels", name) for name in scenario.panels)):
            yield (*owner, "solar_centre_m"), "environment.torques.solar is false"
    if not torques.magnetic:
        yield (*body, "residual_dipole_A_m2"), "environment.torques.magnetic is false"
    has_dipole = any(scenario.body.residual_dipole_A_m2) and not scenario.attitude.ideal
    if not any(scenario.body.residual_dipole_A_m2):
        yield (*place, "magnetic"), "body.residual_dipole_A_m2 is zero"
    own_models = scenario.forces or any(
        isinstance(s, OwnSensorSpec) for s in scenario.sensors.values()
    )
    has_device = scenario.has_sensor("magnetometer") or scenario.device_lists["magnetorquers"]
    if not (own_models or has_device or (torques.magnetic and has_dipole)):
        yield ("environment", "magnetic_degree"), "nothing measures or feels the magnetic field"


def _rotation(scenario: Scenario) -> Idle:
    if not scenario.attitude.ideal:
        return
    reason = "attitude.ideal is true, so torques are at most logged"
    yield from _each(
        ("environment", "torques"), "gravity_gradient aerodynamic solar magnetic", reason
    )
    names = "centre_of_mass_m tank_radius_m drag_centre_m solar_centre_m residual_dipole_A_m2"
    yield from _each(("body",), names, reason)
    if "attitude_target" in scenario.topics:
        until = "attitude.ideal is true, so it is at most logged until the first target"
        yield from _each(("attitude",), "offset_deg rate_deg_s", until)
    if not _is_told(scenario, "inertia_kg_m2"):
        yield ("body", "inertia_kg_m2"), reason
    for name in scenario.panels:
        yield from _each(
            ("panels", name), "position_m mass_kg inertia_kg_m2 solar_centre_m", reason
        )
    for name in () if _is_told(scenario, "thruster_levers_m") else scenario.thrusters:
        yield ("thrusters", name, "position_m"), reason


def _hardware(scenario: Scenario) -> Idle:
    body, environment, torques = scenario.body, scenario.environment, scenario.environment.torques
    if not scenario.uses_propellant:
        yield ("body", "tank_radius_m"), "nothing uses the propellant"
        if not scenario.has_sensor("mass"):
            yield ("body", "propellant_kg"), "nothing uses or measures the propellant"
    has_air = environment.drag and torques.aerodynamic and body.drag_area_m2
    if not (
        scenario.uses_propellant
        or scenario.panels
        or scenario.slosh
        or has_air
        or (environment.drag and torques.aerodynamic and has_plates(scenario))
        or any(one.mounting and one.has_place for one in scenario.built_in_sensors.values())
        or (environment.radiation_pressure and torques.solar)
    ):
        yield ("body", "centre_of_mass_m"), "no force has a point at which it acts"


def _surfaces(scenario: Scenario) -> Idle:
    body, environment, torques = scenario.body, scenario.environment, scenario.environment.torques
    for force, keys in (("drag", "side_drag_ratio "), ("solar", "")):
        if not getattr(body, f"{force}_area_m2"):
            keys += f"{force}_coefficient {force}_centre_m"
            yield from _each(("body",), keys, f"body.{force}_area_m2 is 0")
        if not getattr(body, f"{force}_coefficient"):
            yield ("body", f"{force}_area_m2"), f"body.{force}_coefficient is 0"
    is_turned = (environment.drag and torques.aerodynamic) or (
        environment.radiation_pressure and torques.solar
    )
    is_placed = any(one.mounting and one.has_place for one in scenario.built_in_sensors.values())
    for table in SURFACE_TABLES:
        for place in ((table, name) for name in getattr(scenario, table)):
            if not environment.drag:
                keys = " ".join(WallSpec.model_fields)
                yield from _each(place, keys, "environment.drag is false")
            if not environment.radiation_pressure:
                reason = "environment.radiation_pressure is false"
                yield from _each(place, "specular diffuse back", reason)
            if table != "panels" and not is_placed and (scenario.attitude.ideal or not is_turned):
                yield (*place, "centre_m"), "no torque of the air or the light turns the body"
    if not any(face.wall.drag_coefficient is None for face in faces_of(scenario).values()):
        place, reason = ("environment", "atmosphere"), "no plate follows Sentman's model"
        yield from _each(place, "temperature_K molar_mass_g_mol", reason)
    if not (scenario.has_sensor("coarse_sun") or scenario.has_sensor("fine_sun")):
        yield ("environment", "earth_albedo"), "there is no Sun sensor to see it"


def _power(scenario: Scenario) -> Idle:
    draws = {"sensors": "power_W", "wheels": "idle_power_W power_at_max_W"}
    for table, keys in (draws | {"magnetorquers": "power_at_max_W"}).items():
        for name in () if scenario.battery else getattr(scenario, table):
            if table != "sensors" or name in scenario.built_in_sensors:
                yield from _each((table, name), keys, "there is no battery")
    for name in () if scenario.writers_of("LoadSwitches") else scenario.loads:
        yield ("loads", name, "essential"), "no task switches the loads"
    if not scenario.cells:
        keys = "charge_efficiency max_charge_W reconnect_percent"
        yield from _each(("battery",), keys, "no solar cells charge it")
    for name in () if scenario.has_sensor("magnetometer") else scenario.magnetorquers:
        yield ("magnetorquers", name, "position_m"), "there is no magnetometer to feel it"
    for name, sensor in scenario.sensors.items():
        if sensor.type == "magnetometer" and not scenario.magnetorquers:
            yield ("sensors", name, "mounting", "position_m"), "there is no magnetorquer to feel"


def _activities(scenario: Scenario) -> Idle:
    for name, one in scenario.activities.items():
        if one.first_target == "thrust" and not scenario.writers_of("BurnNeed"):
            yield ("activities", name), "no orbit law asks for thrust"


def _unread_sensors(scenario: Scenario) -> Idle:
    """A lone sensor may be there for its log, but a second of its type is taken for a backup."""
    read = {one.topic for one in scenario.wiring} | {
        m.code.topic for m in scenario.metrics.values()
    }
    types_read = {sensor.type for name, sensor in scenario.sensors.items() if name in read}
    for name, sensor in scenario.sensors.items():
        if name not in read and sensor.type in types_read:
            yield ("sensors", name), "no task reads this sensor, so it is only logged"


def idle_by_rule(scenario: Scenario) -> dict[Key, str]:
    idle: dict[Key, str] = {}
    of_hardware = _hardware, _surfaces, _power, _activities, _unread_sensors
    for rules in (_environment, _rotation, *of_hardware, _within_tables):
        for key, reason in rules(scenario):
            idle.setdefault(key, reason)
    return idle
