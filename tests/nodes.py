"""Starts `fsw-node` for a test, and builds the core in other ways."""

import shutil
import subprocess
import sys
import sysconfig
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from sil.files.layers import setting
from sil.loading.loader import load
from sil.running.launch import node_parameters

ROOT = Path(__file__).parents[1]
NODE = str(Path(sys.executable).parent / "fsw-node")


def parameter_file(folder, scenario, settings=None):
    layers = [setting(key, key, value) for key, value in (settings or {}).items()]
    path = folder / "node.parameters"
    path.write_text(node_parameters(load(scenario, layers)))
    return path


@contextmanager
def running(path, *options, program=(NODE,)):
    """The process, with the `address` at which it listens: a free port, unless it is serial."""
    where = [] if "--serial" in options else ["--udp", "0"]
    command = [*program, path, *where, *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as node:
        try:
            node.address = node.stdout.readline().removeprefix("Listening on ").strip()
            yield node
        finally:
            node.kill()


def needs(*programs):
    absent = [program for program in programs if not shutil.which(program)]
    return pytest.mark.skipif(bool(absent), reason=f"needs {', '.join(absent)}")


def cmake_build(source, folder, *options):
    prefix = f"-DCMAKE_PREFIX_PATH={sysconfig.get_path('purelib')};{folder.parent / 'installed'}"
    command = ["cmake", "-S", source, "-B", folder, prefix, "-DCMAKE_CXX_FLAGS=-Werror", *options]
    configured = subprocess.run(command, capture_output=True, text=True)
    if configured.returncode and "doctest" in configured.stderr:
        pytest.skip("needs doctest (Debian: doctest-dev)")
    assert configured.returncode == 0, configured.stderr
    subprocess.run(["cmake", "--build", folder, "--parallel", "2"], check=True)
    return folder


def command_gaps(run, other):
    """The greatest difference of each kind of command, as a share of the LEO actuator's limit."""
    limits = {
        ("thruster_command", "thrust_N"): 6e-3,
        ("wheel_command", "torque_N_m"): 0.02,
        ("magnetorquer_command", "dipole_A_m2"): 5.0,
    }
    assert all(run.topic(topic)[field].any() for topic, field in limits)
    return {
        topic: np.abs(run.topic(topic)[field] - other.topic(topic)[field]).max() / limit
        for (topic, field), limit in limits.items()
    }
