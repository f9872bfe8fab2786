"""Other people's decoders read the emulators' bytes."""

import io
import json
import subprocess

import numpy as np
import pytest
from benches import SECOND, Pair
from nodes import needs

from fsw.node.packets import slip
from hil.drivers.base import Demand
from hil.protocols import novatel, pus
from hil.protocols.scanner import Scanner
from hil.protocols.slipped import message_of
from sil.environment.timescales import parse_utc

# A NovAtel's own fix from orbit, in week 2402 at 265220 s, and what it said of it in other logs.
UTC, LAT, LON, HEIGHT = "2026-01-21T01:40:02", -15.33398463219, 54.48397270322, 612068.6437
POSITION, VELOCITY = [3917099.1487, 5488322.4121, -1837626.9099], [122.5236, -2500.9525, -7215.1684]
SPEED, COURSE = 14845.710 * 1852 / 3600, 191.73


def emitted(protocol, epochs=1, values=POSITION + VELOCITY, **keys):
    pair = Pair(protocol, **keys)
    return b"".join(pair.emitted(values, parse_utc(UTC) + n * SECOND) for n in range(epochs))


@pytest.mark.parametrize("logs", ["binary", "ascii"])
def test_novatels_own_decoder(logs):
    from novatel_edie import oem

    parser = oem.Parser()
    parser.write(emitted("novatel", logs=logs) + emitted("novatel", values=None, logs=logs))
    fix, no_fix = parser
    assert (fix.header.week, fix.header.milliseconds) == (2402, 265220e3)
    assert fix.header.time_status.name == "FINESTEERING"
    assert [fix.x, fix.y, fix.z, fix.x_1, fix.y_1, fix.z_1] == POSITION + VELOCITY
    assert fix.x_std_dev == 30.0
    statuses = [message.solution_status.name for message in (fix, no_fix)]
    assert statuses == ["SOL_COMPUTED", "INSUFFICIENT_OBS"]


def test_our_words_for_novatels_numbers_are_the_vendors():
    import novatel_edie
    from novatel_edie.oem import enums

    for ours, theirs in (
        (novatel.TIME_STATUSES, novatel_edie.TIME_STATUS),
        (novatel.SOLUTION_STATUSES, enums.SolStatus),
        (novatel.SOLUTION_TYPES, enums.SolType),
    ):
        assert ours.items() <= {member.value: member.name for member in theirs}.items()


def test_pyubx2():
    from pyubx2 import UBXReader

    stream = io.BytesIO(emitted("ubx") + emitted("ubx", values=None))
    pvt, position, velocity, time, no_fix, _ = (m for _, m in UBXReader(stream, quitonerror=2))
    assert (pvt.year, pvt.month, pvt.day, pvt.hour, pvt.min, pvt.second) == (2026, 1, 21, 1, 40, 2)
    assert (pvt.lat, pvt.lon) == pytest.approx((LAT, LON), abs=6e-8)
    assert pvt.height / 1e3 == pytest.approx(HEIGHT, abs=1e-3)
    assert (pvt.gSpeed / 1e3, pvt.headMot) == pytest.approx((SPEED, COURSE), abs=2e-3)
    assert (pvt.fixType, pvt.gnssFixOk, no_fix.fixType, no_fix.gnssFixOk) == (3, 1, 0, 0)
    assert [position.ecefX, position.ecefY, position.ecefZ] == [round(100 * x) for x in POSITION]
    assert [velocity.ecefVX, velocity.ecefVY, velocity.ecefVZ] == [round(100 * x) for x in VELOCITY]
    assert (time.week, time.iTOW, time.leapS) == (2402, 265220000, 18)


@needs("gpsdecode")
@pytest.mark.parametrize("protocol", ["nmea", "ubx"])
def test_gpsdecode(protocol):
    done = subprocess.run(
        ["gpsdecode"], input=emitted(protocol, 3), capture_output=True, check=True
    )
    fix = [row for row in map(json.loads, done.stdout.splitlines()) if row["class"] == "TPV"][-1]
    assert (fix["time"], fix["mode"]) == ("2026-01-21T01:40:04.000Z", 3)
    assert (fix["lat"], fix["lon"]) == pytest.approx((LAT, LON), abs=6e-8)
    assert [fix["altHAE"], fix["speed"], fix["track"]] == pytest.approx(
        [HEIGHT, SPEED, COURSE], abs=2e-3
    )


def test_spacepackets_reads_both_directions_and_is_understood():
    from spacepackets.ecss import PusTc, PusTm

    def packets(data):
        return [message_of(frame) for frame in Scanner(pus.FRAMINGS).feed(bytes(data))]

    pair = Pair("pus").initialise(arm=True)
    pair.driver.command(pair.now, {pair.device: Demand(0.02, 1.5)})
    fire = PusTc.unpack(packets(pair.to_device)[0])
    assert (fire.apid, fire.service, fire.message_subtype) == (0x42, 128, 1)
    assert fire.app_data == b"\0" + np.array([0.02, 1.5], ">f8").tobytes()

    pair.emulator.receive(slip(bytes(PusTc(17, 1, apid=0x42, seq_count=1).pack())), pair.now)
    answers = [PusTm.unpack(raw, timestamp_len=8) for raw in packets(pair.to_driver)]
    assert [(answer.service, answer.message_subtype) for answer in answers] == [(1, 1), (17, 2)]
    assert answers[0].source_data == bytes.fromhex("1842C001")
