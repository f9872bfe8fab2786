from math import inf, nan

import pytest
from benches import SECOND, Pair, emptied, leo

from fsw.node.packets import slip
from hil.drivers.base import Demand, Sample
from hil.emulators import EMULATORS
from hil.protocols import nsp, pus
from hil.protocols.scanner import Scanner

MS = SECOND // 1000


def commanded(pair, level, on_time_s=inf):
    """What the device then does."""
    pair.driver.command(pair.now, {pair.device: Demand(level, on_time_s)})
    pair.exchange()
    return pair.emulator.take_demands().get(pair.device)


def reading(pair, value):
    pair.emulator.sense(pair.now, {pair.device: Sample(pair.device, pair.now, [value])})
    pair.driver.ask(pair.now)
    return pair.exchange()[0].values


def frames(module, data):
    return [module.unpack(frame) for frame in Scanner(module.FRAMINGS).feed(bytes(data))]


@pytest.mark.parametrize("protocol", ["nsp", "scpi", "pus"])
def test_an_unarmed_driver_only_asks(protocol):
    pair = Pair(protocol, "real").initialise()
    assert pair.driver.is_ready
    commanded(pair, 0.004)
    pair.now += 60 * SECOND
    for call in (
        pair.driver.ask,
        pair.driver.run_timers,
        pair.driver.initialise,
        pair.driver.switch_off,
    ):
        call(pair.now)
        pair.exchange()
    if protocol == "scpi":
        assert {line[-1] for line in pair.sent.decode().splitlines()} == {"?"}
    elif protocol == "nsp":
        assert {m.command for m in frames(nsp, pair.sent)} == {nsp.PING, nsp.READ_FILE}
    else:
        assert {m.kind for m in frames(pus, pair.sent)} == {pus.PING, pus.ASK_STATUS}


@pytest.mark.parametrize(("protocol", "level"), [("nsp", 0.004), ("scpi", 0.004), ("pus", 0.02)])
def test_off_is_read_back_and_final(protocol, level):
    pair = Pair(protocol).initialise(arm=True)
    assert commanded(pair, level, 30).level == pytest.approx(level, abs=1e-7)
    pair.driver.switch_off(pair.now)
    assert not pair.driver.is_off
    pair.exchange()
    assert pair.driver.is_off
    assert pair.emulator.take_demands()[pair.device].level == 0
    pair.initialise()
    assert commanded(pair, level, 30) is None


@pytest.mark.parametrize("protocol", ["nsp", "scpi", "pus"])
def test_an_off_command_that_is_lost_is_not_taken_for_off(protocol):
    pair = Pair(protocol).initialise(arm=True)
    commanded(pair, 0.02 if protocol == "pus" else 0.004, 30)
    pair.driver.switch_off(pair.now)
    pair.to_device[3] ^= 1  # The first message is the command, and the question follows it.
    pair.exchange()
    pair.now += 2 * SECOND
    pair.driver.run_timers(pair.now)
    pair.exchange()
    assert not pair.driver.is_off
    pair.driver.switch_off(pair.now)
    pair.exchange()
    assert pair.driver.is_off


def test_the_supply_is_limited_before_it_is_switched_on():
    pair = Pair("scpi", max_voltage_V=400, source_prefix=True).initialise(arm=True)
    commanded(pair, 4.25e-3)
    commanded(pair, 6e-3)
    commanded(pair, 0.0)
    settings = [line for line in pair.sent.decode().splitlines() if "?" not in line]
    limit = ":SOUR:CURR 0.3"
    volts = [f":SOUR:VOLT {volts}" for volts in (0, 350, 400)]
    assert settings == [":OUTP 0", limit, volts[0], limit, volts[1], ":OUTP 1", volts[2], ":OUTP 0"]
    assert list(pair.driver.troubles) == ["a command was cut to the limit on voltage"]


def test_a_supply_that_rebooted_gets_its_current_limit_before_it_is_on_again():
    pair = Pair("scpi", "real", timeout_s=0.2).initialise(arm=True)
    commanded(pair, 4e-3)
    pair.driver.ask(pair.now)
    pair.to_device.clear()
    pair.sent.clear()
    pair.now += 300 * MS
    pair.driver.run_timers(pair.now)
    pair.exchange()
    lines = pair.sent.decode().splitlines()
    assert lines.index(":CURR 0.3") < lines.index(":OUTP 1")


def test_silent_wheels_do_not_keep_the_others_on_a_bus_from_going_idle():
    keys = {"serves": ["wheels.x", "wheels.y", "wheels.z"], "addresses": [0x20, 0x21, 0x22]}
    pair = Pair("nsp", "real", timeout_s=5, max_speed_rad_s=300, **keys).initialise(arm=True)
    pair.driver.ask(pair.now)
    pair.to_device.clear()
    pair.driver.switch_off(pair.now)
    for _ in range(20):
        pair.now += 10 * MS
        pair.driver.run_timers(pair.now)
    idled = [m.destination for m in frames(nsp, pair.to_device) if m.command == nsp.WRITE_FILE]
    assert idled == [0x20, 0x21, 0x22]


def test_a_status_from_before_the_off_command_is_not_taken_for_off():
    pair = Pair("pus", "real").initialise(arm=True)
    pair.driver.ask(pair.now)
    pair.emulator.receive(emptied(pair.to_device), pair.now)
    pair.driver.command(pair.now, {pair.device: Demand(0.02, 30)})
    pair.driver.switch_off(pair.now)
    pair.heard(emptied(pair.to_driver))
    assert not pair.driver.is_off


def test_a_valve_that_still_fires_is_not_off():
    pair = Pair("pus", "real").initialise(arm=True)
    for is_firing in (True, False):
        reading(pair, float(is_firing))
        pair.driver.switch_off(pair.now)
        pair.exchange()
        assert pair.driver.is_off != is_firing


def test_the_driver_ends_a_burn_since_the_supply_has_no_timer():
    pair = Pair("scpi").initialise(arm=True)
    commanded(pair, 4e-3, 2.0)
    for wait_ns, wanted in ((2 * SECOND - 1, {}), (1, {pair.device: Demand(0.0)})):
        pair.now += wait_ns
        pair.driver.run_timers(pair.now)
        pair.exchange()
        assert pair.emulator.take_demands() == wanted


def test_ignition_and_flame_out_are_judged_by_current():
    pair = Pair("scpi").initialise(arm=True)
    commanded(pair, 4.25e-3)
    assert reading(pair, 0) == (0, 0, 350, 0)
    pair.now += 6 * SECOND
    reading(pair, 0)
    assert reading(pair, 1) == pytest.approx((1, 4.25e-3, 350, 0.2))
    assert reading(pair, 0)[:2] == (0, 0)
    assert list(pair.driver.troubles) == [
        "the discharge did not light in time",
        "the discharge went out",
    ]


def test_a_late_reply_is_not_taken_for_the_next_answer():
    pair = Pair("scpi", "real").initialise()
    pair.driver.ask(pair.now)
    pair.now += 2 * SECOND
    pair.driver.run_timers(pair.now)
    pair.driver.ask(pair.now)
    assert emptied(pair.to_device) == b":MEAS:VOLT?\n*IDN?\n"
    (sample,) = pair.heard(b"111\r\nMaker,Model,1,1\r\n+3.0E+02\r\n0.2\r\n")
    assert sample.values[2:] == (300, 0.2)


@pytest.mark.parametrize(
    ("replies", "cause"),
    [
        (b'-222,"Data out of range"\n', "error -222"),
        (b"0\n600\n0.2\n", "max_voltage_V"),
        (b"0\n300\n0.4\n", "max_current_A"),
    ],
)
def test_a_refused_setting_or_a_reading_over_a_limit_switches_off(replies, cause):
    pair = Pair("scpi").initialise(arm=True)
    pair.driver.command(pair.now, {pair.device: Demand(4e-3)})
    pair.driver.ask(pair.now)
    pair.to_device.clear()
    pair.heard(replies)
    assert cause in pair.driver.failure
    assert b":OUTP 0\n" in pair.to_device


def test_old_errors_in_the_supply_do_not_count():
    pair = Pair("scpi")
    pair.emulator.receive(b"NONSENSE\n:VOLT 1e9\n", pair.now)
    assert pair.initialise(arm=True).driver.is_ready


@pytest.mark.parametrize(("sign", "inertia"), [(1, None), (-1, None), (1, 1e-4)])
def test_full_torque_never_passes_the_speed_limit(sign, inertia):
    limits = {"max_speed_rad_s": 50, "max_torque_mN_m": 10, "rotor_inertia_kg_m2": inertia}
    pair = Pair("nsp", "real", **limits).initialise(arm=True)
    torque, speed, speeds = commanded(pair, sign * 0.02).level, 0.0, []
    assert torque == pytest.approx(sign * 0.01)
    for _ in range(200):
        pair.now, speed = pair.now + 100 * MS, speed + 0.1 * torque / (inertia or 0.002)
        reading(pair, speed)
        torque = pair.emulator.take_demands().get(pair.device, Demand(torque)).level
        speeds.append(sign * speed)
    assert 49.9 < max(speeds) <= 50.00001
    assert commanded(pair, -sign * 0.005).level == pytest.approx(-sign * 0.005)


def test_a_wheel_whose_speed_is_unknown_gets_no_torque_and_a_fast_one_ends_the_run():
    pair = Pair("nsp", "real", max_speed_rad_s=50).initialise(arm=True)
    assert commanded(pair, nan).level == 0
    commanded(pair, 0.01)
    pair.now += SECOND
    pair.driver.run_timers(pair.now)
    pair.exchange()
    assert pair.emulator.take_demands()[pair.device].level == 0
    reading(pair, -60)
    assert "faster than max_speed_rad_s" in pair.driver.failure
    assert pair.driver.is_off


def test_wheels_share_a_bus_that_echoes_and_one_is_mounted_backwards():
    keys = {"serves": ["wheels.x", "wheels.y"], "addresses": [0x20, 0x21], "model": "sinclair-2014"}
    pair = Pair("nsp", is_reversed=True, **keys).initialise(arm=True)
    x, y = pair.fitting.served
    pair.sent.clear()
    pair.driver.command(pair.now, {x: Demand(2**-7), y: Demand(-(2**-8))})
    assert len(frames(nsp, pair.to_device)) == 1
    pair.heard(bytes(pair.to_device))
    assert len(frames(nsp, pair.to_device)) == 1
    pair.exchange()
    wire = {m.destination: nsp.MODE.unpack(m.data) for m in frames(nsp, pair.sent)}
    assert wire == {0x20: (0, 0x16, -(2**-7)), 0x21: (0, 0x16, 2**-8)}
    assert pair.emulator.take_demands() == {x: Demand(2**-7), y: Demand(-(2**-8))}


def test_a_wheel_that_lost_power_is_taken_out_of_its_bootloader_again():
    pair = Pair("nsp").initialise(arm=True)
    pair.emulator = EMULATORS["nsp"](
        pair.spec, pair.fitting, pair.to_driver.extend, on_datagrams=False
    )
    assert commanded(pair, 0.01) is None
    reading(pair, 1.0)
    assert pair.emulator.take_demands()[pair.device].level == pytest.approx(0.01)


def test_the_pus_unit_times_a_valve_and_refuses_what_is_out_of_range():
    valve = leo().thrusters["resistojet"].model_copy(update={"min_thrust_mN": 50.0})
    scenario = leo().model_copy(update={"thrusters": {"resistojet": valve}})
    pair = Pair("pus", scenario=scenario, max_on_time_s=5).initialise(arm=True)
    assert commanded(pair, 0.05, 20) == Demand(0.05, 5)
    assert frames(pus, pair.sent)[-1].kind == pus.OPEN_VALVES
    for kind, data, code in (
        (pus.SET_DIPOLES, pus.ENTRIES[pus.SET_DIPOLES].pack(0, 5.1), pus.OUT_OF_RANGE),
        (pus.FIRE, pus.ENTRIES[pus.FIRE].pack(1, 0.05, 1), pus.OUT_OF_RANGE),
        (pus.FIRE, b"\0", pus.MALFORMED),
        ((8, 1), b"", pus.UNKNOWN_COMMAND),
    ):
        pair.emulator.receive(slip(pus.pack(pus.Message(True, 0x42, kind, data), 0)), pair.now)
        (answer,) = frames(pus, emptied(pair.to_driver))
        assert (answer.kind, answer.data[-1]) == (pus.REFUSED, code)
    assert pair.emulator.take_demands() == {}
