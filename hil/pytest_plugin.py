"""The bench's part of the pytest plugin. It too imports nothing until its fixture is used."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from sil.bench_interface import Run


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("stationkeep")
    group.addoption("--hil-bench", metavar="BENCH", help="The bench for tests that use hil_run.")
    group.addoption("--hil-arm", action="store_true", help="Let them command real actuators.")


@pytest.fixture
def hil_run(
    pytestconfig: pytest.Config, tmp_path: Path, tmp_path_factory: pytest.TempPathFactory
) -> Iterator[Callable[..., Run]]:
    """Flies the bench that --hil-bench names, with `hil.run`'s seconds, lockstep, seed, settings
    and node. Without that option the test is skipped. Under xdist, such tests take turns."""
    if (bench := pytestconfig.getoption("hil_bench")) is None:
        pytest.skip("it needs a bench: name one with --hil-bench")
    import fcntl

    from fsw.support.opening import appending
    from hil.runner import run

    if (file := pytestconfig.invocation_params.dir / bench).is_file():
        bench = file
    numbers, base = count(1), tmp_path_factory.getbasetemp()

    def fly(**options: Any) -> Run:
        out = tmp_path / f"bench-{next(numbers)}"
        return run(bench, arm=pytestconfig.getoption("hil_arm"), out=out, **options)

    shared = base.parent if hasattr(pytestconfig, "workerinput") else base
    with appending(shared / "bench.lock") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield fly
