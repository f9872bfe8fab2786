"""A campaign's statistics."""

import heapq
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from math import inf, sqrt
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from sil.campaigns.plan import as_toml
from sil.reports import summary_text

WORST_KEPT = 10
_Z = NormalDist().inv_cdf(0.975)


def wilson_interval(passed: int, runs: int) -> tuple[float, float]:
    """The 95 % interval of a pass rate. Unlike the normal one, it is sound at 0 and 100 %."""
    centre = (passed + _Z**2 / 2) / (runs + _Z**2)
    half = _Z * sqrt(passed * (runs - passed) / runs + _Z**2 / 4) / (runs + _Z**2)
    return max(centre - half, 0.0), min(centre + half, 1.0)


def pass_rate(passed: int, runs: int) -> str:
    low, high = wilson_interval(passed, runs)
    rate = f"{100 * passed / runs:.1f} %; 95 % confidence: {100 * low:.1f} to {100 * high:.1f} %"
    return f"{passed} of {runs} passed ({rate})"


def _margin(requirement: Mapping[str, Any]) -> float:
    """The distance to the nearer limit, as a share of that limit. A limit of zero that is kept
    gives no margin."""
    value, margins = requirement["value"], [inf]
    if value is None:
        return -inf
    for sign, limit in ((1, requirement["min"]), (-1, requirement["max"])):
        if limit is not None and (limit or sign * value < 0):
            margins.append(sign * (value - limit) / (abs(limit) or 1.0))
    return min(margins)


class Ranked(NamedTuple):
    margin: float
    run: int
    why: str
    row: dict[str, Any]


def _ranked(row: dict[str, Any]) -> Ranked:
    judged = [one for one in row["requirements"] if one["passed"] is not None]
    if row["failure"] or not judged:
        return Ranked(
            -inf if row["failure"] else inf,
            row["run"],
            row["failure"] or "No requirement was judged.",
            row,
        )
    worst = min(judged, key=_margin)
    value, limits = summary_text.number(worst["value"]), summary_text.limits(worst)
    why = f"{worst['metric']} is {value}, and must be {limits}."
    return Ranked(_margin(worst), row["run"], why, row)


class Distribution(NamedTuple):
    name: str
    values: Any
    requirement: Mapping[str, Any] | None
    missed: int
    is_judged: bool = True

    @property
    def verdict(self) -> str:
        """How many runs missed its requirement."""
        return str(self.missed) if self.missed or self.is_judged else summary_text.VERDICTS[None]

    @property
    def figures(self) -> list[float]:
        """Least, mean, greatest, and the standard deviation."""
        values = self.values
        return [values.min(), values.mean(), values.max(), values.std(ddof=len(values) > 1)]


class Outcome:
    """Gathers the runs' results. It keeps 8 bytes for each metric of each run."""

    def __init__(self, rows: Iterable[dict[str, Any]], swept: Iterable[str]) -> None:
        self.runs = self.passed = self.broke_off = 0
        self.worst: list[Ranked] = []
        self.unjudged: set[str] = set()
        self.by_value: dict[str, dict[str, list[int]]] = {key: {} for key in swept}
        """For each value of each sweep, how many runs passed and how many there were."""
        self._metrics = defaultdict[str, "array[float]"](lambda: array("d"))
        self._drawn = defaultdict[str, "array[float]"](lambda: array("d"))
        self._required: dict[str, Mapping[str, Any]] = {}
        self._missed = Counter[str]()
        self.metric_names: dict[str, None] = {}
        for row in rows:
            self._add(row)

    def _add(self, row: dict[str, Any]) -> None:
        self.runs, self.passed = self.runs + 1, self.passed + row["passed"]
        self.broke_off += bool(row["failure"])
        self.worst = heapq.nsmallest(WORST_KEPT, [*self.worst, _ranked(row)], key=lambda r: r[:2])
        self.metric_names |= dict.fromkeys(row["metrics"])
        for name, value in row["metrics"].items():
            if value is not None and not row["failure"]:
                self._metrics[name].append(value)
        for requirement in row["requirements"] if not row["failure"] else ():
            self._required.setdefault(requirement["metric"], requirement)
            self._missed[requirement["metric"]] += requirement["passed"] is False
            if requirement["passed"] is None:
                self.unjudged.add(requirement["metric"])
        for key, value in row["values"].items():
            if key in self.by_value:
                counts = self.by_value[key].setdefault(as_toml(value), [0, 0])
                counts[:] = counts[0] + row["passed"], counts[1] + 1
            elif type(value) in (int, float):
                self._drawn[key].append(value)

    @property
    def metrics(self) -> list[Distribution]:
        """The metrics of the runs that reached their end. Those with a requirement come first."""
        names = dict.fromkeys([*self._required, *self._metrics])
        return [
            Distribution(
                name,
                np.array(self._metrics[name]),
                self._required.get(name),
                self._missed[name],
                name not in self.unjudged,
            )
            for name in names
            if self._metrics.get(name)
        ]

    @property
    def drawn(self) -> list[Distribution]:
        return [Distribution(key, np.array(values), None, 0) for key, values in self._drawn.items()]

    def notes(self, planned: int) -> list[str]:
        notes = []
        if self.runs < planned:
            notes.append(f"Only {self.runs} of {planned} runs are done. The same command resumes.")
        if self.broke_off:
            notes.append(
                f"{self.broke_off} broke off or could not start. They count as failed, and are "
                "left out of the distributions."
            )
        if self.unjudged:
            notes.append(f"Not judged on a run of this length: {', '.join(sorted(self.unjudged))}.")
        return notes
