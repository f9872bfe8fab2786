"""A brief, seeded pass over every Python fuzz target, and proof that the fuzzer finds defects."""

import os
import shlex
import signal
import sys
import time
import zlib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tools" / "fuzz"))

from fuzzer import MEMORY_BYTES, Target, find_targets, fuzz  # noqa: E402
from run import main  # noqa: E402

TARGETS = find_targets()
CASES = 500
FEWER_CASES = {
    "bench": 60,
    "scenario": 60,
    "setting": 100,
    "run_log": 100,
    "run_about": 150,
    "run_rows": 100,
}


@pytest.mark.long
@pytest.mark.parametrize("name", TARGETS)
def test_mutated_input_is_read_or_refused(name):
    cases = FEWER_CASES.get(name, CASES)
    outcome = fuzz(TARGETS[name], seed=1, cases=cases)
    assert outcome.defect is None, f"tools/fuzz/run.py {name} --cases {cases}\n{outcome.defect}"
    assert outcome.cases > cases


def sealed(data):
    return data[:-4] + zlib.crc32(data[:-4]).to_bytes(4)


def toy(defect, repair=sealed):
    """A parser that trusts its length byte once the checksum is right."""

    def check(data):
        if len(data) > 4 and data == sealed(data) and data[0] > len(data):
            defect()

    return Target(lambda: [sealed(b"\x05hello....")], check, repair)


@pytest.mark.parametrize(
    ("defect", "sign"),
    [
        (lambda: [][0], "IndexError"),
        (lambda: time.sleep(60), "It hangs"),
        (lambda: bytearray(2 * MEMORY_BYTES), "MemoryError"),
        (lambda: os.kill(os.getpid(), signal.SIGKILL), "ended with status -9"),
    ],
)
def test_a_planted_defect_is_found_behind_a_checksum(defect, sign):
    outcome = fuzz(toy(defect), seed=1, cases=CASES, timeout_s=1)
    assert sign in outcome.defect
    assert outcome.last_input[0] > len(outcome.last_input)


def test_without_its_repair_the_checksum_hides_the_defect():
    assert fuzz(toy(lambda: [][0], repair=None), seed=1, cases=CASES).defect is None


def test_the_seed_decides_the_cases():
    first, again, other = (fuzz(toy(list), seed=seed, cases=50).last_input for seed in (1, 1, 2))
    assert first == again != other


def test_a_failure_prints_the_command_that_repeats_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["--cases", "500"], {"toy": toy(lambda: [][0])}) == 1
    words = shlex.split(capsys.readouterr().out.rpartition("run.py")[2])
    assert words[:2] == ["toy", "--replay"]
    assert main(words, {"toy": toy(lambda: [][0])}) == 1
    assert main(words, {"toy": toy(list)}) == 0
