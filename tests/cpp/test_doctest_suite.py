import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.skipif(not shutil.which("cmake"), reason="needs cmake")
def test_the_cpp_unit_tests_pass(tmp_path):
    options = ["-DSTATIONKEEP_TESTS=ON", "-DCMAKE_CXX_FLAGS=-Werror", "-DCMAKE_BUILD_TYPE=Debug"]
    options.append(f"-DCMAKE_PREFIX_PATH={Path(np.__file__).parents[1]}")
    configured = subprocess.run(
        ["cmake", "-S", ROOT, "-B", tmp_path, *options], capture_output=True, text=True
    )
    if configured.returncode and "doctest" in configured.stderr:
        pytest.skip("needs doctest (Debian: doctest-dev)")
    assert configured.returncode == 0, configured.stderr
    subprocess.run(["cmake", "--build", tmp_path, "--parallel", "2"], check=True)
    output = subprocess.run([tmp_path / "stationkeep_tests"], capture_output=True, text=True).stdout
    assert "Status: SUCCESS" in output, output
