"""The pytest plugin. Every pytest run on the machine loads it, so it imports nothing until a
scenario file or one of its fixtures is met."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from sil.running.results import Run


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("stationkeep").addoption(
        "--sil-update-baselines",
        action="store_true",
        help="Store the runs' metrics as their baselines, instead of comparing with them.",
    )


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if not file_path.name.endswith(".scenario.toml"):
        return None
    from sil.testing.collecting import ScenarioFile

    return ScenarioFile.from_parent(parent, path=file_path)


@pytest.fixture(scope="session")
def sil_run(
    pytestconfig: pytest.Config, tmp_path_factory: pytest.TempPathFactory
) -> Callable[..., Run]:
    """Flies a scenario as `sil.run` does, with days, seed, settings and replayable. The same run
    is flown once in a session, however many tests or xdist workers ask for it."""
    from sil.testing.flights import SharedRuns

    base = tmp_path_factory.getbasetemp()
    return SharedRuns((base.parent if hasattr(pytestconfig, "workerinput") else base) / "sil-runs")


@pytest.fixture
def sil_baseline(request: pytest.FixtureRequest) -> Callable[..., None]:
    """Compares a run's metrics with a stored file: by default MODULE.TEST.baseline.toml, beside the
    test."""

    def check(run: Run, path: str | Path | None = None) -> None:
        from sil.testing.collecting import check_baseline

        test = re.sub(r"[^\w.-]+", "-", request.node.nodeid.partition("::")[2]).strip("-")
        own = request.path.with_name(f"{request.path.stem}.{test}.baseline.toml")
        check_baseline(run, own if path is None else request.path.parent / path, request.config)

    return check
