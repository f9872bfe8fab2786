"""Each fault, seen as the difference between a flight with it and the same flight without."""

import numpy as np
import pytest
from flights import THRUSTER, WHEEL, bare_flight, fly_bare, fly_for, light, rotation
from scipy import stats

SENSORS = {
    "gps": {"period_s": 2, "position_sigma_m": 30},
    "gyro": {
        "period_s": 1,
        "angle_random_walk_rad_sqrt_s": 1e-5,
        "bias_sigma_deg_h": 1,
        "bias_time_constant_s": 100,
    },
    "star_tracker": {"period_s": 2, "attitude_sigma_mrad": 1},
    "magnetometer": {"period_s": 2, "field_sigma_nT": 50},
    "mass": {"period_s": 2, "propellant_sigma_kg": 0.1},
    "wheel_speeds": {"period_s": 2, "speed_sigma_rad_s": 0.1},
    "thruster_status": {"period_s": 2},
}
HARDWARE = {"sensors": SENSORS, "wheels": {"a": WHEEL, "b": WHEEL}, "thrusters": {"main": THRUSTER}}
# A frame in every step, so that a message's frame is the second in which it arrived.
HARDWARE["tasks"] = {"wheel_momentum": {"period_s": 1, "topics": {"wheel_command": ""}}}
WINDOW = {"start_s": 100, "duration_s": 8000}


def sensed(device, **fault):
    faults = {"faults.f": {"device": device, **WINDOW, **fault}} if fault else {}
    return fly_bare(HARDWARE | faults, 8400).topic(device)


def inside(rows):
    return (rows["t_s"] >= 100) & (rows["t_s"] < 8100)


def payload(rows):
    return rows[rows.dtype.names[4]]


@pytest.mark.parametrize("device", SENSORS)
def test_a_sensor_that_is_off_is_silent_and_then_goes_on_as_if_nothing_had_been(device):
    sound, faulty = sensed(device), sensed(device, type="off")
    assert np.array_equal(faulty["t_s"], sound["t_s"][~inside(sound)])
    assert np.array_equal(payload(faulty), payload(sound)[~inside(sound)])


@pytest.mark.parametrize("device", ["gps", "star_tracker", "wheel_speeds"])
def test_a_stuck_sensor_repeats_its_last_sound_value_under_new_times(device):
    sound, faulty = sensed(device), sensed(device, type="stuck")
    assert np.array_equal(faulty["t_s"], sound["t_s"])
    assert (payload(faulty)[inside(sound)] == payload(sound)[sound["t_s"] == 98]).all()
    assert np.array_equal(payload(faulty)[~inside(sound)], payload(sound)[~inside(sound)])


@pytest.mark.parametrize(
    ("device", "size", "field", "added"),
    [
        ("gps", {"size_m": [1, -2, 3]}, "position_m", [1, -2, 3]),
        ("gyro", {"size_deg_h": 3600}, "rate_rad_s", [np.pi / 180] * 3),
        ("magnetometer", {"size_nT": [0, 0, 500]}, "field_T", [0, 0, 5e-7]),
        ("mass", {"size_kg": -2}, "mass_kg", -2),
        ("mass", {"size_kg": -2}, "propellant_kg", -2),
        ("wheel_speeds", {"size_rad_s": 4}, "speed_rad_s", [4, 4] + [0] * 14),
    ],
)
def test_a_bias_is_added_in_the_devices_unit(device, size, field, added):
    sound, faulty = sensed(device), sensed(device, type="bias", **size)
    expected = np.multiply.outer(inside(sound), added)
    assert faulty[field] - sound[field] == pytest.approx(expected, rel=1e-6, abs=1e-20)


def test_a_star_trackers_bias_is_a_turn_of_its_axes():
    sound, faulty = (
        sensed("star_tracker"),
        sensed("star_tracker", type="bias", size_mrad=[0, 40, 0]),
    )
    turn = rotation(payload(sound)) * rotation(payload(faulty)).inv()
    assert turn.as_rotvec() == pytest.approx(np.outer(inside(sound), [0, 0.04, 0]), abs=1e-12)


def test_noise_is_normal_white_and_of_the_stated_deviation():
    sound, faulty = sensed("gps"), sensed("gps", type="noise", size_m=[100, 200, 400])
    scaled = (payload(faulty) - payload(sound))[inside(sound)] / [100, 200, 400]
    assert stats.kstest(scaled.ravel(), "norm").pvalue > 0.01
    assert np.corrcoef([*scaled[1:].T, *scaled[:-1].T]) == pytest.approx(np.eye(6), abs=0.06)


def test_spikes_have_the_stated_size_and_share_and_any_direction():
    sound, faulty = sensed("gps"), sensed("gps", type="spikes", size_m=1e4, probability=0.2)
    errors = (payload(faulty) - payload(sound))[inside(sound)]
    spikes = errors[errors.any(axis=1)]
    assert stats.binomtest(len(spikes), len(errors), 0.2).pvalue > 0.01
    assert np.linalg.norm(spikes, axis=1) == pytest.approx(1e4)
    assert stats.kstest(spikes[:, 2], "uniform", (-1e4, 2e4)).pvalue > 0.01  # Archimedes.


def test_a_delayed_sample_comes_late_with_its_own_time_and_value():
    sound, faulty = sensed("gps"), sensed("gps", type="delay", delay_s=7)
    kept = ~((sound["t_s"] + 7 >= 8100) & inside(sound))
    assert np.array_equal(faulty["t_s"], sound["t_s"][kept])
    assert np.array_equal(payload(faulty), payload(sound)[kept])
    assert np.array_equal(faulty["frame"] - faulty["t_s"], 7 * inside(faulty))


def test_an_intermittent_sensor_is_off_at_the_start_of_each_period():
    times = sensed("gyro", type="intermittent", period_s=10, off_s=3)["t_s"]
    assert times[98:110].tolist() == [98, 99, 103, 104, 105, 106, 107, 108, 109, 113, 114, 115]
    assert len(times) == 8400 - 2400


def test_faults_of_one_device_act_in_turn_and_spare_its_twin():
    faults = {
        "late": {"type": "delay", "device": "gps", "delay_s": 4, **WINDOW},
        "elsewhere": {"type": "off", "device": "gyro", **WINDOW},
        "shift": {"type": "bias", "device": "gps", "size_m": 9, "start_s": 0},
    }
    exact = {"type": "gps", "period_s": 2, "position_sigma_m": 0}
    run = fly_bare(HARDWARE | {"faults": faults, "sensors.gps": exact, "sensors.twin": exact}, 200)
    assert payload(run.topic("gps")) - payload(run.topic("twin"))[:-2] == pytest.approx(9)
    assert run.topic("gps")["frame"][-1] - run.topic("gps")["t_s"][-1] == 4


def test_a_fault_that_touches_nothing_is_noted():
    between = {"type": "off", "device": "gps", "start_s": 11, "duration_s": 1}
    notes = fly_bare(HARDWARE | {"faults.brief": between}, 30).summary["notes"]
    assert notes == ['Fault "brief" touched nothing in the time flown.']


def driven(device, **fault):
    """An actuator's output in each second, under commands of 1, 2, 3 ... for 20 s."""
    torquer = {"axis": [0, 0, 1], "max_dipole_A_m2": 50}
    faults = {"faults.f": {"device": device, "start_s": 5, "duration_s": 6, **fault}}
    flight = bare_flight(HARDWARE | faults | {"magnetorquers.torquer": torquer})
    vehicle, outputs = flight.vehicle, []
    for level in range(1, 21):
        light(flight, 1e-3 * level * (device == "main"), 1.0 * (device == "main"))
        vehicle.actuators.wheels["setting"][1], vehicle.actuators.magnetorquers["dipole"] = (
            1e-3 * level,
            level,
        )
        before = vehicle.actuators.wheels["momentum"][1]
        thrust = fly_for(flight, 1)[1][0, 0, 0]
        torque = vehicle.actuators.wheels["momentum"][1] - before
        dipole = vehicle.actuators.magnetorquers["drive"][0, 0]
        outputs.append({"main": 1e3 * thrust, "b": 1e3 * torque, "torquer": dipole}[device])
    return outputs


@pytest.mark.parametrize(("device", "key"), [("main", "mN"), ("b", "mN_m"), ("torquer", "A_m2")])
@pytest.mark.parametrize(
    ("fault", "during"),
    [
        ({"type": "off"}, [0] * 6),
        ({"type": "stuck"}, [5] * 6),
        ({"type": "bias", "size": 0.5}, [6.5, 7.5, 8.5, 9.5, 10.5, 11.5]),
        ({"type": "delay", "delay_s": 2}, [5, 5, 6, 7, 8, 9]),
        ({"type": "intermittent", "period_s": 3, "off_s": 1}, [0, 7, 8, 0, 10, 11]),
    ],
)
def test_an_actuators_fault_changes_what_it_does(device, key, fault, during):
    fault = {name.replace("size", f"size_{key}"): value for name, value in fault.items()}
    assert driven(device, **fault) == pytest.approx([1, 2, 3, 4, 5, *during, *range(12, 21)])


def test_an_actuators_spikes_and_noise_come_in_every_step():
    spiked = np.subtract(driven("b", type="spikes", size_mN_m=3, probability=1), range(1, 21))
    assert np.abs(spiked) == pytest.approx([0] * 5 + [3] * 6 + [0] * 9)
    noisy = np.subtract(driven("main", type="noise", size_mN=0.1), range(1, 21))
    assert (np.abs(noisy) > 1e-9).tolist() == [False] * 5 + [True] * 6 + [False] * 9


def test_a_magnetorquers_fault_reaches_the_body():
    settings = {"magnetorquers.torquer": {"axis": [0, 0, 1], "max_dipole_A_m2": 50}}
    biased = bare_flight(
        settings | {"faults.f": {"type": "bias", "device": "torquer", "start_s": 0, "size_A_m2": 7}}
    )
    commanded = bare_flight(settings)
    commanded.vehicle.actuators.magnetorquers["dipole"] = 7
    rates = [fly_for(flight, 50)[0]["rate_rad_s"] for flight in (biased, commanded)]
    assert np.array_equal(*rates)
    assert np.abs(rates[0][-1] - rates[0][0]).max() > 1e-4
