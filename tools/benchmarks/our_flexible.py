"""Time Stationkeep on a spacecraft with plates, two hinged panels and slosh. Prints one JSON line.

our_flexible.py STEP_S DAYS
"""

import json
import sys
import tempfile
from math import degrees
from pathlib import Path

import flexible_craft as given
import numpy as np
from scipy.spatial.transform import Rotation

import sil

BARE = Path(__file__).resolve().parents[2] / "tests" / "bare.toml"
SURFACE = {"specular": given.SPECULAR, "diffuse": given.DIFFUSE}
SURFACE["drag_coefficient"] = given.DRAG_COEFFICIENT


def panel(side, frequency_hz, angle):
    hinge = {"frequency_hz": frequency_hz, "damping_ratio": given.DAMPING_RATIO}
    return SURFACE | {
        "axis": [0, side, 0],
        "normal": [0, 0, 1],
        "position_m": [0, side * (given.HINGE_Y_M + 0.5 * given.LENGTH_M), 0],
        "mass_kg": given.PANEL_KG,
        "length_m": given.LENGTH_M,
        "width_m": given.WIDTH_M,
        "hinge": hinge | {"angle_deg": degrees(angle)},
    }


def slosh(axis, frequency_hz, offset):
    spring = {"frequency_hz": frequency_hz, "damping_ratio": given.DAMPING_RATIO}
    return spring | {
        "mass_kg": given.SLOSH_KG,
        "position_m": [0, 0, 0],
        "axis": axis,
        "offset_m": offset,
    }


def attitude():
    """Along the inertial axes, as Basilisk's starts."""
    position, velocity = np.array(given.POSITION_M), np.array(given.VELOCITY_M_S)
    nadir, south = -position, np.cross(velocity, position)
    axes = np.array([np.cross(south, nadir), south, nadir])
    offset = Rotation.from_matrix(axes / np.linalg.norm(axes, axis=1)[:, None]).as_rotvec()
    rate = given.RATE_RAD_S + south / (position @ position)
    return {"frame": "lvlh", "offset_deg": np.degrees(offset), "rate_deg_s": np.degrees(rate)}


def settings(step_s):
    propellant_kg = len(given.SLOSH) * given.SLOSH_KG
    body = {"mass_kg": given.HUB_KG + len(given.PANELS) * given.PANEL_KG + propellant_kg}
    body |= {"propellant_kg": propellant_kg, "inertia_kg_m2": given.HUB_INERTIA}
    air = {"model": "uniform", "density_kg_m3": given.DENSITY_KG_M3}
    return {
        "remove": ["orbit"],
        "epoch_utc": given.EPOCH_UTC,
        "steps": {"attitude_s": step_s, "orbit_s": 30, "telemetry_s": given.SAMPLE_S},
        "orbit": {
            "type": "state",
            "position_m": given.POSITION_M,
            "velocity_m_s": given.VELOCITY_M_S,
        },
        "attitude": attitude(),
        "environment": {"drag": True, "radiation_pressure": True, "atmosphere": air},
        "environment.magnetic_degree": 1,
        "environment.torques": {"aerodynamic": True, "solar": True},
        "body": body | {"drag_area_m2": 0, "solar_area_m2": 0},
        "boxes.bus": SURFACE | {"size_m": given.BOX_M},
        "panels": {f"panel{at}": panel(*one) for at, one in enumerate(given.PANELS)},
        "slosh": {f"slosh{at}": slosh(*one) for at, one in enumerate(given.SLOSH)},
    }


def main():
    step_s, days = map(float, sys.argv[1:])
    with tempfile.TemporaryDirectory() as folder:
        run = sil.run(BARE, days=days, settings=settings(step_s), out=folder)
    # A log keeps the peaks of the angles, so their samples come from the same flight with all rows.
    whole = sil.run(BARE, days=days, settings=settings(step_s) | {"steps.telemetry_s": step_s})
    flexing = whole.topic("truth.flexing")
    angles = [1e-3 * flexing[f"panel{at}_mrad"] for at in range(len(given.PANELS))]
    motion = np.column_stack([whole.topic("truth.state")["rate_rad_s"], *angles])
    samples = motion[:: round(given.SAMPLE_S / step_s)].tolist()
    print(json.dumps({"cpu_s": run.summary["loop_cpu_s"], "motion": samples}))


if __name__ == "__main__":
    main()
