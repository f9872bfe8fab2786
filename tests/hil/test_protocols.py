"""The codecs against published example bytes, and the scanner against a bad line."""

import random

import pytest
from benches import SECOND, Pair
from hypothesis import given, settings
from hypothesis import strategies as st

from fsw.node.packets import slip
from hil.protocols import (
    module_of,
    nmea,
    novatel,
    nsp,
    protocols_in,
    pus,
    sagitta,
    stim300,
    ubx,
    vn100,
)
from hil.protocols.scanner import Scanner
from sil.environment.timescales import parse_utc

PLACE = [3917099.1487, 5488322.4121, -1837626.9099, 122.5236, -2500.9525, -7215.1684]
FALSE_HEADERS = {
    "novatel": b'\xaa\x44\x12\x1c\xf1\x00\x00\x20\x00\x7f#BESTXYZA,"',
    "ubx": b"\xb5\x62\x01\x07\x00\x0f",
    "nmea": b"$GPGGA,12",
    "stim300": b"\xaf\xf7",
    "vn100": b"\xfa\x01\xff\x7f$VN",
    "sagitta": b"\xc0\x21\x82\xdb",
    "nsp": b"\xc0\x11\xdb",
    "pus": b"\xc0\x08\x42\xc0",
}


def only_frame(module, data):
    (frame,) = Scanner(module.FRAMINGS).feed(bytes.fromhex(data) if isinstance(data, str) else data)
    return frame


def good_bytes(protocol, number):
    if protocol == "nsp":
        return nsp.encode(nsp.Message(nsp.HOST, 0x20, 7, nsp.FILE.pack(0x15, number), True))
    if protocol == "pus":
        return slip(pus.pack(pus.Message(False, 0x42, pus.PONG), number))
    pair = Pair(
        protocol, **({"logs": "ascii"} if protocol == "novatel" and number % 2 else {})
    ).initialise()
    values = {"gps": PLACE, "gyro": [1e-3 * number, 0.1, -0.2], "star_tracker": [0.5] * 4}
    return pair.emitted(values[pair.device.name], pair.now + number * SECOND)


def frames_in(protocol, data, size=1 << 30):
    scanner = Scanner(module_of(protocol).FRAMINGS)
    return [f for at in range(0, len(data), size) for f in scanner.feed(data[at : at + size])]


def test_the_checksums_give_their_catalogue_values():
    assert novatel.crc(b"123456789") == 0x2DFD2D88
    assert nsp.crc(b"123456789") == (0x6F91).to_bytes(2, "little")


def test_a_stim300_datagram_with_every_block():
    frame = only_frame(
        stim300,
        "AF000124FFFAD600035B00FFE7A6FFDD36081C5200FF7E70FEBA0C3FFA1D0023A023C023A000"
        "2319230A231C00239523B6239500FFEF0200E101FAC64942C6",
    )
    values = stim300.Decoder(accel_range_g=10)(frame)
    assert values["gyro_deg_s"][0] == pytest.approx(0.017822, abs=1e-6)
    assert values["accel_g"][2] == pytest.approx(1.01383, abs=1e-5)
    assert (values["gyro_temp_c"][0], values["counter"], values["latency_us"]) == (35.625, 225, 506)


def test_vn100_sentences_of_the_manual():
    line = (
        b"$VNYMR,+006.380,+000.023,-001.953,+1.0640,-0.2531,+3.0614,+00.005,+00.344,-09.758,"
        b"-0.001222,-0.000450,-0.001218*67\r\n"
    )
    values = vn100.decode(only_frame(vn100, line))
    assert values["filtered_gyro_rad_s"] == [-0.001222, -0.00045, -0.001218]
    assert only_frame(vn100, b"$VNRRG,01*XX\r\n").kind == "VNRRG"
    assert frames_in("vn100", b"$VNRRG,01*73\r\n") == []
    assert Pair("vn100").initialise().sent.startswith(b"$VNWRG,06,0*6C\r\n")


def test_ubx_requests_are_those_of_pyubx2():
    from pyubx2 import UBXMessage

    valset = UBXMessage.config_set(1, 0, [("CFG_MSGOUT_UBX_NAV_PVT_UART1", 1)])
    assert ubx.request_pvt(by_valset=True) == valset.serialize()
    assert ubx.request_pvt(by_valset=False).hex() == "b562060103000107011351"


def test_the_sagitta_driver_sends_the_flight_drivers_bytes():
    sent = Pair("sagitta", now=parse_utc("2026-01-21T01:40:02")).initialise().sent
    boot, set_time = "C0210301019C349A61C0", "C021030E8000B300DC480600AD65B4FFC0"
    assert sent.startswith(bytes.fromhex(boot + set_time))
    subscribe = sagitta.encode(sagitta.Message(0, 18, bytes([24, 27] + [0] * 14)))
    assert subscribe == bytes.fromhex("C0210012181B" + "00" * 14 + "C6B9FE6CC0")


@pytest.mark.parametrize(
    ("command", "data", "wire"),
    [
        (nsp.PING, b"", "C0201180 4932C0"),
        (nsp.INIT, bytes.fromhex("00000520"), "C0201181000005203C88C0"),
        (nsp.READ_FILE, b"\x15", "C020118715D3D5C0"),
        (nsp.WRITE_FILE, nsp.MODE.pack(0, 0x12, 0.01), "C020118800120AD7233CCFB4C0"),
        (nsp.WRITE_FILE, nsp.MODE.pack(0, 3, -2), "C02011880003000000DBDCD7E0C0"),
    ],
)
def test_nsp_requests(command, data, wire):
    message = nsp.Message(0x20, nsp.HOST, command, data)
    assert nsp.encode(message) == bytes.fromhex(wire)
    assert nsp.unpack(only_frame(nsp, wire)) == message


def test_an_nsp_speed_is_one_only_for_its_model():
    frame = only_frame(nsp, "C01120A7150000C842B3AEC0")
    assert nsp.decode(frame)["speed_rad_s"] == 100.0
    assert "speed_rad_s" not in nsp.decode(frame, nsp.MODELS["sinclair-2014"])


@pytest.mark.parametrize(
    "fields",
    [
        "014002,1560.1,S,05429.0,E,1,24,0.5,612090,M,-21,M,,",
        "014002,9120.0,S,05429.0,E,1,24,0.5,612090,M,-21,M,,",
        "014002,1520.0,,05429.0,E,1,24,0.5,612090,M,-21,M,,",
        "014002,1520.0,S,05429.0,E,1,24,0.5,nan,M,-21,M,,",
        "014002,1520.0,S,05429.0,E,1,24,0.5,612090,M,,M,,",
        "014002,1520.0,S",
    ],
)
def test_an_empty_or_malformed_field_gives_no_place(fields):
    assert nmea.decode(only_frame(nmea, nmea.sentence("GNGGA", fields)))["ecef_m"] is None


@pytest.mark.parametrize("protocol", FALSE_HEADERS)
@settings(max_examples=25)
@given(data=st.data())
def test_nothing_on_the_line_costs_or_delays_a_good_frame(protocol, data):
    goods = [good_bytes(protocol, number) for number in range(4)]
    other = good_bytes(data.draw(st.sampled_from(sorted(FALSE_HEADERS.keys() - {protocol}))), 9)
    torn = st.builds(lambda good, end: good[:end], st.sampled_from(goods), st.integers(1, 60))
    litter = st.one_of(
        st.binary(max_size=60), st.just(FALSE_HEADERS[protocol]), st.just(other), torn
    )
    scanner, stream, found = Scanner(module_of(protocol).FRAMINGS), b"", []
    for good in goods:
        piece = b"".join(data.draw(st.lists(litter, max_size=3))) + good
        frames = scanner.feed(piece)
        wanted = [frame.data for frame in frames_in(protocol, good)]
        assert wanted
        assert [frame.data for frame in frames[-len(wanted) :]] == wanted
        stream, found = stream + piece, found + frames
    assert frames_in(protocol, stream, data.draw(st.integers(1, 9))) == found


@pytest.mark.parametrize("protocol", FALSE_HEADERS)
def test_a_scanner_holds_no_more_than_its_longest_frame(protocol):
    scanner, noise = Scanner(module_of(protocol).FRAMINGS), random.Random(1)
    for filler in (b"A" * 9000, FALSE_HEADERS[protocol] * 20, noise.randbytes(9000)) * 8:
        scanner.feed(FALSE_HEADERS[protocol] + filler)
        assert scanner.held <= (32768 if protocol == "novatel" else 4096)
    assert scanner.stray_bytes() > 100_000


def test_noise_is_no_protocol():
    assert not any(protocols_in(random.Random(seed).randbytes(8192)) for seed in range(20))
