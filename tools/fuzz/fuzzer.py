"""Feeds inputs to a target in a child process, so that a hang or a crash is a finding too."""

import faulthandler
import importlib
import mmap
import multiprocessing
import os
import pickle
import resource
import shutil
import signal
import sys
import tempfile
import time
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import NamedTuple

from mutation import mutant

TIMEOUT_S = 20.0
"""For one input. Generous, since the first also pays for imports, perhaps on a busy machine."""
MEMORY_BYTES = 1 << 30
"""What the checks may take beyond what the process has when they start."""
_REPORT_BYTES = 1 << 24


@dataclass(frozen=True)
class Target:
    seeds: Callable[[], list[bytes]]
    check: Callable[[bytes], None]
    """Raises on a defect. It runs in an empty folder, where it may write files."""
    repair: Callable[[bytes], bytes] | None = None
    """Puts checksums right in about half of the mutants, so that mutations reach past them."""


class Outcome(NamedTuple):
    cases: int
    last_input: bytes
    defect: str | None
    """What the last input did, if it failed."""


def find_targets() -> dict[str, Target]:
    targets: dict[str, Target] = {}
    for path in sorted((Path(__file__).parent / "targets").glob("[!_]*.py")):
        own = importlib.import_module(f"targets.{path.stem}").TARGETS
        if taken := own.keys() & targets.keys():
            raise ValueError(f"{path}: another module has a target named {min(taken)}.")
        targets |= own
    return targets


def fuzz(
    target: Target,
    *,
    seed: int,
    cases: int | None = None,
    seconds: float | None = None,
    timeout_s: float = TIMEOUT_S,
) -> Outcome:
    """The seeds as they are, then `cases` mutants or those of `seconds`, up to the first defect."""
    seeds = target.seeds()

    def inputs() -> Iterator[bytes]:
        yield from seeds
        random, began, made = Random(seed), time.monotonic(), 0
        while made != cases and (seconds is None or time.monotonic() - began < seconds):
            data = mutant(seeds, random)
            yield target.repair(data) if target.repair and random.random() < 0.5 else data
            made += 1

    return check_all(target, inputs(), timeout_s)


def check_all(target: Target, inputs: Iterable[bytes], timeout_s: float = TIMEOUT_S) -> Outcome:
    with mmap.mmap(-1, _REPORT_BYTES) as report, tempfile.TemporaryDirectory() as folder:
        child = multiprocessing.get_context("fork").Process(
            target=_work, args=(target, inputs, timeout_s, report, folder), daemon=True
        )
        _post(report, Outcome(0, b"", None))
        child.start()
        child.join()
        outcome: Outcome = pickle.loads(report)
    if child.exitcode == -signal.SIGALRM:
        return outcome._replace(defect=f"It hangs: no answer in {timeout_s:g} s.")
    if child.exitcode:
        return outcome._replace(defect=f"The process ended with status {child.exitcode}.")
    return outcome


def _post(report: mmap.mmap, outcome: Outcome) -> None:
    report.seek(0)
    report.write(pickle.dumps(outcome))


def _work(
    target: Target, inputs: Iterable[bytes], timeout_s: float, report: mmap.mmap, folder: str
) -> None:
    os.chdir(folder)
    _limit_memory()
    warnings.simplefilter("error", RuntimeWarning)  # How NumPy tells of an overflow.
    # A Python handler would never run while compiled code loops.
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    faulthandler.register(signal.SIGALRM, sys.__stderr__, chain=True)
    for count, data in enumerate(inputs, 1):
        _post(report, Outcome(count, data, None))
        signal.setitimer(signal.ITIMER_REAL, timeout_s)
        try:
            target.check(data)
        except Exception:
            _post(report, Outcome(count, data, traceback.format_exc()))
            return
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
        _empty(Path(folder))


def _empty(folder: Path) -> None:
    """So that no case depends on the one before, and a saved input fails alone."""
    for path in folder.iterdir():
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()


def _limit_memory() -> None:
    used = int(Path("/proc/self/statm").read_text().split()[0]) * mmap.PAGESIZE
    soft, hard = resource.getrlimit(resource.RLIMIT_AS)
    if soft == resource.RLIM_INFINITY or soft > used + MEMORY_BYTES:
        resource.setrlimit(resource.RLIMIT_AS, (used + MEMORY_BYTES, hard))
