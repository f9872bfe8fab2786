"""The truth model against each reference file. The tests judge these; tools/validate.py lists them.

A comparison takes one case and yields (what is compared, the difference, the tolerance).
"""

import os
from importlib.util import find_spec
from pathlib import Path

import erfa
import numpy as np

import reference
from sil.environment import atmosphere, eckstein_hechler, elements, ephemeris, magnetic, sky
from sil.environment.constants import EARTH_MU, EARTH_RADIUS
from sil.environment.forces import Areas, accelerations, earth_axes, raise_tides
from sil.environment.frames import gcrf_state
from sil.environment.gravity import egm96
from sil.environment.harmonics import potential_gradient, prepare_terms
from sil.environment.sky_table import tabulate_sky
from sil.environment.solar_radiation import lit_fraction, radiation_pressure
from sil.environment.space_weather import Indices
from sil.environment.timescales import format_utc, parse_utc, tt_julian_date, utc_mjd
from sil.numerics.kernels import compiled
from sil.running.propagation import from_flags

TRAJECTORIES = ["sso228", "leo400", "leo450", "sso800", "eccentric", "equatorial", "geo"]
DE421 = Path(find_spec("skyfield_data").origin).parent / "data" / "de421.bsp"
# Its terms do not allow a copy here.
GRACE_FO = Path(
    os.environ.get("STATIONKEEP_GRACE_FO")
    or Path(__file__).parents[3] / "shared" / "reference" / "real_gracefo.json"
)
# Each table is read between two of its rows, as the loop reads it.
_BETWEEN_ROWS_S = 1.37 * sky.SPACING_S


def _apart(a, b):
    return float(np.linalg.norm(np.subtract(a, b), axis=-1).max())


def _earlier_ns(epoch_utc):
    return parse_utc(epoch_utc) - round(1e9 * _BETWEEN_ROWS_S)


def _sky_at(epoch_utc, source=ephemeris.analytic):
    table = tabulate_sky(_earlier_ns(epoch_utc), sky.SPACING_S * np.arange(4), source)
    return table, sky.sky_knots(table, 0.0, _BETWEEN_ROWS_S)


def gravity(case):
    terms = prepare_terms(egm96(case["degree"], case["order"]))
    position = tuple(map(float, case["r_itrf_m"]))
    total = compiled(potential_gradient)(terms, case["degree"], EARTH_MU, EARTH_RADIUS, position)
    yield "Gravity to 120x120, m/s²", _apart(total, case["a_total_m_s2"]), case["tolerance_m_s2"]


def frames(case):
    tolerance, time_ns = case["tolerance"], parse_utc(case["epoch_utc"])
    days = np.subtract(tt_julian_date(time_ns), case["tt_julian_date_parts"]).sum()
    yield "Terrestrial Time, s", 86400 * abs(days), 1e-9

    axes = np.array(sky.itrf_from_gcrf(*_sky_at(case["epoch_utc"]), _BETWEEN_ROWS_S))
    yield (
        "GCRF to ITRF, matrix",
        np.abs(axes - case["gcrf_to_itrf"]).max(),
        tolerance["matrix_own_eop"],
    )
    yield "GCRF to ITRF, m", _apart(axes @ case["r_gcrf_m"], case["r_itrf_m"]), tolerance["r_m"]
    position, velocity = gcrf_state("itrf", time_ns, (case["r_itrf_m"], case["v_itrf_m_s"]))
    yield "ITRF to GCRF, m", _apart(position, case["r_gcrf_m"]), tolerance["r_m"]
    yield "ITRF to GCRF, m/s", _apart(velocity, case["v_gcrf_m_s"]), tolerance["v_m_s"]

    tt = case["tt_julian_date_parts"]
    x, y, s = erfa.xys06a(*tt)
    angle = erfa.era00(tt[0], tt[1] + (case["ut1_minus_tai_s"] - 32.184) / 86400)
    row = [x + case["dx_rad"], y + case["dy_rad"], angle - s + erfa.sp00(*tt)]
    table = np.tile([*row, case["xp_rad"], case["yp_rad"]], (4, 1))
    given = np.array(sky.itrf_from_gcrf(table, sky.sky_knots(table, 0.0, 0.0), 0.0))
    error = np.abs(given - case["gcrf_to_itrf"]).max()
    yield "GCRF to ITRF, matrix, given the case's orientation", error, tolerance["matrix_given_eop"]

    place = atmosphere.places(np.array([case["r_itrf_m"]]), np.ones((1, 3)), np.zeros(1))
    geodetic = case["wgs84_lon_rad"], case["wgs84_lat_rad"], case["wgs84_height_m"]
    error = _apart(np.ravel(place[:3]) * [7e6, 7e6, 1], np.multiply(geodetic, [7e6, 7e6, 1]))
    yield "Geodetic coordinates, m", error, tolerance["geodetic_from_r_itrf_m"]


def sun_moon(case):
    sources = {"analytic": ephemeris.analytic, "jpl": ephemeris.from_kernel(DE421)}
    for (kind, source), label in zip(sources.items(), ("ERFA's series", "DE421"), strict=True):
        for name, body in (("sun", sky.SUN), ("moon", sky.MOON)):
            position = sky.body_position(*_sky_at(case["epoch_utc"], source), body)
            error = _apart(position, case[f"{name}_gcrf_m"])
            yield (
                f"{name.capitalize()} from {label}, m",
                error,
                case["tolerance_m"][f"{name}_{kind}"],
            )


def _density(model, case, hour_angle=0.0, declination=0.0):
    mjd = utc_mjd(parse_utc(case["epoch_utc"]))
    place = case["lon_rad"], case["lat_rad"], case["height_m"], mjd
    places = atmosphere.Places(*np.array([[*place, case["lon_rad"] - hour_angle, declination]]).T)
    indices = np.array([[case["f107"], case["f107a"], case.get("kp", 0.0)]]).T
    return np.exp(model(places, Indices(*indices, np.full((1, 7), case.get("ap", 0.0))))[0, 0])


def nrlmsise00(case):
    error = abs(_density(atmosphere.nrlmsise00, case) / case["density_kg_m3"] - 1)
    yield "NRLMSISE-00, relative", error, case["tolerance_rel"]


def jacchia71(case):
    density = _density(
        atmosphere.jacchia71, case, case["sun_hour_angle_rad"], case["sun_declination_rad"]
    )
    for source, label in {"j71": "its equations", "gmat_jr": "GMAT's Jacchia-Roberts"}.items():
        error = abs(density / case[f"density_{source}_kg_m3"] - 1)
        yield f"Jacchia 1971 against {label}, relative", error, case["tolerance_rel"][source]


def igrf(case):
    terms = prepare_terms(magnetic.igrf(parse_utc(case["epoch_utc"]), case["degree"]))
    field = magnetic.magnetic_field(terms, case["degree"], case["r_itrf_m"])
    yield "IGRF-14, T", _apart(field, case["b_itrf_T"]), case["tolerance_T"]


def tides(case):
    """Through the whole force model: the difference that each tide makes to the acceleration."""
    position, flags = (
        np.array(case["r_gcrf_m"]),
        {"--elements": "7000,0,0,0,0,0", "--duration-s": 1},
    )
    flags["--epoch"] = format_utc(_earlier_ns(case["epoch_utc"]))

    def acceleration(more):
        world = from_flags(flags | more).world()
        world.look_ahead(_BETWEEN_ROWS_S, position, position)
        arguments = tuple(position), (0.0, 0.0, 0.0)
        raise_tides(world.forces, _BETWEEN_ROWS_S)
        total = accelerations(world.forces, Areas(0.0, 0.0), _BETWEEN_ROWS_S, *arguments)[0]
        return np.array(earth_axes(world.forces, _BETWEEN_ROWS_S)) @ total

    for name, expected in case["a_itrf_m_s2"].items():
        kind, _, size = name.partition("_")
        flag = {f"--{kind}-tides": size if kind == "solid" else int(size)}
        error = _apart(acceleration(flag) - acceleration({}), expected) / np.linalg.norm(expected)
        yield f"Tides, {kind} {size}, relative", error, case["tolerance_rel"]


def shadow_srp(case):
    body = reference.load("shadow_srp")
    position, sun, tolerance = case["r_gcrf_m"], case["sun_gcrf_m"], case["tolerance"]
    error = abs(lit_fraction(position, sun) - case["lit_fraction"])
    yield "Lit share of the Sun", error, tolerance["lit_fraction"]
    per_kg = body["cr"] * body["area_m2"] / body["mass_kg"]
    error = _apart(per_kg * np.array(radiation_pressure(position, sun)), case["a_srp_gcrf_m_s2"])
    yield "Radiation pressure, m/s²", error, tolerance["a_m_s2"]


def mean_elements(case):
    for name, theory in {"brouwer_lyddane": elements, "eckstein_hechler": eckstein_hechler}.items():
        if name in case:
            state = elements.cartesian(
                theory.osculating_from_mean(elements.Elements(*case["mean"]))
            )
            limit_m = case[name]["tolerance"]["same_formulas_position_m"]
            label = name.title().replace("_", "-")
            yield f"{label}, m", _apart(state[0], case[name]["state"][:3]), limit_m
            yield f"{label}, m/s", _apart(state[1], case[name]["state"][3:]), 2e-3 * limit_m


POINTS = [gravity, frames, sun_moon, nrlmsise00, jacchia71, igrf, tides, shadow_srp, mean_elements]


def flags_for(epoch_utc, first_row, spacecraft, forces, duration_s, every_s):
    """The flags of `sil propagate` that fly a reference trajectory."""
    drag = forces["drag"] or {}
    return {
        "--epoch": epoch_utc,
        "--state": ",".join(map(repr, first_row[1:])),
        "--duration-s": duration_s,
        "--every-s": every_s,
        "--gravity": f"{forces['gravity_degree']}x{forces['gravity_order']}",
        "--sun-moon": forces["sun_moon"],
        "--srp": forces["srp"],
        "--solid-tides": forces["solid_tides"],
        "--ocean-tides": forces["ocean_tides_degree"],
        "--atmosphere": "nrlmsise00" if drag else None,
        **{f"--{name}": drag.get(name) for name in ("f107", "f107a", "ap")},
        **{f"--{name.replace('_', '-')}": value for name, value in spacecraft.items()},
    }


def propagate(flags):
    propagation = from_flags(flags)
    return np.concatenate(list(propagation.blocks(propagation.world())))


def trajectory_flags(orbit, case_id):
    header, case = reference.trajectory(f"traj_{orbit}", case_id)
    rows = case["states"]
    timing = rows[-1][0], rows[1][0]
    first = [0.0, *header["r0_m"], *header["v0_m_s"]]
    return flags_for(
        header["epoch_utc"], first, header["spacecraft"], case["forces"], *timing
    ), case


def trajectory(orbit, case_id):
    flags, case = trajectory_flags(orbit, case_id)
    ours, theirs = propagate(flags), np.array(case["states"])
    yield "m", _apart(ours[:, 1:4], theirs[:, 1:4]), case["tolerance"]["position_m"]
    yield "m/s", _apart(ours[:, 4:], theirs[:, 4:]), case["tolerance"]["velocity_m_s"]


def coasting_cases():
    """Every trajectory but the one with thrust, which only the closed loop can fly."""
    return [
        (orbit, case["id"])
        for orbit in TRAJECTORIES
        for case in reference.cases(f"traj_{orbit}")
        if "thrust" not in case["forces"]
    ]


def grace_fo(data, run):
    """The greatest miss of the real orbit in 90 minutes and in the day, over every minute."""
    real, craft = np.array(data["grace_c_gcrf"]), data["orekit_prediction"]["spacecraft"]
    flags = flags_for(data["epoch_utc"], real[0].tolist(), craft, run["forces"], real[-1, 0], 60.0)
    misses = np.linalg.norm(propagate(flags)[:, 1:4] - real[:, 1:4], axis=1)
    return misses[real[:, 0] <= 5400].max(), misses.max()
