"""Plain CMake builds on this machine: the unit tests, the installed library, the sanitizers."""

import re
import subprocess

import pytest
from flights import EVENTFUL
from nodes import ROOT, cmake_build, needs, parameter_file, running

import sil

pytestmark = [needs("cmake"), pytest.mark.long]


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return cmake_build(ROOT, tmp_path_factory.mktemp("plain") / "build", "-DSTATIONKEEP_TESTS=ON")


@pytest.fixture(scope="module")
def sanitized(tmp_path_factory):
    options = "-DSTATIONKEEP_TESTS=ON", "-DSTATIONKEEP_SANITIZE=ON", "-DCMAKE_BUILD_TYPE=None"
    return cmake_build(ROOT, tmp_path_factory.mktemp("sanitized") / "build", *options)


@pytest.mark.parametrize("build", ["plain", "sanitized"])
def test_the_cpp_unit_tests_pass(build, request):
    program = request.getfixturevalue(build) / "stationkeep_tests"
    done = subprocess.run([program], capture_output=True, text=True)
    assert (done.returncode, "Status: SUCCESS" in done.stdout) == (0, True), (
        done.stdout + done.stderr
    )


@pytest.mark.parametrize(
    ("target", "cases"),
    [("packet", 5000), ("slip", 1000), ("session", 600), ("parameter_file", 1000)],
)
def test_mutated_input_does_not_harm_the_link(sanitized, tmp_path, target, cases):
    command = [sanitized / "stationkeep_fuzz", target, "--cases", str(cases)]
    if target == "parameter_file":
        command += ["--also", parameter_file(tmp_path, EVENTFUL)]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", cwd=tmp_path)
    assert done.returncode == 0, f"{done.stderr}in {tmp_path}"
    taken = int(re.search(r"took (\d+) of", done.stdout)[1])
    assert 0.02 * cases < taken < 0.99 * cases, "the mutants must reach both outcomes"


def test_an_eventful_flight_trips_no_sanitizer(sanitized, tmp_path):
    assert b"__asan_init" in (sanitized / "fsw-node").read_bytes()
    path = parameter_file(tmp_path, EVENTFUL)
    with running(path, "--once", program=[sanitized / "fsw-node"]) as node:
        assert sil.run(EVENTFUL, node=node.address).stopped is None
        assert node.wait(30) == 0


def test_the_c_example_builds_against_the_installed_library(plain):
    prefix = plain.parent / "installed"
    subprocess.run(["cmake", "--install", plain, "--prefix", prefix], check=True)
    assert "Usage: fsw-node" in subprocess.check_output(
        [prefix / "bin/fsw-node", "--help"], text=True
    )
    strict = "-DCMAKE_C_FLAGS=-std=c99 -Wall -Wextra -Wpedantic -Werror"
    port = cmake_build(ROOT / "examples" / "port", plain.parent / "port", strict)
    lines = subprocess.check_output([port / "port"], text=True).splitlines()
    # The motor takes the opposite of the body's torque, up to its 20 mN m.
    assert lines == ["frame 0: 0 mN m", "frame 1: -15 mN m", "frame 2: -20 mN m"]
