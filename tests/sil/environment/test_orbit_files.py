"""TLEs, OMMs, OPMs and OEMs, against the sgp4 package, Orekit's frames and Kepler's orbit."""

import csv
import json
import re
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from ccsds_ndm.mapping import NDMFileFormats
from ccsds_ndm.ndm_io import NdmIo
from flights import MU, distance
from hypothesis import given, settings
from hypothesis import strategies as st
from reference.comparisons import propagate
from sgp4 import io, omm
from sgp4.api import Satrec

import sil
from sil.environment.earth_orientation import teme_from_gcrf
from sil.environment.elements import Elements, cartesian
from sil.environment.timescales import format_utc
from sil.running.propagation import from_flags

FILES = Path(__file__).parents[2] / "files"
XML, CSV, JSON, OPM, OEM = (
    (FILES / name).read_text() for name in ("omm.xml", "omm.csv", "omm.json", "opm.txt", "oem.txt")
)
FIELDS = next(csv.DictReader(CSV.splitlines()))
KVN = "CCSDS_OMM_VERS = 2.0\n" + "".join(f"{key} = {value}\n" for key, value in FIELDS.items())
TLE = """1 00005U 58002B   00179.78495062  .00000023  00000-0  28098-4 0  4753
2 00005  34.2682 348.7242 1859667 331.7664  19.3264 10.82419157413667
"""
NOON = datetime(2026, 12, 24, 12)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def opened(content, epoch=None, wanted=None):
    Path("orbit").unlink(missing_ok=True)
    Path("orbit").write_bytes(content if isinstance(content, bytes) else content.encode())
    flags = {"--orbit-file": "orbit", "--epoch": epoch and str(epoch), "--object": wanted}
    return from_flags(flags | {"--duration-s": 0.0})


def state(*arguments, **options):
    found = opened(*arguments, **options)
    return np.array(found.orbit.state(found.epoch_ns))


def notes(*arguments):
    found = opened(*arguments)
    return " ".join(found.orbit.notes(found.epoch_ns))


def teme_km(*arguments, **options):
    found = opened(*arguments, **options)
    return np.array(found.orbit.state(found.epoch_ns)) @ teme_from_gcrf(found.epoch_ns).T / 1e3


def sealed(text):
    return "\n".join(io.fix_checksum(n) if n[:2] in ("1 ", "2 ") else n for n in text.split("\n"))


@pytest.mark.parametrize(
    "content",
    [
        XML,
        XML.replace("<ndm>", '<ndm xmlns="urn:ccsds:schema:ndmxml">').encode("utf-16"),
        XML.replace("<INCLINATION>", '<INCLINATION units="deg">'),
        CSV,
        ("Catalogue\r\n\r\n" + CSV.lower().replace(",", ";").replace(".", ",")).encode("utf-16"),
        re.sub(r"[^,\n]+", r'"\g<0>"', CSV).encode("utf-8-sig"),
        CSV.replace("100123", "799500123").replace(".000000", "Z"),
        JSON,
        json.dumps(FIELDS),
        KVN,
        KVN.lower().replace("2026-12-24", "2026-358").replace("15.2", "15.2 [rev/day]"),
        "COMMENT x = 1\n" + KVN.partition("\n")[2].replace(".1E-3", "1.0D-4"),
    ],
    ids=range(12),
)
def test_an_omm_in_any_form_gives_the_state_of_the_sgp4_package(content):
    omm.initialize(satellite := Satrec(), FIELDS)
    assert format_utc(opened(content).epoch_ns) == "2026-12-24T12:00:00"
    assert distance(teme_km(content), satellite.sgp4_tsince(0)[1:]) < 1e-9
    assert distance(teme_km(content, "2026-12-26"), satellite.sgp4_tsince(2160)[1:]) < 1e-9


@pytest.mark.parametrize(
    "content",
    [
        TLE.replace(" ", "\N{NO-BREAK SPACE}"),
        TLE.replace(" ", "\N{NO-BREAK SPACE}").encode("cp1252"),
        TLE.replace("-", "\N{MINUS SIGN}").encode("utf-16"),
        re.sub(r"\d\n", "\r\n\r\n", TLE),
        re.sub(" +", " ", TLE),
        "# From a catalogue\n0 VANGUARD 1\n  " + TLE,
    ],
    ids=range(6),
)
def test_a_tle_as_it_is_pasted_gives_the_state_of_the_sgp4_report(content):
    position = teme_km(content, "2000-06-28T00:50:19.733568")[0]
    assert distance(position, [-7154.03120202, -3783.17682504, -3536.19412294]) < 1e-6


def test_a_drag_term_with_a_long_exponent_is_tiny():
    text = (FILES / "long-exponent.tle").read_text()
    without_drag = sealed(text.replace("87000-10", " 00000+0"))
    assert 0 < distance(state(text, "2026-01-05"), state(without_drag, "2026-01-05")) < 1
    negative = sealed(text.replace(" 87000-10", "-87000-10"))
    assert 0 < distance(state(text, "2026-01-05"), state(negative, "2026-01-05")) < 2


def test_a_decayed_tle_is_refused_although_sgp4_gives_a_state_again_later():
    lines = (FILES / "decayed.tle").read_text().splitlines()
    assert Satrec.twoline2rv(*lines).sgp4(2460738.5, 0.0)[0] == 0
    with pytest.raises(sil.InputError, match="SGP4 reports decay at 2025-02-28"):
        opened("\n".join(lines), "2025-03-04")
    orbit = {"type": "tle", "line1": lines[0], "line2": lines[1]}
    settings = {"remove": ["orbit"], "orbit": orbit, "epoch_utc": "2025-03-04"}
    with pytest.raises(sil.InputError, match="SGP4 reports decay"):
        sil.run("leo-stationkeeping", settings=settings)


def catalogue(*entries):
    """Each has a name, a number, a day of 2000 and a node."""
    return "".join(
        f"{name}\n"
        + sealed(
            TLE.replace("00005", number).replace("00179", f"00{day}").replace("348.", f"{node}.")
        )
        for name, number, day, node in entries
    )


def test_one_of_many_objects_is_chosen_by_name_or_number():
    text = catalogue(
        ("ISS (ZARYA)", "25544", 179, 100), ("DEB", "A0123", 179, 200), ("DEB", "00007", 179, 300)
    )
    for wanted, node in (("iss  (zarya)", 100), ("100123", 200), ("a0123", 200), ("7", 300)):
        alone = catalogue(("", "00005", 179, node))
        assert np.array_equal(state(text, wanted=wanted), state(alone))
    assert np.array_equal(state(CSV, wanted="26200a"), state(CSV))
    for wanted, cause in {
        None: r'3 objects: "ISS \(ZARYA\)" \(25544\), .* with --object',
        "DEB": '2 objects are called "DEB"',
        "ISS": r'no object "ISS". Did you mean "ISS \(ZARYA\)"',
    }.items():
        with pytest.raises(sil.InputError, match=cause):
            opened(text, wanted=wanted)


def test_of_an_objects_history_the_nearest_set_serves_and_the_latest_by_default():
    entries = ("OBJECT A", "00005", 179, 100), ("NAMED", "00005", 189, 200)
    assert np.array_equal(state(catalogue(*entries)), state(catalogue(entries[1])))
    epoch = "2000-06-29"
    assert np.array_equal(state(catalogue(*entries), epoch), state(catalogue(entries[0]), epoch))


def as_xml(text):
    return NdmIo().to_string(NdmIo().from_string(text), NDMFileFormats.XML)


@pytest.mark.parametrize(
    "content",
    [
        OPM,
        as_xml(OPM),
        OPM.lower().replace(" [km]", "").replace(" = ", "\t=\t").encode("utf-16"),
        OPM.replace("-330.253529 [km]", "-330253.529 [m]"),
        OPM.replace("GPS", "TAI").replace("12:00:18.000", "12:00:37Z"),
    ],
    ids=range(5),
)
def test_an_opm_gives_its_state_in_its_frame_and_time_system(content):
    position, velocity = state(content)
    assert format_utc(opened(content).epoch_ns) == "2024-05-03T12:00:00"
    assert distance(position, [4e6, -5e6, 3e6]) < 0.05
    assert distance(velocity, [5000, 1000, -5500]) < 3e-4
    assert "mass and the areas in the OPM are not used" in notes(content)


def test_a_frame_of_another_date_is_that_of_its_own_epoch():
    inertial = OPM.replace("3.94817291", "4.4")
    of_2000 = inertial.replace("ITRF2014", "MOD\nREF_FRAME_EPOCH = 2000-01-01T11:59:08.816")
    assert distance(state(of_2000), state(inertial.replace("ITRF2014", "EME2000"))) < 1e-3


def kepler(seconds, eccentricity=0.01):
    axis_m = 6.9e6 / (1 - eccentricity)
    anomaly = np.sqrt(MU / axis_m**3) * seconds - 1.0
    return np.array(cartesian(Elements(axis_m, eccentricity, 1.0, 2.0, 3.0, anomaly)))


def segment(times_s, states, extra=""):
    rows = (
        f"{(NOON + timedelta(seconds=float(t))).isoformat()} "
        + " ".join(f"{number / 1e3:.9f}" for number in np.ravel(one))
        for t, one in zip(times_s, states, strict=True)
    )
    heading = OEM[OEM.index("META_START") : OEM.index("START_TIME")].replace("EME2000", "GCRF")
    return f"{heading}{extra}META_STOP\n" + "\n".join(rows) + "\n"


@settings(max_examples=40)
@given(st.floats(0, 1), st.sampled_from([10, 60, 180, 420]), st.sampled_from([0.01, 0.7]))
def test_an_oem_gives_keplers_orbit_at_any_time_within_its_span(share, step_s, eccentricity):
    times_s = step_s * np.arange(30)
    text = segment(times_s, [kepler(t, eccentricity) for t in times_s])
    seconds = round(share * times_s[-1], 3)
    epoch = NOON + timedelta(seconds=seconds)
    errors = np.linalg.norm(state(text, epoch) - kepler(seconds, eccentricity), axis=1)
    stated = re.search(r"up to about (\S+) m and (\S+) m/s", notes(text, epoch))
    assert all(errors < np.maximum(np.array(stated.groups() if stated else 0, float), [1.0, 1e-3]))
    assert step_s > 60 or errors[0] < 0.01


def test_just_after_a_point_the_velocity_is_judged_too():
    flags = {"--epoch": str(NOON), "--elements": "24400,0.73,7,0,0,350", "--gravity": "20x20"}
    rows = propagate(flags | {"--sun-moon": True, "--duration-s": 6000.0, "--every-s": 1.0})
    text = segment(rows[::600, 0], rows[::600, 1:])
    assert distance(state(text, NOON + timedelta(seconds=1))[1], rows[1, 4:]) < 1e-4


def test_points_half_an_hour_apart_are_joined_by_propagation():
    flags = {"--epoch": str(NOON), "--elements": "6900,0.001,51,0,0,0", "--gravity": "70x70"}
    rows = propagate(flags | {"--sun-moon": True, "--duration-s": 7200.0, "--every-s": 900.0})
    text = segment(rows[::2, 0], rows[::2, 1:])
    assert distance(state(text, NOON + timedelta(seconds=2700)).ravel(), rows[3, 1:]) < 0.01


@pytest.mark.parametrize(
    "content",
    [
        as_xml(OEM),
        OEM.lower().replace(" ", "\t").replace("\n", "\r\n\r\n").encode("utf-16"),
        re.sub(r"(?m)^2026-12-24(T.*)", r"2026-358\1 0.001 0.002 0.003", OEM),
        OEM + "COVARIANCE_START\nEPOCH = 2026-12-24T12:00:00\n1.0\n1.0 2.0\nCOVARIANCE_STOP\n",
    ],
    ids=range(4),
)
def test_an_oem_in_any_form_gives_the_same_state(content):
    assert format_utc(opened(content).epoch_ns) == "2026-12-24T12:00:00"
    assert np.array_equal(state(content, "2026-12-24T12:02:30"), state(OEM, "2026-12-24T12:02:30"))


@pytest.mark.parametrize("is_one_segment", [False, True])
def test_no_curve_is_laid_across_a_burn(is_one_segment):
    before, after = 60 * np.arange(11), 60 * np.arange(10, 21)
    parts = (before, list(map(kepler, before))), (after, [kepler(t, 0.02) for t in after])
    joined = segment([*before, *after], parts[0][1] + parts[1][1])
    text = joined if is_one_segment else "".join(segment(*part) for part in parts)
    for seconds, eccentricity in ((590, 0.01), (600, 0.02), (610, 0.02)):
        found = state(text, NOON + timedelta(seconds=seconds))
        assert distance(found, kepler(seconds, eccentricity)) < 0.01


USEABLE = OEM.replace("META_STOP", "USEABLE_START_TIME = 2026-12-24T12:02:00\nMETA_STOP")


@pytest.mark.parametrize(
    ("content", "epoch", "cause"),
    [
        ((FILES / "sgp4-xp.tle").read_text(), None, "orbit:1: .* type 4, so they are for SGP4-XP"),
        (XML.replace(">SGP4<", ">SGP4-XP<"), None, 'MEAN_ELEMENT_THEORY is "SGP4-XP"'),
        (JSON.replace('TYPE": 0', 'TYPE": 4'), None, "entry 1: .* for SGP4-XP"),
        (KVN + "MEAN_ELEMENT_THEORY = DSST", None, 'orbit:19: MEAN_ELEMENT_THEORY is "DSST"'),
        (XML.replace("TEME", "EME2000"), None, 'REF_FRAME is "EME2000", and only TEME'),
        (KVN.replace("BSTAR", "BTERM"), None, "the OMM has no BSTAR"),
        (KVN.replace(".001", "1.2"), None, "orbit:6: ECCENTRICITY must be from 0"),
        (KVN + "BSTAR = 0.2", None, "orbit:19: BSTAR is stated already, at .*orbit:16"),
        (CSV.replace("97.4", "97,4"), None, "orbit:2: it has 18 cells, and the headings 17"),
        (CSV, "2027-02-01", "38 days from the epoch, and are trusted for 30. Leave out --epoch"),
        (CSV.replace("T12:00:00.000000", " 12:00"), None, "has no seconds"),
        (TLE.replace("34.2682", "4.2682"), None, "orbit:2: .* checksum"),
        (TLE.splitlines()[0], None, "orbit:1: line 1 of a TLE has no line 2"),
        (OPM, "2024-05-03T12:00:18", "a state only at its own epoch, 2024-05-03T12:00:00 UTC"),
        (OPM.replace("EARTH", "MARS"), None, 'orbit:8: CENTER_NAME is "MARS"'),
        (OPM.replace("ITRF2014", "RTN"), None, 'orbit:9: REF_FRAME is "RTN"'),
        (OPM.replace("GPS", "MET"), None, 'TIME_SYSTEM is "MET"'),
        (OPM.replace("TIME_SYSTEM", "COMMENT"), None, "the OPM has no TIME_SYSTEM"),
        (OPM.replace("[km]", "[ft]"), None, 'X must be in km or m, not "ft"'),
        (OPM.replace("[km]", "[m]"), None, "orbit: the position is 7071 m from"),
        (OPM.replace("OPM", "CDM"), None, "this is a CCSDS CDM"),
        (OEM, "2026-12-24T12:07:01", "no state at .* covers 2026-12-24T12:00:00 to .*12:07:00"),
        (USEABLE, "2026-12-24T12:01:00", "covers 2026-12-24T12:02:00"),
        (OEM[:-30], None, "orbit:23: expected a time and 6 or 9 numbers"),
        (OEM.replace("-24T12:07:00 ", "-31T12:07:00 "), "2026-12-27", "too far apart"),
        ("[" * 200_000, None, "nested too deeply"),
        ("<ndm>" * 200_000, None, "nested too deeply"),
        (KVN + "A" * 400_000 + " = 1", None, "orbit:19: expected KEYWORD = VALUE"),
        ("No GP data found", None, "no orbit was found in it"),
    ],
    ids=range(29),
)
def test_what_would_give_a_wrong_orbit_is_refused_at_its_place(content, epoch, cause):
    with pytest.raises(sil.InputError, match=cause):
        opened(content, epoch)
