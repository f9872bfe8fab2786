"""What the ground can know a day ahead, from telemetry alone, for a collision screening service."""

from math import inf
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field, ValidationError

from sil.environment.constants import DAY_S, STANDARD_GRAVITY
from sil.environment.forces import Areas, Forces
from sil.environment.integrator import coast_step
from sil.environment.settings import EnvironmentSpec
from sil.environment.world import World
from sil.files.errors import InputError
from sil.files.spec import Spec
from sil.files.stored_run import StoredRun
from sil.files.textfile import write_new
from sil.ground.ccsds import (
    OEM_TOLERANCE_M,
    Dialect,
    Manoeuvre,
    interpolation_error_m,
    oem_lines,
    opm_text,
)
from sil.numerics.kernels import Array, compiled, kernel
from sil.numerics.vectors import add_scaled, cross, store, unit, vector
from sil.vehicle.body import BodySpec
from sil.vehicle.structure.joints import SloshSpec
from sil.vehicle.structure.layout import Sphere, nearest_sphere
from sil.vehicle.structure.panels import PanelSpec
from sil.vehicle.structure.plates import BoxSpec, PlateSpec

_STEP_S = 5.0
_STRIDES = (12, 6, 4, 2)
"""The steps from one point of the OEM to the next. Large burns need the smaller numbers."""
_LONGEST_S = 2 * DAY_S
"""One table of the sky reaches this far."""


@kernel
def _fly(forces: Forces, areas: Areas, delta_vs: Array, states: Array) -> None:
    """Adds each row of `delta_vs` at that row's time, along the velocity and the orbit normal."""
    position, velocity = vector(states[0]), vector(states[0, 3:])
    for row in range(1, len(states)):
        normal = unit(cross(position, velocity))
        velocity = add_scaled(velocity, delta_vs[row - 1, 0], unit(velocity))
        velocity = add_scaled(velocity, delta_vs[row - 1, 1], normal)
        position, velocity = coast_step(
            forces, areas, (row - 1) * _STEP_S, _STEP_S, position, velocity
        )
        store(states[row], position)
        store(states[row, 3:], velocity)


class _Structure(Spec):
    body: BodySpec
    plates: dict[str, PlateSpec] = Field({})
    boxes: dict[str, BoxSpec] = Field({})
    panels: dict[str, PanelSpec] = Field({})
    slosh: dict[str, SloshSpec] = Field({})


def _sphere(scenario: dict[str, Any]) -> Sphere:
    tables = {name: scenario[name] for name in _Structure.model_fields if name in scenario}
    try:
        return nearest_sphere(_Structure.model_validate(tables))
    except ValidationError:
        raise InputError("The body or the plates of the run's scenario are not valid.") from None


def _trajectory(scenario: dict[str, Any], node: Any, burns: Array) -> tuple[Array, Array]:
    """Propagates in the scenario's gravity field, with the drag that the spacecraft last
    reported."""
    start_ns = int(node["time_ns"])
    span_s = min((int(node["predicted_ns"]) - start_ns) / 1e9, _LONGEST_S)
    times_s = _STEP_S * np.arange(_STRIDES[0] * int(span_s / _STEP_S / _STRIDES[0] + 1) + 1)
    delta_vs = np.zeros((len(times_s), 2))
    delta_vs[:, 0] = -_STEP_S * node["acceleration_m_s2"] / 3.0
    delta_vs[0] /= 2.0
    for burn in burns:
        # Each part of it is shared between the two nearest rows, so that its mean time is right.
        parts = int(burn["duration_s"] / _STEP_S) + 1
        middles_s = (np.arange(parts) + 0.5) / parts * burn["duration_s"]
        apart_s = times_s[:, None] - (burn["start_ns"] - start_ns) / 1e9 - middles_s
        shares = np.maximum(1.0 - np.abs(apart_s) / _STEP_S, 0.0).mean(axis=1)
        delta_vs += np.outer(shares, [burn["along_m_s"], burn["across_m_s"]])

    spec = EnvironmentSpec.model_validate(scenario["environment"] | {"drag": False})
    world, states = World(spec, start_ns, span_s, 0), np.zeros((len(times_s), 6))
    states[0] = *node["position_m"], *node["velocity_m_s"]
    world.look_ahead(0.0, states[0, :3], states[0, 3:])
    sphere = _sphere(scenario)
    sunlight = sphere.solar_coefficient * sphere.solar_area_m2 / float(node["mass_kg"])
    compiled(_fly)(world.forces, Areas(0.0, sunlight), delta_vs, states)
    times_ns = start_ns + np.round(1e9 * times_s).astype(np.int64)
    for stride in _STRIDES:
        if interpolation_error_m(times_ns, states, stride) <= OEM_TOLERANCE_M:
            return times_ns[::stride], states[::stride]
    raise InputError(
        f"The booked burns are too strong for an OEM that interpolates to {OEM_TOLERANCE_M:g} m "
        f"with a point every {_STRIDES[-1] * _STEP_S:g} s."
    )


def _manoeuvre(scenario: dict[str, Any], burn: Any, mass_kg: float) -> Manoeuvre:
    along, across = float(burn["along_m_s"]), float(burn["across_m_s"])
    thruster = max(
        scenario["thrusters"].values(),
        key=lambda one: along * one["direction"][0] + across * one["direction"][1],
    )
    used_kg = mass_kg * abs(along + across) / (STANDARD_GRAVITY * thruster["specific_impulse_s"])
    state = "is frozen" if burn["is_frozen"] else "has a fixed date, and its size may still change"
    comment = f"Burn {burn['number']} {state}"
    return Manoeuvre(
        int(burn["start_ns"]), float(burn["duration_s"]), used_kg, along, across, comment
    )


def write_forecast(
    run: StoredRun,
    stem: Path,
    dialect: Dialect,
    *,
    at_days: float | None = None,
    overwrite: bool = False,
) -> tuple[Path, Path]:
    """Writes the forecast as of the last node before `at_days`. Returns the paths of the OPM and
    the OEM."""
    topics = run.log.topics if "spacecraft" not in run.log.about else {}
    topic_of = {message.name: topic for topic, message in topics.items()}
    if not {"NodeReport", "BookedBurn"} <= topic_of.keys():
        raise InputError(f"{run.folder}: it has no booked burns: no task predictive_control flew.")
    nodes = run.topic(topic_of["NodeReport"])
    nodes = nodes[
        (nodes["predicted_ns"] != 0)
        & (nodes["t_s"] <= (inf if at_days is None else DAY_S * at_days))
    ]
    if not len(nodes):
        raise InputError(f"{run.folder}: nothing was predicted by then. That takes four nodes.")
    paths = Path(f"{stem}.opm"), Path(f"{stem}.oem")
    for path in paths:
        if path.exists() and not overwrite:
            raise InputError(f"{path}: already exists. Choose another name, or add --overwrite.")

    node, scenario = nodes[-1], run.log.about["scenario"]
    burns = run.topic(topic_of["BookedBurn"])
    burns = burns[burns["time_ns"] <= node["time_ns"]][::-1]
    burns = np.sort(burns[np.unique(burns["number"], return_index=True)[1]], order="start_ns")
    burns = burns[burns["start_ns"] >= node["time_ns"]]
    sphere, mass_kg = _sphere(scenario), float(node["mass_kg"])
    spacecraft = {
        "MASS": mass_kg,
        "SOLAR_RAD_AREA": sphere.solar_area_m2,
        "SOLAR_RAD_COEFF": sphere.solar_coefficient,
        "DRAG_AREA": sphere.drag_area_m2,
        "DRAG_COEFF": sphere.drag_coefficient,
    }
    times_ns, states = _trajectory(scenario, node, burns)
    manoeuvres = [_manoeuvre(scenario, burn, mass_kg) for burn in burns]
    comment = (
        f"With {len(burns)} booked burns, and no later one. The drag is held at its last value."
    )
    texts = (
        opm_text(scenario["name"], int(times_ns[0]), states[0], spacecraft, manoeuvres, dialect),
        "".join(oem_lines(scenario["name"], times_ns, states, [comment], dialect)),
    )
    for path, text in zip(paths, texts, strict=True):
        write_new(path, text, overwrite=True)
    return paths
