"""The kernel cache never serves code that was compiled from other sources."""

import pytest
from copies import PackageCopy

TALLY = """
import numpy as np
from sil.numerics.kernels import announcing_compilation, compiled
from sil.scoring.tally import _tally

tallies = np.zeros((1, 7))
with announcing_compilation(lambda: print("compiled", end=" ")):
    compiled(_tally)(np.array([[2.0], [3.0]]), np.zeros(2, np.int64), 0, tallies)
print(tallies[0, :3].tolist(), end="")
"""
LOOP_FOLDER = """
from sil.numerics.kernels import _cache_folder
from sil.simulation.loop import advance

print(_cache_folder(advance).name)
"""
LAYOUT = """
from sil.numerics.kernels import compiled, records
from fsw.layout import FIELDS
from fsw.reader import second

print(compiled(second)(records(FIELDS, [{"first": 1.0, "second": 2.0}])))
"""


@pytest.fixture
def copy(tmp_path):
    return PackageCopy(tmp_path)


def test_a_constant_in_a_file_without_kernels_reaches_the_compiled_code(copy):
    assert copy.python(TALLY) == "compiled [2.0, 5.0, 13.0]"
    assert copy.python(TALLY) == "[2.0, 5.0, 13.0]"
    copy.replace("sil/scoring/monitor.py", "COUNT, SUM, SUM_OF", "SUM, COUNT, SUM_OF")
    assert copy.python(TALLY) == "compiled [5.0, 2.0, 13.0]"


def test_a_record_layout_in_another_package_reaches_the_compiled_code(copy):
    (copy.folder / "fsw/layout.py").write_text('FIELDS = [("first", "f8"), ("second", "f8")]')
    (copy.folder / "fsw/reader.py").write_text("def second(rows): return rows[0].second")
    assert copy.python(LAYOUT) == "2.0\n"
    copy.replace("fsw/layout.py", '"f8"), ("second", "f8")', '"f8"), ("x", "f8"), ("second", "f8")')
    assert copy.python(LAYOUT) == "2.0\n"


def test_the_loop_is_cached_anew_after_each_edit_that_could_change_it(copy):
    folders = [copy.python(LOOP_FOLDER)]
    copy.replace("sil/reports/report.py", "_MOST_OF_A_KIND = 50", "_MOST_OF_A_KIND = 60")
    assert copy.python(LOOP_FOLDER) == folders[0]
    for edit in [
        ("sil/environment/constants.py", "EARTH_RATE = ", "EARTH_RATE = 2 * "),
        ("sil/vehicle/sensors/mass.py", "return True", "return False"),  # Chosen by type.
        ("sil/numerics/simd.py", '("contract",)', "()"),  # Written as LLVM instructions.
        ("sil/numerics/kernels.py", '"error_model": "numpy"', '"error_model": "python"'),
    ]:
        copy.replace(*edit)
        folders.append(copy.python(LOOP_FOLDER))
    assert len(set(folders)) == len(folders)


def test_a_constant_that_is_computed_in_another_package_reaches_the_compiled_code(copy):
    (copy.folder / "sil/room.py").write_text(
        "from fsw import declarations\ndef room(): return declarations.MAX_ACTUATORS"
    )
    script = "import sil.numerics.kernels as k, sil.room\nprint(k.compiled(sil.room.room)())"
    assert copy.python(script) == "16\n"
    copy.replace("fsw/declarations/__init__.py", "MAX_ACTUATORS = 16", "MAX_ACTUATORS = 17")
    assert copy.python(script) == "17\n"
