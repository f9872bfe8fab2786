"""The LEO mission through the drivers, against the same flight in SIL."""

from math import radians

import numpy as np
import pytest
from benches import table, write_bench
from flights import EVENTFUL
from nodes import parameter_file, running

import fsw
import hil
import sil
from hil.protocols import novatel
from hil.protocols.scanner import Scanner

GYRO_STEP = radians(2**-14)
"""The STIM300's, in rad/s. It is the coarsest thing in the attitude loop."""
THRUST_STEP = 0.01 * 3.5e-3 / 300
"""Of the supply's 0.01 V."""


def gap(run, other, topic, field):
    ours, theirs = run.topic(topic), other.topic(topic)
    assert np.array_equal(ours["time_ns"], theirs["time_ns"][: len(ours)])
    return np.abs(ours[field] - theirs[field][: len(ours)]).max()


def decisions(run, until_s):
    return [event[:3] for event in run.events if event.t_s < until_s]


@pytest.mark.long
def test_a_lockstep_day_is_the_sil_day_within_quantisation(leo_day):
    run = hil.run("leo-emulated", seconds=86400, lockstep=True, seed=leo_day.summary["seed"])
    assert run.summary["notes"] == []
    assert decisions(run, 86400) == decisions(leo_day, 86400)
    # The gyro's rounding is a random walk of 0.29 steps per root second, which the tracker's
    # fixes cut off after a few minutes.
    walk_rad = 5 * 0.29 * GYRO_STEP * 300**0.5
    assert 0 < gap(run, leo_day, "truth.state", "q_body_from_inertial") < walk_rad / 2
    assert (
        0 < gap(run, leo_day, "wheel_command", "torque_N_m") < 0.18 * GYRO_STEP + 0.004 * walk_rad
    )
    assert gap(run, leo_day, "magnetorquer_command", "dipole_A_m2") < 1e-3
    assert gap(run, leo_day, "thruster_command", "thrust_N") < THRUST_STEP
    assert gap(run, leo_day, "thruster_command", "on_time_s") < 1e-6
    # Half a step of thrust on 100 kg, held for the 2500 s that the orbit law needs to answer.
    assert (
        0
        < gap(run, leo_day, "truth.state", "position_m")
        < 1.5 * 0.5 * THRUST_STEP / 100 * 2500**2 * 2
    )
    assert fsw.replay(run.folder).first is None


@pytest.mark.parametrize(
    "devices",
    [
        {"gps": {"logs": "ascii", "link": "tcp"}, "gyro": {"gyro_unit": "integrated"}},
        {
            "gps": {"protocol": "ubx", "link": "udp"},
            "pcu": {"link": "pty"},
            "anode": {"link": "pty"},
        },
        {
            "gps": {"protocol": "nmea"},
            "gyro": {"mode": "simulated"},
            "magnetometer": {
                "serves": ["gyro", "magnetometer"],
                "q_device_from_body": [0, 0.6, 0.8, 0],
            },
            "wheel_x": {"serves": ["wheels.x", "wheels.y"], "addresses": [1, 2]},
            **{name: {"mode": "simulated"} for name in ("wheel_y", "wheel_z", "pcu")},
        },
    ],
    ids=["ascii", "ubx", "nmea and vn100"],
)
def test_the_other_protocols_fly_it_too(devices, leo_day):
    seed = leo_day.summary["seed"]
    run = hil.run(
        "leo-emulated", seconds=1200, lockstep=True, seed=seed, settings={"devices": devices}
    )
    assert run.summary["notes"] == []
    assert gap(run, leo_day, "gps", "position_m") < 0.02
    assert gap(run, leo_day, "magnetometer", "field_T") < 1e-8
    assert gap(run, leo_day, "truth.state", "q_body_from_inertial") < 2e-5


def test_faults_and_commands_act_through_the_drivers_as_in_sil(eventful_run):
    run = hil.run("leo-emulated", seconds=8000, lockstep=True, settings={"scenario": EVENTFUL})
    assert decisions(run, 8000) == decisions(eventful_run, 8000)
    assert run.topic("thruster_command")["thrust_N"][:, 1].any()
    assert gap(run, eventful_run, "truth.state", "position_m") < 0.1


def test_the_emulated_velocity_is_the_rate_of_the_earth_fixed_position(tmp_path):
    settings = {"sensors.gps": {"period_s": 1, "position_sigma_m": 0}}
    hil.run("leo-emulated", seconds=3, lockstep=True, settings=settings, out=tmp_path)
    frames = Scanner(novatel.FRAMINGS).feed((tmp_path / "port-gps.rx.bin").read_bytes())
    before, fix, after = filter(None, map(novatel.decode, frames))
    rate = np.subtract(after["ecef_m"], before["ecef_m"]) / 2
    assert fix["ecef_vel_m_s"] == pytest.approx(rate, abs=0.005)


def test_a_node_flies_the_bench_as_the_core_in_this_process_does(tmp_path):
    here = hil.run("leo-emulated", seconds=300, lockstep=True)
    with running(parameter_file(tmp_path, "leo-stationkeeping")) as node:
        there = hil.run("leo-emulated", seconds=300, lockstep=True, node=node.address)
    assert here.log.path.read_bytes() == there.log.path.read_bytes()


def test_a_bench_flies_ideal_pointing_and_ends_with_its_goal(tmp_path):
    settings = {"ground": {"phase": {"at_days": 0.02}}}
    path = write_bench(
        tmp_path, {"gps": table("ubx")}, scenario="single-target-on-off", settings=settings
    )
    bench, alone = hil.run(path, lockstep=True), sil.run("single-target-on-off", settings=settings)
    assert bench.summary["simulated_s"] == alone.summary["simulated_s"] == 1740
    assert bench.metrics["mean_axis_max_km"] == pytest.approx(
        alone.metrics["mean_axis_max_km"], abs=0.01
    )
