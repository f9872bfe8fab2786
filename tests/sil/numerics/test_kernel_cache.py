"""The kernel cache never serves code that was compiled from other sources, or damaged."""

import os

import pytest
from copies import PackageCopy

from sil.numerics import kernels

TALLY = """
import numpy as np
from sil.numerics.kernels import announcing_compilation, compiled
from sil.scoring.tally import _tally

tallies = np.zeros((1, 7))
with announcing_compilation(lambda: print("compiled", end=" ")):
    compiled(_tally)(np.array([[2.0], [3.0]]), np.zeros(2, np.int64), 0, tallies)
print(tallies[0, :3].tolist(), end="")
"""
LOOP_DIGEST = """
from sil.numerics.kernels import _digest
from sil.simulation.loop import advance

print(_digest(advance))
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
    digests = [copy.python(LOOP_DIGEST)]
    copy.replace("sil/reports/report.py", "_MOST_OF_A_KIND = 50", "_MOST_OF_A_KIND = 60")
    assert copy.python(LOOP_DIGEST) == digests[0]
    for edit in [
        ("sil/environment/constants.py", "EARTH_RATE = ", "EARTH_RATE = 2 * "),
        ("sil/vehicle/sensors/mass.py", "return True", "return False"),  # Chosen by type.
        ("sil/numerics/simd.py", '("contract",)', "()"),  # Written as LLVM instructions.
        ("sil/numerics/kernels.py", '"error_model": "numpy"', '"error_model": "python"'),
    ]:
        copy.replace(*edit)
        digests.append(copy.python(LOOP_DIGEST))
    assert len(set(digests)) == len(digests)


def test_a_constant_that_is_computed_in_another_package_reaches_the_compiled_code(copy):
    (copy.folder / "sil/room.py").write_text(
        "from fsw import declarations\ndef room(): return declarations.MAX_ACTUATORS"
    )
    script = "import sil.numerics.kernels as k, sil.room\nprint(k.compiled(sil.room.room)())"
    assert copy.python(script) == "16\n"
    copy.replace("fsw/declarations/__init__.py", "MAX_ACTUATORS = 16", "MAX_ACTUATORS = 17")
    assert copy.python(script) == "17\n"


def flip_a_byte_of_the_object_code(path):
    content = bytearray(path.read_bytes())
    content[content.index(b"\x7fELF") + 80] ^= 0x10
    path.write_bytes(content)


def replaced_by(make):
    return lambda path: (path.unlink(), make(path))


DAMAGES = [
    flip_a_byte_of_the_object_code,
    lambda path: path.write_bytes(path.read_bytes()[:-100]),
    lambda path: path.write_bytes(b""),
    lambda path: path.write_bytes(b"garbage" * 1000),
    replaced_by(lambda path: (path / "inner").mkdir(parents=True)),
    replaced_by(lambda path: path.symlink_to(path)),  # Not even root can read this.
    replaced_by(os.mkfifo),
]


def times_three(number):
    return 3 * number


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_file_is_compiled_again_and_then_serves(damage, tmp_path, monkeypatch):
    def start_anew():
        compilations = []
        with kernels.announcing_compilation(lambda: compilations.append(1)):
            assert kernels._dispatcher.__wrapped__(times_three)(14) == 42
        return len(compilations)

    monkeypatch.setenv("STATIONKEEP_CACHE_DIR", str(tmp_path))
    assert [start_anew(), start_anew()] == [1, 0]
    (stored,) = tmp_path.iterdir()
    damage(stored)
    assert [start_anew(), start_anew()] == [1, 0]
    assert list(tmp_path.iterdir()) == [stored]
