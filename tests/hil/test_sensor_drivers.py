import random
import struct
from math import radians

import numpy as np
import pytest
from benches import SECOND, Pair, leo
from scipy.spatial.transform import Rotation

from hil.drivers.clock import DeviceClock
from hil.protocols import nmea, novatel, sagitta, stim300, ubx, vn100
from hil.protocols.scanner import Scanner
from sil.environment.timescales import format_utc, parse_utc

PLACE = [3917099.1487, 5488322.4121, -1837626.9099, 0.0, 0.0, 0.0]
RECEIVERS = [("novatel", {}), ("novatel", {"logs": "ascii"}), ("ubx", {}), ("nmea", {})]
MS = SECOND // 1000
QUARTER_TURN_ABOUT_Z = [0.5**0.5, 0.0, 0.0, 0.5**0.5]


def gga(time, quality="1"):
    return nmea.sentence(f"GPGGA,{time},4808.9993,N,01135.0798,E,{quality},04,1.4,460,M,46.2,M,,")


def rmc(time, date, status="A"):
    return nmea.sentence(f"GPRMC,{time},{status},4808.9993,N,01135.0798,E,0,0,{date},,,A")


def nmea_times(today, *sentences):
    samples = Pair("nmea", now=parse_utc(today)).heard(b"".join(sentences))
    return [format_utc(sample.time_ns) for sample in samples]


@pytest.mark.parametrize(("protocol", "keys"), RECEIVERS)
@pytest.mark.parametrize(
    "start",
    ["2016-12-31T23:59:58", "2019-04-06T23:59:40", "1999-12-31T23:59:58.25", "2085-02-28T23:59:58"],
    ids=["leap second", "week rollover", "century", "two-digit year"],
)
def test_each_second_of_a_hard_night_comes_through(protocol, keys, start):
    pair = Pair(protocol, now=parse_utc(start), **keys).initialise()
    for _ in range(5):
        (fix,) = pair.heard(pair.emitted(PLACE))
        assert fix.time_ns == pair.now
        assert fix.values == pytest.approx(PLACE[:3], abs=0.01)
        pair.now += SECOND
    assert (pair.driver.troubles, pair.driver.stray_bytes) == ({}, 0)


@pytest.mark.parametrize(("protocol", "keys"), [*RECEIVERS, ("sagitta", {})])
def test_no_fix_is_sent_as_such_and_withheld(protocol, keys):
    pair = Pair(protocol, **keys).initialise()
    data = pair.emitted(None)
    assert data
    assert pair.heard(data) == []
    assert pair.driver.troubles.total() == 1


@pytest.mark.parametrize(("protocol", "keys"), RECEIVERS)
def test_a_receiver_1024_weeks_behind_is_put_right(protocol, keys):
    pair = Pair(protocol, now=parse_utc("2019-04-07T00:04:27"), **keys)
    # It counts GPS weeks wrongly; the text protocols then show today's time of day on that date.
    wrong = pair.now - 7168 * 86400 * SECOND
    (fix,) = pair.heard(
        pair.emitted(PLACE, parse_utc("1999-08-22T00:04:27") if protocol == "nmea" else wrong)
    )
    assert fix.time_ns == pair.now


def test_gga_takes_its_date_across_midnight_in_either_order():
    late, early = "2024-02-29T23:59:59", "2024-03-01T00:00:00"
    assert nmea_times(late, rmc("235959", "290224"), gga("235959"), gga("000000")) == [late, early]
    assert nmea_times(late, gga("235959"), rmc("000000", "010324")) == [late]


@pytest.mark.parametrize(
    "sentences",
    [
        [gga("120000")],
        [rmc("120000", "161206", "V"), gga("120001")],
        [rmc("120000", "", "A"), gga("120000")],
        [rmc("100000", "290224"), gga("120000")],
        [rmc("120000", "290224"), gga("")],
        [rmc("235959", "290224"), gga("235960")],
        *(
            [rmc("120000", "290224"), gga("120000", quality)]
            for quality in ("0", "6", "7", "8", "")
        ),
    ],
)
def test_a_fix_without_a_sure_time_or_a_measured_place_is_withheld(sentences):
    assert nmea_times("2024-02-29", *sentences) == []


@pytest.mark.parametrize(
    ("offset", "form", "value"),
    [
        (13, "B", 20),
        (13, "B", 60),
        (14, "<H", 0),
        (32, "<I", 1),
        (32, "<I", 19),
        (36, "<d", np.nan),
    ],
    ids=["time unknown", "time approximate", "week 0", "fixed", "propagated", "not a number"],
)
def test_a_novatel_log_that_is_no_measurement_is_withheld(offset, form, value):
    pair = Pair("novatel")
    data = bytearray(pair.emitted(PLACE)[:-4])
    struct.pack_into(form, data, offset, value)
    assert pair.heard(bytes(data) + novatel.crc(data).to_bytes(4, "little")) == []
    assert pair.driver.frames == 1


def changed_pvt(pair, offset, value):
    payload = bytearray(pair.emitted(PLACE)[6:98])
    payload[offset] = value
    return pair.heard(ubx.encode(ubx.PVT, bytes(payload)))


@pytest.mark.parametrize(
    ("offset", "value"), [(20, 2), (20, 1), (21, 0), (78, 1), (11, 2), (6, 13)]
)
def test_a_ubx_fix_that_is_flagged_or_undated_is_withheld(offset, value):
    assert changed_pvt(Pair("ubx"), offset, value) == []


def test_a_ubx_receiver_with_the_wrong_leap_seconds_still_gives_the_right_time():
    pair = Pair("ubx")
    assert changed_pvt(pair, 10, 3)[0].time_ns == pair.now


def test_sagittas_published_solution_turns_inertial_x_into_minus_y():
    pair = Pair("sagitta", now=parse_utc("2026-01-21T01:40:02")).initialise()
    wire = "C021821800010000008000B300DC480600F304353F0000000000000000F304353F"
    (fix,) = pair.heard(bytes.fromhex(wire + "00" * 45 + "01050000000521CF1C06C0"))
    assert Rotation.from_quat(fix.values, scalar_first=True).apply([1, 0, 0]) == pytest.approx(
        [0, -1, 0], abs=1e-7
    )
    assert fix.time_ns == pair.now


def test_a_mounted_tracker_sees_the_stars_in_its_own_axes():
    body, mounting = Rotation.random(2, np.random.default_rng(3))
    q_body, q_mounting = (turn.as_quat(scalar_first=True).tolist() for turn in (body, mounting))
    pair = Pair(
        "sagitta", now=parse_utc("2016-12-31T23:59:50"), q_device_from_body=q_mounting
    ).initialise()
    pair.now += 20 * SECOND  # Past a leap second.
    data = pair.emitted(q_body)
    sent = sagitta.decode(Scanner(sagitta.FRAMINGS).feed(data)[0])["q_wxyz"]
    sensor_from_inertial = Rotation.from_quat(sent, scalar_first=True).as_matrix().T
    assert sensor_from_inertial == pytest.approx((mounting * body).as_matrix(), abs=1e-6)
    (fix,) = pair.heard(data)
    assert fix.values == pytest.approx(q_body, abs=1e-6)
    assert fix.time_ns == pair.now


@pytest.mark.parametrize(
    ("protocol", "module", "key", "per_rad"),
    [("stim300", stim300, "gyro_deg_s", 180 / np.pi), ("vn100", vn100, "gyro_rad_s", 1.0)],
)
def test_a_mounted_gyro_sends_its_own_axes_and_units(protocol, module, key, per_rad):
    pair = Pair(protocol, q_device_from_body=QUARTER_TURN_ABOUT_Z)
    data = pair.emitted([0.01, 0.0, 0.03])
    decode = stim300.Decoder() if module is stim300 else module.decode
    sent = decode(Scanner(module.FRAMINGS).feed(data)[0])[key]
    assert sent == pytest.approx([0.0, 0.01 * per_rad, 0.03 * per_rad], abs=4e-5)
    assert pair.heard(data)[0].values == pytest.approx([0.01, 0.0, 0.03], abs=6e-7)


@pytest.mark.parametrize("unit", stim300.GYRO_UNITS)
def test_each_stim300_unit_gives_the_rate_and_the_units_own_word_decides(unit):
    device, host = Pair("stim300", gyro_unit=unit), Pair("stim300", gyro_unit="rate")
    device.emulator.receive(stim300.ASK_CONFIGURATION, device.now)
    rate, samples = [radians(3.0), radians(-1.5), 1e-5], []
    for _ in range(8):  # An integrated angle wraps three times.
        samples += host.heard(device.emitted(rate, host.now))
        host.now += SECOND
    assert len(samples) == 8 - (unit == "integrated")
    assert np.array([s.values for s in samples]) == pytest.approx(
        np.tile(rate, (len(samples), 1)), abs=6e-7
    )
    assert set(np.diff([sample.time_ns for sample in samples])) == {SECOND}


def test_a_gyro_past_its_range_is_flagged_not_wrapped():
    pair = Pair("stim300")
    assert pair.heard(pair.emitted([radians(600), 0, 0])) == []


@pytest.mark.parametrize(
    ("protocol", "keys"), [("stim300", {"rate_hz": 500}), ("vn100", {"divisor": 2})]
)
@pytest.mark.parametrize("lost", [0, 3, 100, 640, 700])
def test_lost_samples_are_counted_and_leave_the_times_right(protocol, keys, lost):
    pair, period = Pair(protocol, "real", **keys), 2 * MS if protocol == "stim300" else 5 * MS // 2
    numbers, epoch, times = [*range(10), *range(10 + lost, 20 + lost)], leo().epoch_ns, []
    for number in numbers:
        pair.now = epoch + number * period + (number % 3) * MS
        times += [s.time_ns for s in pair.heard(pair.emitted([0.0] * 3, epoch + number * period))]
    assert times == [number * period for number in numbers]
    assert pair.driver.troubles["a sample was lost"] == lost


def test_samples_that_come_in_bursts_keep_the_spacing_of_a_drifting_clock():
    clock, noise, errors = DeviceClock(), random.Random(1), []
    for number in range(30_000):
        true = number * 2 * MS
        arrival = (true // (16 * MS) + 1) * 16 * MS + noise.randrange(MS)
        errors.append(clock.stamp(round(true * (1 - 50e-6)) + 10**15, arrival) - true)
    assert np.ptp(errors[100:]) < 1.2 * MS  # Against 15 ms for the arrivals.
    assert clock.stamp(0, arrival + SECOND) == arrival + SECOND  # The device was reset.


def test_a_vn100_that_sends_only_text_is_not_ready():
    pair = Pair("vn100", "real")
    pair.heard(nmea.sentence("VNYPR", "+010.071", "+000.278", "-002.026"))
    assert (pair.driver.frames, pair.driver.is_ready) == (1, False)


def test_a_stim300_that_never_says_its_unit_is_noted():
    pair = Pair("stim300", "real")
    for count in (0, 16):
        pair.heard(stim300.encode_gyro([0, 0, 0], 0, count))
        pair.now += 2 * SECOND
    assert "did not say its rate and unit" in "".join(pair.driver.troubles)
