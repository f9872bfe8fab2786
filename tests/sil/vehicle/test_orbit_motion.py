import numpy as np
import pytest
import reference
from flights import MU, THRUSTER, bare_flight, distance, fly_for, frenet, light, place, scalar_first
from scipy.integrate import solve_ivp


def flight_for(header, forces, **more):
    craft = header["spacecraft"]
    flight = bare_flight(
        {
            "epoch_utc": header["epoch_utc"],
            "steps.orbit_s": 5,
            "environment.gravity_degree": forces["gravity_degree"],
            "environment.gravity_order": forces["gravity_order"],
            "environment.sun": forces["sun_moon"],
            "environment.moon": forces["sun_moon"],
            "environment.radiation_pressure": forces["srp"],
            "body.mass_kg": craft["mass_kg"],
            "body.solar_area_m2": craft["area_m2"],
            "body.solar_coefficient": craft["cr"],
            **more,
        }
    )
    place(flight, header["r0_m"], header["v0_m_s"])
    return flight


@pytest.mark.parametrize("case_id", ["j2", "gravity24", "gravity", "sun_moon", "srp"])
def test_a_day_in_the_loop_matches_orekit(case_id):
    header, case = reference.trajectory("traj_leo400", case_id)
    states = fly_for(flight_for(header, case["forces"]), 86401)[0][::3600]
    expected = np.array(case["states"])
    assert distance(states["position_m"], expected[:, 1:4]) < case["tolerance"]["position_m"]
    assert distance(states["velocity_m_s"], expected[:, 4:]) < case["tolerance"]["velocity_m_s"]


def test_thrust_with_mass_flow_matches_orekit():
    header, case = reference.trajectory("traj_leo400", "thrust")
    thrust = case["forces"]["thrust"]
    flight = flight_for(header, case["forces"], **{"thrusters.main": THRUSTER, "steps.orbit_s": 10})
    body = flight.vehicle.body[0]
    fly_for(flight, thrust["start_s"])
    light(flight, thrust["force_N"], thrust["stop_s"] - thrust["start_s"])
    while flight.seconds < thrust["stop_s"]:
        body.q_body_from_inertial = scalar_first(frenet(body.position, body.velocity))
        body.rate = 0.0, np.linalg.norm(body.velocity) / np.linalg.norm(body.position), 0.0
        fly_for(flight, 20)
    fly_for(flight, 86400 - flight.seconds)
    assert distance(body.position, case["states"][-1][1:4]) < case["tolerance"]["position_m"]
    assert body.mass == pytest.approx(case["mass_kg"][-1], abs=case["tolerance"]["mass_kg"])


@pytest.mark.parametrize("on_time_s", [0.37, 41.25])
def test_between_orbit_steps_and_across_a_cut_off_the_state_matches_scipy(on_time_s):
    flight = bare_flight({"thrusters.main": THRUSTER, "steps.orbit_s": 30})
    body = flight.vehicle.body[0]
    body.q_body_from_inertial, body.rate = (1, 0, 0, 0), 0.0
    fly_for(flight, 7)
    light(flight, 0.1, on_time_s)
    states, _ = fly_for(flight, 600)

    def motion(t, y, thrust):
        acceleration = [thrust / (100 - thrust * t / (1500 * 9.80665)), 0, 0]
        return [*y[3:], *(acceleration - MU * y[:3] / np.linalg.norm(y[:3]) ** 3)]

    exact = {"method": "DOP853", "rtol": 1e-13, "atol": 1e-10, "dense_output": True}
    start = [*states["position_m"][0], *states["velocity_m_s"][0]]
    burn = solve_ivp(motion, (0, on_time_s), start, args=(0.1,), **exact)
    coast = solve_ivp(motion, (on_time_s, 600), burn.y[:, -1], args=(0.0,), max_step=10, **exact)
    expected = np.array([(burn if t < on_time_s else coast).sol(t) for t in range(600)])
    assert distance(states["position_m"], expected[:, :3]) < 1e-4
    assert distance(states["velocity_m_s"], expected[:, 3:]) < 1e-5
