"""Small flights and conversions that tests share."""

from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

import sil
from sil.flight import Flight
from sil.scenario.layers import setting
from sil.scenario.loader import load

BARE = str(Path(__file__).parent / "bare.toml")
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
        thrusters.append(history.thrusters.copy())
    return np.concatenate(states), np.concatenate(thrusters)


def place(flight, position, velocity):
    flight.vehicle.body["position"], flight.vehicle.body["velocity"] = position, velocity


def light(flight, thrust_N, seconds, index=0):
    thruster = flight.vehicle.thrusters[index]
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
