"""A user's gravity field and ephemeris."""

from pathlib import Path

import numpy as np
import pytest
import reference
from flights import BARE, distance
from reference.comparisons import DE421, propagate, trajectory_flags

import sil
from sil.environment.gravity import egm96
from sil.environment.harmonics import degrees_and_orders
from sil.environment.icgem import read_icgem
from sil.environment.timescales import parse_utc
from sil.loading.loader import load
from sil.loading.writer import write_copy

EPOCH_NS = parse_utc("2010-01-01")
HEADER = """A model, with a word on its radius of convergence.
product_type            gravity_field
earth_gravity_constant  0.3986004415E+15
radius                  0.6378136300E+07
errors                  formal
tide_system             tide_free
end_of_head ===========
"""
DEGREE_2 = "gfc 2 0 -4.8e-4 0 0 0\ngfc 2 1 1e-9 2e-9 0 0\ngfc 2 2 2.4e-6 -1.4e-6 0 0\n"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(text, degree=2, encoding="utf-8"):
    Path("field.gfc").write_bytes(text.encode(encoding))
    return read_icgem(Path("field.gfc"), degree, EPOCH_NS)


def write_egm96(path, degree, *, radius=6378136.3, mu=3.986004415e14, tide="tide_free", c20=0.0):
    """The same field, under other constants."""
    rows = egm96(degree, degree).copy()
    rows[3, 0] += c20
    degrees, orders = degrees_and_orders(degree)
    rows *= (3.986004415e14 / mu * (6378136.3 / radius) ** degrees)[:, None]
    terms = zip(degrees, orders, *rows.T, strict=True)
    lines = [f"gfc {n} {m} {c:.16e} {s:.16e}" for n, m, c, s in terms]
    header = f"gravity_constant {mu}\nradius {radius}\nerrors no\ntide_system {tide}\nend_of_head\n"
    Path(path).write_text(header + "\n".join(lines))


def test_a_file_with_its_own_constants_flies_orekits_trajectory():
    write_egm96("field.gfc", 24, radius=6378000.0, mu=3.986e14)
    flags, case = trajectory_flags("leo400", "gravity24")
    rows = propagate(flags | {"--gravity-file": "field.gfc"})
    assert (
        distance(rows[:, 1:4], np.array(case["states"])[:, 1:4]) < case["tolerance"]["position_m"]
    )


def test_a_zero_tide_field_does_not_count_the_permanent_tide_twice():
    write_egm96("field.gfc", 70, tide="zero tide", c20=-4.2007e-9)  # IERS 2010, section 6.2.2.
    flags, case = trajectory_flags("leo400", "solid_tides")
    rows = propagate(flags | {"--gravity-file": "field.gfc"})
    assert (
        distance(rows[:, 1:4], np.array(case["states"])[:, 1:4]) < case["tolerance"]["position_m"]
    )


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig", "cp1252"])
def test_encodings_fortran_exponents_and_letter_case_make_no_difference(encoding):
    text = (
        ("Förste et al.\n" + HEADER + DEGREE_2.replace("e-", "D-"))
        .upper()
        .replace("\n", "\r\n\r\n")
    )
    field = read(text, encoding=encoding)
    assert (field.mu, field.radius) == (3.986004415e14, 6378136.3)
    expected = [[1, 0], [0, 0], [0, 0], [-4.8e-4, 0], [1e-9, 2e-9], [2.4e-6, -1.4e-6]]
    assert field.coefficients.tolist() == expected


def test_unnormalised_coefficients_are_normalised():
    terms = "gfc 2 0 -1.08262668355e-3 0\ngfc 2 1 0 0\ngfc 2 2 1.57446037456e-6 0\n"
    field = read(HEADER.replace("errors ", "norm unnormalized\nerrors ") + terms)
    assert field.coefficients[[3, 5], 0] == pytest.approx([-4.84165371736e-4, 2.43914352398e-6])


def test_terms_that_vary_in_time_take_their_value_at_the_epoch():
    years = 1826 / 365.25
    expected = (
        -4.8e-4
        + 1e-11 * years
        + 2e-11 * np.cos(4 * np.pi * years)
        + 3e-9 * np.sin(2 * np.pi * years)
    )
    first = "gfct 2 0 -4.8e-4 0 0 0 20050101\ntrnd 2 0 1e-11 0 0 0\n"
    first += "acos 2 0 2e-11 0 0 0 0.5\nasin 2 0 3e-9 0 0 0 1.0\n"
    old, now = "19500101.0000 20050101.0000", "20050101.0000 20500101.0000"
    second = f"gfct 2 0 -1 0 0 0 {old}\ntrnd 2 0 1 0 0 0 {old}\ngfct 2 0 -4.8e-4 0 0 0 {now}\n"
    second += (
        f"trnd 2 0 1e-11 0 0 0 {now}\nacos 2 0 2e-11 0 0 0 {now} 0.5\nasin 2 0 3e-9 0 0 0 {now} 1\n"
    )
    for terms in (first, second):
        field = read(HEADER + terms + DEGREE_2.partition("\n")[2])
        assert field.coefficients[3, 0] == pytest.approx(expected, abs=1e-17)


@pytest.mark.parametrize(
    ("text", "degree", "complaint"),
    [
        (HEADER + DEGREE_2, 3, "no coefficient of degree 3, order 0, and degree 3 was asked for"),
        (HEADER + DEGREE_2.replace("2e-9", "two"), 2, 'field.gfc:9: "two" is not a number'),
        (HEADER + DEGREE_2.replace("2e-9", "nan"), 2, 'field.gfc:9: "nan" is not finite'),
        (HEADER + DEGREE_2 + DEGREE_2, 2, "field.gfc:11: degree 2, order 0 is given twice"),
        (HEADER + DEGREE_2[:-20], 2, "field.gfc:10: expected a line like"),
        (HEADER.replace("E+07", "E+04") + DEGREE_2, 2, "field.gfc:4: radius .* in SI units"),
        (HEADER.replace("tide_free", "high") + DEGREE_2, 2, 'field.gfc:6: tide_system is "high"'),
        (DEGREE_2, 2, "no end_of_head"),
        (HEADER + "gfct 2 0 0 0 0 0 20050199999999999", 2, "field.gfc:8: .* is not a date"),
        (HEADER + DEGREE_2.replace("2e-9", "1e308"), 2, "field.gfc:9: .* too large"),
    ],
    ids=range(10),
)
def test_a_bad_gravity_file_is_refused_by_line(text, degree, complaint):
    with pytest.raises(sil.InputError, match=complaint):
        read(text, degree)


def test_a_path_in_a_scenario_is_from_that_file_and_survives_copying():
    Path("models").mkdir()
    write_egm96("models/field.gfc", 4, c20=1e-6)
    text = f"format = 1\nextends = '{BARE}'\n[environment]\n"
    text += "gravity_degree = 4\ngravity_file = 'field.gfc'"
    Path("models/mine.toml").write_text(text)
    write_copy("models/mine.toml", Path("copy.toml"))
    assert load("copy.toml").scenario.environment.gravity_file == str(
        Path("models/field.gfc").absolute()
    )
    mine = sil.run("models/mine.toml", out="run").topic("truth.state")
    assert sil.run("run/scenario.toml").topic("truth.state").tobytes() == mine.tobytes()
    shipped = sil.run("models/mine.toml", settings={"environment.gravity_file": ""})
    assert distance(shipped.topic("truth.state")["position_m"], mine["position_m"]) > 10


def test_a_jpl_kernel_brings_a_week_at_geo_to_centimetres():
    flags, case = trajectory_flags("geo", "sun_moon")
    rows = propagate(flags | {"--ephemeris-file": str(DE421)})
    assert distance(rows[:, 1:4], np.array(case["states"])[:, 1:4]) < 0.05


@pytest.mark.parametrize(
    ("file", "epoch", "complaint"),
    [
        (DE421, "2060-01-01", "covers 1899-07-29 to 2053-10-09, and the run needs 2059-12-31"),
        ("absent.bsp", "2010-01-01", "cannot be read"),
        (reference.__file__, "2010-01-01", "not a whole JPL ephemeris"),
        ("cut.bsp", "2010-01-01", "not a whole JPL ephemeris"),
    ],
)
def test_a_kernel_that_cannot_serve_is_refused(file, epoch, complaint):
    Path("cut.bsp").write_bytes(DE421.read_bytes()[:100_000])
    with pytest.raises(sil.InputError, match=complaint):
        sil.run(BARE, settings={"epoch_utc": epoch, "environment.ephemeris_file": file})
