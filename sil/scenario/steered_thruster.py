"""How one thruster serves the orbit laws in every direction, on a spacecraft that turns to burn.

The laws are told that it thrusts along +X, and that three more like it thrust along -X, +Y and -Y.
The burn gate turns a request for any of those four into an attitude.
"""

from collections.abc import Iterator

from fsw.declarations import Field, TaskType
from sil.scenario.activities import BurnSpec
from sil.scenario.design import Design
from sil.vehicle.actuators.thruster_spec import ThrusterSpec

FURTHER_DIRECTIONS = {"-X": [-1.0, 0.0, 0.0], "+Y": [0.0, 1.0, 0.0], "-Y": [0.0, -1.0, 0.0]}
REQUESTS = "ThrustRequest", "BurnRequest"


def steered_thruster(design: Design) -> str | None:
    """None without a burn activity, or without a thruster for it."""
    for one in design.activities.values():
        if isinstance(one, BurnSpec):
            thrusters = design.thrusters.items()
            own = (n for n, t in thrusters if t.role == "orbit" and t.spare_for is None)
            return one.thruster or next(own, None)
    return None


def is_orbit_law(task: TaskType) -> bool:
    """Whether it asks for thrust without regard to torque. The gate itself also writes requests,
    but has read them first."""
    requests = [port for port in task.ports if port.message.name in REQUESTS]
    has_levers = task.parameters.field_named("thruster_levers_m") is not None
    return bool(requests) and all(port.writes for port in requests) and not has_levers


def thrusters_for_laws(design: Design) -> dict[str, ThrusterSpec]:
    thrusters = dict(design.thrusters)
    if (name := steered_thruster(design)) is not None:
        lone = thrusters[name].model_copy(update={"opposes": [], "fires_with": None})
        thrusters[name] = thrusters[name].model_copy(update={"direction": [1.0, 0.0, 0.0]})
        for way, direction in FURTHER_DIRECTIONS.items():
            thrusters[f"{name} {way}"] = lone.model_copy(update={"direction": direction})
    return thrusters


def thruster_for_law(design: Design, field: Field, name: str) -> str:
    """The one that a law means when its parameter names this thruster."""
    is_across = field.frame == "body Y" and name == steered_thruster(design)
    return f"{name} +Y" if is_across else name


def thrust_routes(design: Design) -> Iterator[list[float]]:
    real = list(design.thrusters)
    for name, one in thrusters_for_laws(design).items():
        direction = one.direction if one.role == "orbit" else [0.0, 0.0, 0.0]
        yield [real.index(name.partition(" ")[0]), *direction]
