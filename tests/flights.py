"""Small flights and conversions that tests share."""

import subprocess
import sys
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

import sil
from sil.environment.forces import Areas
from sil.environment.propagator import coast
from sil.environment.world import World
from sil.files.layers import setting
from sil.loading.loader import load
from sil.simulation.flight import Flight

BARE = str(Path(__file__).parent / "bare.toml")
EVENTFUL = str(Path(__file__).parent / "eventful.toml")
PHASED = str(Path(__file__).parent / "phased.toml")
MU = 3.986004415e14
THRUSTER = {
    "direction": [1, 0, 0],
    "position_m": [0, 0, 0],
    "min_thrust_mN": 1,
    "max_thrust_mN": 100,
    "specific_impulse_s": 1500,
    "power_at_min_W": 10,
    "power_at_max_W": 1000,
}
WHEEL = {"axis": [0, 0, 1], "rotor_inertia_kg_m2": 0.01, "max_torque_mN_m": 20}
WHEEL["max_momentum_N_m_s"] = 5


def scenario_with(settings, base=BARE):
    return load(base, [setting(key, key, value) for key, value in settings.items()]).scenario


def missed(run):
    assert run.stopped is None
    return [requirement for requirement in run.requirements if not requirement["passed"]]


def fly_bare(settings, seconds, seed=1):
    return sil.run(BARE, days=seconds / 86400, seed=seed, settings=settings, replayable=True)


def bare_flight(settings):
    """A flight whose records a test may set by hand."""
    return Flight(scenario_with(settings))


def fly_for(flight, seconds):
    """The true states and the thrusters' history at each tick."""
    end = flight.tick + flight.scenario.ticks(seconds)
    states, thrusters = [], []
    while flight.tick < end and not flight.stop:
        flight.advance(end)
        history, _ = flight.take_batch()
        states.append(history.states.copy())
        thrusters.append(history.actuators.thrusters.copy())
    return np.concatenate(states), np.concatenate(thrusters)


def place(flight, position, velocity):
    flight.vehicle.body["position"], flight.vehicle.body["velocity"] = position, velocity


def light(flight, thrust_N, seconds, index=0):
    thruster = flight.vehicle.actuators.thrusters[index]
    thruster.setting, thruster.time_left_ns = thrust_N, round(1e9 * seconds)


def rotation(q_scalar_first):
    """SciPy's rotation, whose `apply` maps as the quaternion's name says."""
    return Rotation.from_quat(np.array(q_scalar_first), scalar_first=True)


def scalar_first(turn):
    return turn.as_quat(scalar_first=True)


def frenet(position, velocity):
    """The rotation from GCRF to the Frenet frame."""
    along = np.array(velocity) / np.linalg.norm(velocity)
    normal = np.cross(position, velocity)
    normal /= np.linalg.norm(normal)
    return Rotation.from_matrix([along, normal, np.cross(along, normal)])


def distance(a, b):
    return np.linalg.norm(np.subtract(a, b), axis=-1).max()


def coasting_error_m(base, attitude_s, orbit_s, **environment):
    """How far a day in the loop, without thrust, strays from `sil propagate` at half steps."""
    settings = {"remove": ["tasks", "sensors", "requirements", "wheels"], "fly_days": 1.001}
    settings |= {"steps.attitude_s": attitude_s, "steps.orbit_s": orbit_s}
    scenario = scenario_with(settings | {"environment": environment}, base)
    states = fly_for(Flight(scenario), 86401)[0][:: round(70 / attitude_s)]
    body = scenario.body
    drag, light = (
        body.drag_coefficient * body.drag_area_m2,
        body.solar_coefficient * body.solar_area_m2,
    )
    blocks = coast(
        World(scenario.environment, scenario.epoch_ns, 86400, scenario.seed),
        Areas(drag / body.mass_kg, light / body.mass_kg),
        scenario.orbit.state(scenario.epoch_ns),
        70.0 * (len(states) - 1),
        70.0,  # Between orbit steps as well as on them.
        step_scale=0.5,
    )
    return distance(states["position_m"], np.concatenate(list(blocks))[:, 1:4])


def command(program, *arguments, status=0, **options):
    """Runs one of the product's commands in a process of its own."""
    words = [str(Path(sys.executable).with_name(program)), *map(str, arguments)]
    done = subprocess.run(words, capture_output=True, text=True, timeout=300, **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stdout + done.stderr
    return done
