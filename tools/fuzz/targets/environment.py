"""What a user gives the truth model: weather, gravity, orbits and dates, and text in general."""

from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import numpy as np
from fuzzer import Target

from sil import InputError
from sil.environment.icgem import read_icgem
from sil.environment.settings import AtmosphereSpec
from sil.environment.space_weather import RecordedWeather
from sil.environment.timescales import format_utc, parse_utc
from sil.environment.weather_file import read_weather
from sil.files.textfile import read_text
from sil.running.propagation import from_flags

_REFERENCE = Path(__file__).parents[3] / "tests" / "reference"
_FILE = Path("mutant")
_STORM_MJD = 52941.0
_FIELD = b"""begin_of_head
earth_gravity_constant 0.3986004415E+15
radius 0.63781363D+07
errors formal
norm %s
tide_system tide_free
end_of_head
gfc 2 1 1e-9 2e-9 0 0
gfc 2 2 2.4e-6 -1.4e-6 0 0
gfc 3 0 9.6e-7 0 0 0
"""
_TERMS_1 = b"gfct 2 0 -4.8e-4 0 0 0 20050101\ntrnd 2 0 1e-11 0 0 0\nacos 2 0 2e-11 0 0 0 0.5\n"
_TERMS_2 = b"""gfct 2 0 -1e-3 0 0 0 19500101.0000 20050101.0000
gfct 2 0 -1e-3 0 0 0 20050101.0000 20500101.1230
asin 2 0 3e-9 0 0 0 20050101.0000 20500101.1230 1
"""
_TLE = b"""VANGUARD 1
1 00005U 58002B   00179.78495062  .00000023  00000-0  28098-4 0  4753
2 00005  34.2682 348.7242 1859667 331.7664  19.3264 10.82419157413667
"""
_MSAFE = b"""TIME 95.0% 50% 5.0% 95.0% 50% 5.0%
2003.7503 OCT 140.4 131.3 118.7 26.4 21.9 15.2
2003.8337 NOV 137.3 128.4 116.5 25.0 20.1 -0.9
2003.9170 DEC 134.8 125.5 109.4 24.8 19.2 14.7
"""
_FLAGS = [
    b"--state 6778e3,0,0,0,7000,3200\n--gravity 8x4\n",
    b"--elements 7200,0.01,98,30,40,50\n",
    b"--mean-elements 6778,0.001,51.6,40,0,20\n",
]
_DATES = [
    b"2010-03-21",
    b"2016-12-31T23:59:60.5Z",
    b"1972/1/1 0:00 -01:30",
    b"2099.12.31 23:00:00,123456789 +01",
    b"2024-124T12:00:00Z",
    b"A.D. 2024-May-03 12:00:00.0000 TDB",
    b"3 May 2024 1:00 PM",
    b"JD 2460434.25 TT",
]


def _weather_seeds(suffix: str) -> list[bytes]:
    return [(_REFERENCE / f"celestrak_2003.{suffix}").read_bytes()]


def _check_weather(data: bytes) -> None:
    _FILE.write_bytes(data)
    with suppress(InputError):
        assert all(a.mjd < b.mjd for a, b in pairwise(read_weather(_FILE)))
        spec = AtmosphereSpec(model="nrlmsise00", weather_file=str(_FILE))
        weather = RecordedWeather(spec, _STORM_MJD, _STORM_MJD + 4)
        indices = weather.at(_STORM_MJD + np.arange(0, 4, 0.3))
        assert all(np.isfinite(index).all() and index.min() >= 0 for index in indices)
        assert indices.f107.min() >= 40, "a flux that no file may state"


def _field_seeds() -> list[bytes]:
    return [_FIELD % b"fully_normalized" + _TERMS_1, _FIELD % b"unnormalized" + _TERMS_2]


def _check_field(data: bytes) -> None:
    _FILE.write_bytes(data)
    with suppress(InputError):
        assert np.isfinite(read_icgem(_FILE, 2, parse_utc("2010-01-01")).coefficients).all()


def _check_orbit(flags: dict[str, str]) -> None:
    try:
        propagation = from_flags({"--duration-s": 60.0, **flags})
    except InputError:
        return
    assert np.isfinite(propagation.orbit.state(propagation.epoch_ns)).all()


def _repair_tle(data: bytes) -> bytes:
    def sealed(line: bytes) -> bytes:
        body = line[:68].ljust(68)
        checksum = sum(mark - ord("0") for mark in body if mark in b"0123456789") + body.count(b"-")
        return body + b"%d" % (checksum % 10)

    lines = data.split(b"\n")
    return b"\n".join(sealed(line) if line[:2] in (b"1 ", b"2 ") else line for line in lines)


def _check_orbit_file(data: bytes) -> None:
    _FILE.write_bytes(data)
    _check_orbit({"--orbit-file": str(_FILE)})


def _message_seeds() -> list[bytes]:
    files = sorted((_REFERENCE.parent / "files").glob("o[mpe]m.*"))
    return [path.read_bytes() for path in files]


def _check_message(data: bytes) -> None:
    _check_orbit_file(data)
    _check_orbit({"--orbit-file": str(_FILE), "--epoch": "2026-12-24T12:02:30"})


def _check_flags(data: bytes) -> None:
    pairs = (line.partition(" ") for line in data.decode(errors="replace").split("\n"))
    known = ("--state", "--elements", "--mean-elements", "--gravity")
    _check_orbit({"--epoch": "2010-03-21"} | {f: value for f, _, value in pairs if f in known})


def _check_date(data: bytes) -> None:
    try:
        time_ns = parse_utc(data.decode(errors="replace"))
    except ValueError:
        return
    assert parse_utc(format_utc(time_ns)) == time_ns


def _text_seeds() -> list[bytes]:
    text = "format = 1\r\n# F\N{LATIN SMALL LETTER O WITH DIAERESIS}rste\r\x1a"
    return [text.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")]


def _check_text(data: bytes) -> None:
    _FILE.write_bytes(data)
    with suppress(InputError):
        text = read_text(_FILE, 1000)
        assert len(text.encode()) <= 3000
        assert not {"\r", "\0"} & set(text)


TARGETS = {
    "weather_text": Target(lambda: _weather_seeds("txt"), _check_weather),
    "weather_csv": Target(lambda: _weather_seeds("csv"), _check_weather),
    "weather_msafe": Target(lambda: [_MSAFE], _check_weather),
    "icgem": Target(_field_seeds, _check_field),
    "tle": Target(lambda: [_TLE], _check_orbit_file, _repair_tle),
    "orbit_message": Target(_message_seeds, _check_message),
    "orbit_flags": Target(lambda: _FLAGS, _check_flags),
    "utc": Target(lambda: _DATES, _check_date),
    "text_file": Target(_text_seeds, _check_text),
}
