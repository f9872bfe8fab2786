"""A `*.scenario.toml` file as tests: one for each requirement, and one for its baseline."""

import shlex
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import pytest

from sil.environment.constants import DAY_S
from sil.environment.timescales import format_utc
from sil.files import run_folder
from sil.files.errors import InputError
from sil.loading.loader import load
from sil.reports import summary_text
from sil.running.results import Run
from sil.scoring.verdicts import required_of
from sil.testing import baseline
from sil.testing.flights import SharedRuns


def _fail(run: Run, cause: str, scenario: Path | None = None) -> None:
    command = shlex.join(["sil", "run", str(scenario or run.folder / run_folder.SCENARIO)])
    report = run.folder / run_folder.REPORT
    if not report.exists():
        with suppress(OSError):  # Another worker may be writing it.
            run.report()
    pytest.fail(f"{cause}\nRepeat it with: {command}\nReport: {report}", pytrace=False)


def _when(run: Run, requirement: Mapping[str, Any]) -> str:
    about, t_s = run.log.about, requirement["t_s"]
    if t_s is not None:
        return f"at t = {t_s:.10g} s ({format_utc(about['epoch_ns'] + round(1e9 * t_s))} UTC)"
    is_settled = about["metrics"][requirement["metric"]]["is_settled"]
    start_s = is_settled * DAY_S * about["scenario"]["analysis"]["settle_days"]
    return f"over t = {start_s:.10g} to {run.summary['simulated_s']:.10g} s"


def check_baseline(
    run: Run, path: Path, config: pytest.Config, scenario: Path | None = None
) -> None:
    if run.stopped:
        _fail(run, summary_text.verdict(run.summary), scenario)
    advice = "--sil-update-baselines stores this run's metrics."
    try:
        if config.getoption("sil_update_baselines"):
            baseline.update(path, run.metrics)
        lines = (
            baseline.differences(path, run.metrics) if path.exists() else ["there is no such file"]
        )
    except InputError as error:
        lines, advice = [str(error).rstrip(".")], "Mend the file, or delete it and store it again."
    if lines:
        _fail(
            run,
            "\n".join([f"Against {path}:", *(f"  {line}." for line in lines), advice]),
            scenario,
        )


class ScenarioTest(pytest.Function):
    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, f"{self.path.name}: {self.name}"


class ScenarioFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        try:
            self._loaded = load(str(self.path))
        except InputError as error:
            raise self.CollectError(str(error)) from None
        checks: dict[str, Callable[..., None]] = {
            metric: partial(self._check_requirement, metric)
            for metric in required_of(self._loaded.scenario)
        }
        stored = self.path.with_name(self.path.name.replace(".scenario.toml", ".baseline.toml"))
        if stored.exists() or self.config.getoption("sil_update_baselines"):
            checks["baseline"] = lambda run, _: check_baseline(run, stored, self.config, self.path)
        for name, check in (checks or {"finishes": lambda *_: None}).items():
            yield ScenarioTest.from_parent(self, name=name, callobj=self._as_test(check))

    def _as_test(self, check: Callable[..., None]) -> Callable[..., None]:
        def test(sil_run: SharedRuns, request: pytest.FixtureRequest) -> None:
            try:
                run = sil_run.fly(self._loaded)
            except InputError as error:
                raise pytest.fail.Exception(str(error), pytrace=False) from None
            if run.stopped:
                _fail(run, summary_text.verdict(run.summary), self.path)
            check(run, request.node.user_properties)

        return test

    def _check_requirement(self, metric: str, run: Run, properties: list[tuple[str, Any]]) -> None:
        requirement = next(one for one in run.requirements if one["metric"] == metric)
        value, limits = requirement["value"], summary_text.limits(requirement)
        properties += [("value", value), ("limit", limits)]
        if requirement["passed"] is None:
            pytest.skip(f"{metric} is not judged on a run of this length")
        if not requirement["passed"]:
            found = (
                "could not be computed"
                if value is None
                else f"is {value:.6g} {_when(run, requirement)}"
            )
            cause = "\n".join([f"{metric} {found}, and must be {limits}.", *run.summary["notes"]])
            _fail(run, cause, self.path)
