import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from flights import MU, distance
from reference.comparisons import propagate, trajectory_flags

import sil
from sil.running.propagation import from_flags
from sil.running.runner import COMPILING

SIL = str(Path(sys.executable).parent / "sil")
START = {"--epoch": "2024-05-03", "--elements": "6778,0,51.6,0,0,0", "--duration-s": 600.0}
CRAFT = {"--mass-kg": 100.0, "--area-m2": 1.0, "--cd": 2.2}


def arguments(flags):
    words = [
        f if v is True else f"{f}={v}" for f, v in flags.items() if v is not None and v is not False
    ]
    return [SIL, "propagate", *words]


def command(flags):
    done = subprocess.run(arguments(flags), capture_output=True, text=True, timeout=300)
    assert "Traceback" not in done.stderr
    return done


def table(done):
    assert done.stdout.startswith("t_s,x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s\n")
    return np.loadtxt(io.StringIO(done.stdout), delimiter=",", skiprows=1, ndmin=2)


def test_with_every_force_named_it_prints_orekits_trajectory():
    flags, case = trajectory_flags("sso800", "drag")
    done, expected = command(flags), np.array(case["states"])
    assert done.returncode == 0
    assert np.array_equal(table(done)[:, 0], expected[:, 0])
    assert distance(table(done)[:, 1:4], expected[:, 1:4]) < case["tolerance"]["position_m"]


@pytest.mark.parametrize(
    ("duration_s", "every_s", "count"),
    [(100.0, 30.0, 5), (0.3, 0.1, 4), (0.0, 60.0, 1), (9000.0, 2.0, 4501)],
)
def test_with_no_force_named_the_orbit_is_keplers_and_the_last_row_is_the_end(
    duration_s, every_s, count
):
    rows = propagate(
        START | {"--elements": "7000,0,0,0,0,0", "--duration-s": duration_s, "--every-s": every_s}
    )
    angle = np.sqrt(MU / 7e6**3) * rows[:, 0]
    assert (len(rows), rows[-1, 0]) == (count, duration_s)
    assert distance(rows[:, 1:3], 7e6 * np.column_stack([np.cos(angle), np.sin(angle)])) < 1e-4


def test_the_default_steps_are_converged_at_degree_120():
    flags = START | {"--elements": "6600,0.001,96,0,0,0", "--gravity": "120x120"}
    flags |= {"--duration-s": 43200.0, "--every-s": 43200.0}
    assert distance(propagate(flags), propagate(flags | {"--step-scale": 0.5})) < 2e-3


def test_a_tle_whose_mean_motion_is_nan_is_refused(tmp_path):
    (tmp_path / "one.tle").write_text(
        "1 00005U 58002B   00179.78495062  .00000023  00000-0  28098-4 0  4753\n"
        "2 00005  34.2682 348.7242 1859667 331.7664  19.3264 nan             9\n"
    )
    with pytest.raises(sil.InputError, match="no finite state"):
        from_flags({"--tle": str(tmp_path / "one.tle"), "--duration-s": 60.0})


def test_a_tle_file_brings_its_own_epoch(tmp_path):
    (tmp_path / "one.tle").write_text(
        "VANGUARD 1\r\n"
        "1 00005U 58002B   00179.78495062  .00000023  00000-0  28098-4 0  4753 \r\n"
        "2 00005  34.2682 348.7242 1859667 331.7664  19.3264 10.82419157413667\r\n"
    )
    flags = {
        "--tle": tmp_path / "one.tle",
        "--duration-s": 21600,
        "--every-s": 21600,
        "--gravity": "4x0",
    }
    radii = np.linalg.norm(table(command(flags))[:, 1:4], axis=1)
    assert radii[0] == pytest.approx(
        np.linalg.norm([7022465.29266, -1400082.96755, 39.95155]), abs=0.01
    )
    assert len(radii) == 2


def test_without_indices_the_history_is_used():
    flags = START | CRAFT | {"--atmosphere": "nrlmsise00", "--epoch": "2003-10-30"}
    same = {"--f107": 291.7, "--f107a": 146.5, "--ap": 191.0}
    assert distance(propagate(flags), propagate(flags | same)) < 1e-6
    assert distance(propagate(flags), propagate(flags | same | {"--ap": 4.0})) > 0.01


def test_a_re_entry_prints_the_rows_before_it_and_exits_with_3():
    flags = {
        "--elements": "6528,0,51.6,0,0,0",
        "--duration-s": 864000,
        "--atmosphere": "nrlmsise00",
    }
    done = command(START | CRAFT | flags)
    assert done.returncode == 3
    assert "UTC: the orbit fell below a height of 90 km" in done.stderr
    assert 1000 < table(done)[-1, 0] < 86400


def test_a_fallback_is_stated_on_standard_error():
    done = command(START | {"--epoch": "2090-01-01"})
    assert "The Earth orientation table covers" in done.stderr
    assert len(table(done)) == 11


def test_a_closed_pipe_ends_it_quietly():
    flags = arguments(START | {"--duration-s": 86400, "--every-s": 1})
    with subprocess.Popen(flags, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read().removeprefix(COMPILING.encode() + b"\n") == b""
    assert process.returncode == 141


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ({"--elements": None}, "exactly one of --state"),
        ({"--epoch": None}, "--epoch is needed"),
        ({"--epoch": "5/3/2024"}, "--epoch 5/3/2024: .*ambiguous"),
        ({"--object": "ISS"}, "--object needs --orbit-file"),
        ({"--frame": "B1950"}, "--frame B1950: must be 'gcrf', 'eme2000'"),
        ({"--elements": None, "--tle": "a.tle", "--frame": "tod"}, "names its own frame"),
        ({"--elements": None, "--orbit-file": "nowhere.oem"}, "nowhere.oem: cannot be read"),
        ({"--weather-percentile": 95}, "--weather-percentile needs --weather-file"),
        ({"--elements": "1,2,3"}, "expected six numbers"),
        ({"--elements": "7000,0,200,0,0,0"}, "inclination_deg must be at most 180"),
        (
            {"--elements": None, "--state": "7e6,0,0,0,nan,0"},
            "--state .*velocity_m_s must be finite",
        ),
        ({"--gravity": "200x200"}, "--gravity 200x200: must be at most 120"),
        ({"--gravity": "4x8"}, "--gravity 4x8: gravity_order \\(8\\) is above"),
        ({"--gravity": "full"}, "like 70x70"),
        ({"--solid-tides": "yes"}, "--solid-tides yes: must be 'none', 'step1' or"),
        ({"--ocean-tides": 50}, "--ocean-tides 50: must be at most 30"),
        ({"--srp": True, **CRAFT}, "--srp needs --cr"),
        ({"--atmosphere": "msis2", **CRAFT}, "--atmosphere msis2: must be"),
        ({"--atmosphere": "jacchia71", "--f107": 150.0, **CRAFT}, "--f107 needs --f107a and --ap"),
        ({"--every-s": 0.0}, "--every-s 0.0: must be at least"),
        ({"--every-s": 1e-5}, "more than 10,000,000 rows"),
    ],
)
def test_a_bad_flag_is_named(flags, complaint):
    with pytest.raises(sil.InputError, match=complaint):
        from_flags(START | flags)


def test_bad_input_exits_with_2_and_prints_no_table():
    done = command(START | CRAFT | {"--atmosphere": "nrlmsise00", "--epoch": "2050-01-01"})
    assert (done.returncode, done.stdout) == (2, "")
    assert "The shipped space weather history covers" in done.stderr
