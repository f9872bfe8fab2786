"""Two runs side by side."""

import base64
import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fsw.support.terminal import console, plain_table
from sil.files import run_folder
from sil.files.errors import InputError
from sil.files.layers import flatten
from sil.files.stored_run import StoredRun
from sil.reports import summary_text
from sil.reports.curves import MOST_POINTS, curves_of
from sil.reports.figures import figures
from sil.reports.pages import page
from sil.reports.report import timeline_of

Figure = dict[str, Any]

_MARK = b"<title>Stationkeep comparison</title>"
_LONGEST_VALUE = 120
_MOST_SETTINGS_PRINTED = 30


class MetricPair(NamedTuple):
    name: str
    values: list[float | None]
    verdicts: list[bool | None]

    def shown(self, side: int) -> str:
        return summary_text.number(self.values[side]) + " MISSED" * (self.verdicts[side] is False)

    @property
    def change(self) -> str:
        a, b = self.values
        if a is None or b is None or a == b:
            return "same" * (a == b)
        return f"{100 * (b - a) / abs(a):+.3g} %" if a else f"{b:+.4g}"


def _metrics(runs: list[StoredRun]) -> list[MetricPair]:
    verdicts = [{one["metric"]: one["passed"] for one in run.requirements} for run in runs]
    metrics = [run.metrics for run in runs]
    return [
        MetricPair(name, [own.get(name) for own in metrics], [own.get(name) for own in verdicts])
        for name in metrics[0] | metrics[1]
    ]


def _settings(runs: list[StoredRun]) -> list[list[str]]:
    """Each key that differs, and its two values."""

    def shown(value: Any) -> str:
        text = "-" if value in (None, {}) else json.dumps(value, ensure_ascii=False, default=str)
        return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}..."

    for run in runs:
        run.log.require({"scenario": dict})
    a, b = ({k: v for k, v in flatten(run.log.about["scenario"]) if v != {}} for run in runs)
    tasks = [run.log.about["scenario"].get("tasks") for run in runs]
    if all(isinstance(own, dict) for own in tasks):
        both = tasks[0].keys() & tasks[1].keys()
        orders = ([name for name in own if name in both] for own in tasks)
        moved = [pair for pair in zip(*orders, strict=True) if pair[0] != pair[1]]
        for side, values in enumerate((a, b)):
            values["order of the tasks' tables",] = [pair[side] for pair in moved]
    return [[".".join(k), shown(a.get(k)), shown(b.get(k))] for k in a | b if a.get(k) != b.get(k)]


def _share_scale(pair: list[Figure]) -> None:
    ends = []
    for figure in pair:
        drawn = [trace["y"] for trace in figure["data"]]
        packed = [
            np.frombuffer(base64.b64decode(y["bdata"]), "<f4") for y in drawn if isinstance(y, dict)
        ]
        values = np.concatenate(
            [*packed, *(np.array(y, float) for y in drawn if isinstance(y, list))]
        )
        if len(values := values[np.isfinite(values)]):
            pad = 0.05 * float(np.ptp(values))
            ends += figure["layout"]["yaxis"].get("range", [values.min() - pad, values.max() + pad])
    for figure in pair:
        figure["layout"]["margin"]["l"] = 60
        if ends and min(ends) < max(ends):
            figure["layout"]["yaxis"]["range"] = [float(min(ends)), float(max(ends))]


def _plot_pairs(runs: list[StoredRun]) -> list[tuple[str, list[Figure | None]]]:
    length_s, titled = max(run.summary["simulated_s"] for run in runs), []
    for run in runs:
        required = {one["metric"]: one for one in run.requirements}
        timeline = timeline_of(run)._replace(length_s=length_s)
        drawn = figures(curves_of(run.log, length_s, MOST_POINTS // 2), required, timeline)
        titled.append({figure["title"]: figure for figure in drawn})
    pairs = [(title, [own.get(title) for own in titled]) for title in titled[0] | titled[1]]
    for _, sides in pairs:
        _share_scale([figure for figure in sides if figure])
    return pairs


def _check_replaceable(out: Path) -> None:
    if out.is_dir() or not out.parent.is_dir():
        raise InputError(f"{out}: --out must be a file in a folder that exists.")
    if out.is_file():
        with out.open("rb") as file:
            if _MARK not in file.read(1000):
                raise InputError(
                    f"{out}: it exists, and is not a comparison. Choose another --out."
                )


def compare(first: Path, second: Path, out: Path) -> None:
    """Prints what differs, and writes the page. It replaces only an earlier comparison."""
    runs = [StoredRun(first), StoredRun(second)]
    metrics, settings = _metrics(runs), _settings(runs)
    _check_replaceable(out)
    pairs = _plot_pairs(runs)
    drawn = [figure for _, sides in pairs for figure in sides if figure]
    values = {"runs": runs, "metrics": metrics, "settings": settings, "pairs": pairs}
    run_folder.write_whole(out, page("comparison", **values, figures=drawn))

    terminal, table = console(), plain_table("Setting")
    for side, run in zip("AB", runs, strict=True):
        terminal.print(f"{side}: {run.folder}. {summary_text.verdict(run.summary)}")
        table.add_column(side, overflow="fold")
    for row in settings[:_MOST_SETTINGS_PRINTED]:
        table.add_row(*row)
    terminal.print(table if settings else "No setting differs.")
    if len(settings) > _MOST_SETTINGS_PRINTED:
        terminal.print(f"The page has {len(settings) - _MOST_SETTINGS_PRINTED} more.")
    table = plain_table("Metric", "A", "B", "Change")
    for pair in metrics:
        table.add_row(pair.name, pair.shown(0), pair.shown(1), pair.change)
    terminal.print(table)
    terminal.print(f"Plots: {out}")
