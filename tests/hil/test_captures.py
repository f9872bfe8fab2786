"""Real devices' bytes, against what other decoders made of them."""

import json

import pytest
from benches import CAPTURES, SECOND, Pair, needs_captures

from hil.protocols import module_of, protocols_in, stim300
from hil.protocols.scanner import Scanner
from sil.environment.timescales import format_utc, parse_utc

pytestmark = needs_captures
NAMES = sorted(p.name.removesuffix(".expected.json") for p in CAPTURES.glob("*.expected.json"))


def capture(name):
    return (CAPTURES / name).read_bytes()


def expected(name):
    return json.loads(capture(name + ".expected.json"))


def decoded(protocol, data, size):
    module = module_of(protocol)
    scanner = Scanner(module.FRAMINGS)
    decode = stim300.Decoder() if protocol == "stim300" else module.decode
    frames = [f for at in range(0, len(data), size) for f in scanner.feed(data[at : at + size])]
    return list(filter(None, map(decode, frames))), scanner.counts


def tolerance(protocol, key):
    if protocol == "vn100":
        return {"rel": 1e-6}
    rounded = key in ("ecef_m", "ecef_vel_m_s", "alt_msl_m")
    return {"abs": 1e-3 if rounded else 1e-9, "rel": 0}


@pytest.mark.parametrize("name", NAMES)
def test_a_capture_decodes_to_its_values_whole_or_a_byte_at_a_time(name):
    data, wanted = capture(name), expected(name)
    own = name.partition("_")[0]
    compared = 0
    for protocol in dict.fromkeys([own, "nmea"]):
        records, counts = decoded(protocol, data, len(data))
        assert (records, counts) == decoded(protocol, data, 1)
        for framing in {f.name for f in module_of(protocol).FRAMINGS} - {"novatel_reply"}:
            # A binary kind is its number, then a name if the decoder knows one.
            ours = {kind.split()[0]: n for (f, kind), n in counts.items() if f == framing}
            assert ours == {k.split()[0]: n for k, n in wanted["counts"].get(framing, {}).items()}
        theirs = [r for r in wanted["records"] if ("utc_time" in r) == (protocol == "nmea")]
        for record, their in zip(records, theirs, strict=True) if theirs else ():
            for key, value in their.items():
                if isinstance(value, float | list):
                    value = pytest.approx(value, **tolerance(protocol, key))
                assert record[key] == value, key
            compared += 1
    assert compared == len(wanted["records"])


@pytest.mark.parametrize("name", NAMES)
def test_listening_names_a_captures_protocols_and_no_other(name):
    families = {key.partition("_")[0] for key in expected(name)["counts"]} - {"rtcm3"}
    assert set(protocols_in(capture(name))) == {f.replace("vectornav", "vn100") for f in families}


def fixes(protocol, name, today):
    return Pair(protocol, "real", now=parse_utc(today)).heard(capture(name))


def test_novatel_and_nmea_give_one_time_and_place_in_orbit():
    (xyz,) = fixes("novatel", "novatel_orbit_612km.log", "2026-01-21")
    (gga,) = fixes("nmea", "novatel_orbit_612km.log", "2026-01-21")
    assert xyz.time_ns == gga.time_ns == parse_utc("2026-01-21T01:40:02")
    assert gga.values == pytest.approx(xyz.values, abs=0.1)


def test_ubx_time_has_its_negative_nanoseconds():
    samples = fixes("ubx", "ubx_f9p_ecef.bin", "2019-04-22")
    assert len(samples) == 29
    assert samples[0].time_ns == parse_utc("2019-04-22T21:19:20") - 127759


def test_ubx_and_nmea_on_one_port_agree():
    binary, text = (fixes(name, "ubx_f9r_mixed.bin", "2025-04-11") for name in ("ubx", "nmea"))
    assert len(binary) == 30
    for one, other in zip(binary, text, strict=True):
        assert abs(one.time_ns - other.time_ns) < SECOND / 1000
        assert one.values == pytest.approx(other.values, abs=0.1)


def test_a_reboot_with_made_up_dates_gives_only_true_fixes():
    samples = fixes("nmea", "nmea_rollover_coldboot.log", "2019-04-07")
    times = ["2019-04-07T00:03:43.03", "2019-04-07T00:03:45.03"]
    assert [format_utc(sample.time_ns) for sample in samples] == times


@pytest.mark.parametrize("name", ["nmea_no_altitude.log", "nmea_ship_sparse.log"])
def test_a_fix_without_a_height_gives_no_place(name):
    assert fixes("nmea", name, "2012-01-01") == []


def test_stim300_start_up_is_withheld_and_its_counter_spaces_a_burst():
    pair = Pair("stim300", "real", rate_hz=125)
    assert pair.heard(capture("stim300_startup.bin")) == []
    pair = Pair("stim300", "real", rate_hz=125)
    samples = pair.heard(capture("stim300_0x93.bin"))
    assert [sample.time_ns for sample in samples] == [8_000_000 * n for n in range(524)]
    assert not pair.driver.troubles
