"""What a monitor is: it derives columns from the truth, and says how they are scored and drawn."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import Enum
from math import fsum, isnan, nan, sqrt
from typing import TYPE_CHECKING, NamedTuple

from fsw.declarations import Field
from sil.files.plots import Chart, Plot
from sil.numerics.kernels import Array

if TYPE_CHECKING:
    from sil.scoring.spectrum import Welch


COUNT, SUM, SUM_OF_SQUARES, LOWEST, HIGHEST, LOWEST_S, HIGHEST_S, TALLIES = range(8)


class Totals:
    """Statistics of a monitor's columns over every row so far. Without rows they are NaN."""

    def __init__(self, columns: Sequence[str], tallies: Array, welch: Welch | None = None) -> None:
        self._welch = welch
        self.extreme_s = nan
        """When the extreme that was last asked for occurred, from the epoch."""
        self._tallies: dict[str, list[float]] = {
            name: row if row[COUNT] else [nan] * TALLIES
            for name, row in zip(columns, tallies.tolist(), strict=True)
        }

    def count(self, column: str) -> int:
        rows = self._tallies[column][COUNT]
        return int(rows) if rows > 0 else 0

    def sum(self, column: str) -> float:
        return self._tallies[column][SUM]

    def mean(self, *columns: str) -> float:
        return self._pooled(SUM, columns)

    def rms(self, *columns: str) -> float:
        return sqrt(self._pooled(SUM_OF_SQUARES, columns))

    def lowest(self, column: str) -> float:
        return self._extreme(column, LOWEST)

    def highest(self, column: str) -> float:
        return self._extreme(column, HIGHEST)

    def peak(self, *columns: str) -> float:
        """The largest size, of either sign."""
        ends = [(name, end) for name in columns for end in (LOWEST, HIGHEST)]
        if any(isnan(self._extreme(*end)) for end in ends):
            return nan
        return abs(self._extreme(*max(ends, key=lambda end: abs(self._extreme(*end)))))

    def spectral(self, figure: Callable[[Welch], float]) -> float:
        """A figure of the monitor's spectrum."""
        return figure(self._welch) if self._welch else nan

    def _pooled(self, tally: int, columns: Sequence[str]) -> float:
        rows = [self._tallies[name] for name in columns]
        return fsum(row[tally] for row in rows) / fsum(row[COUNT] for row in rows)

    def _extreme(self, column: str, end: int) -> float:
        self.extreme_s = self._tallies[column][LOWEST_S if end == LOWEST else HIGHEST_S]
        # Comparisons pass over a NaN, but the sum keeps it.
        return nan if self.sum(column) != self.sum(column) else self._tallies[column][end]


class Growth(Enum):
    """How a metric depends on the length of the run, which decides when it can be judged."""

    PEAK = "peak"
    TROUGH = "trough"
    AVERAGE = "average"
    TOTAL = "total"
    SIGNED_TOTAL = "total of either sign"
    OUTCOME = "outcome"
    FIXED = "fixed"


class Metric(NamedTuple):
    name: str
    meaning: str
    growth: Growth
    value: Callable[[Totals], float]
    is_settled: bool = True
    """Whether it leaves out the scenario's settling time."""
    needs_topic: bool = True
    """Whether it is null if the topic that its monitor follows or reads has a gap."""


def peak_metric(name: str, meaning: str, *columns: str, is_settled: bool = True) -> Metric:
    return Metric(name, meaning, Growth.PEAK, lambda totals: totals.peak(*columns), is_settled)


def lasting_since(state: str) -> tuple[list[Field], Callable[[Totals], float]]:
    """Two columns, and from them the time after which a state lasts until the end.

    Each row has its time in days in the first column if the state holds, and else in the second.
    """
    holding, failing = f"{state}_days", f"not_{state}_days"

    def since(totals: Totals) -> float:
        return totals.peak(failing) if totals.peak(holding) > totals.peak(failing) else nan

    meaning = "The time from the epoch if so, else 0"
    return [Field(name, "d", "", meaning) for name in (holding, failing)], since


class Spectrum(NamedTuple):
    """The spectral density of some columns, once settled."""

    title: str
    unit: str
    lines: dict[str, str]
    band_hz: tuple[float, float]
    step_s: float
    """The time between the rows."""
    limit: str = ""
    """The metric whose requirement is drawn across the band."""
    slopes: tuple[float, ...] = ()
    """The powers of the frequency at which that requirement rises below and above the band."""
    inputs: tuple[str, ...] = ()
    """Further columns, for the lines' cross densities with them."""


class MetricTable(NamedTuple):
    """Metrics set out in rows and columns, for the report."""

    title: str
    method: str
    headings: list[str]
    rows: dict[str, list[str | None]]
    """A metric for each heading, by the row's label."""


class RowTable(NamedTuple):
    """A monitor's rows, each under a name, for the report. The monitor has a column `days`."""

    title: str
    number: str
    names: str
    """The column that numbers each row, and the log's list of names that it is a place in."""
    headings: dict[str, str]


class Batch(NamedTuple):
    """The truth at some ticks, and the messages of the topic that the monitor follows or reads."""

    states: Array
    thrusters: Array
    used_kg: Array
    power: Array
    joints: Array
    messages: Array


class Monitor(NamedTuple):
    name: str
    meaning: str
    columns: list[Field]
    measure: Callable[[Batch, Array], None] | None
    """Fills one row of the columns for each tick of the batch. Without it there is no topic."""
    metrics: list[Metric]
    plots: list[Plot]
    follows: str | None = None
    """A flight topic. The monitor then has a row at each of its messages, and not at every tick."""
    reads: str | None = None
    """A flight topic whose messages it is given, though it has a row at every tick."""
    interval_s: Callable[[], float] | None = None
    """Gives the time between that topic's messages, if it is not the period of their writer."""
    is_topic_steady: bool = True
    """Whether those messages are known to come regularly. Otherwise the flight must show it."""
    selects: Callable[[Array], Array] | None = None
    """Marks those of the messages that count."""
    tables: tuple[MetricTable, ...] = ()
    charts: Callable[[], list[Chart]] = list
    """Gives the curves that stand beside its tables, once the run is over."""
    listing: RowTable | None = None
    spectrum: Spectrum | None = None
    subject: str = ""
    """The spacecraft whose truth is in the batch."""
    prefix: str = ""
    is_cumulative: bool = False
    """Whether every column is a running sum, which for a phase must count from its start."""
    notes: Sequence[str] = ()
    """Sentences for the summary. `measure` may add to them."""

    @property
    def topic(self) -> str:
        return f"{self.prefix}truth.{self.name}"

    def of(self, craft: str) -> Monitor:
        """This monitor, with its topics and metrics named for one spacecraft among several."""

        def own(metric: str) -> str:
            return f"{craft}_{metric}"

        def own_table(table: MetricTable) -> MetricTable:
            rows = {label: [n and own(n) for n in names] for label, names in table.rows.items()}
            return table._replace(title=f"{craft}: {table.title}", rows=rows)

        spectrum = self.spectrum
        return self._replace(
            metrics=[metric._replace(name=own(metric.name)) for metric in self.metrics],
            plots=[
                plot._replace(title=f"{craft}: {plot.title}", limits=tuple(map(own, plot.limits)))
                for plot in self.plots
            ],
            follows=self.follows and f"{craft}.{self.follows}",
            reads=self.reads and f"{craft}.{self.reads}",
            tables=tuple(map(own_table, self.tables)),
            spectrum=spectrum
            and spectrum._replace(title=f"{craft}: {spectrum.title}", limit=own(spectrum.limit)),
            subject=craft,
            prefix=f"{craft}.",
        )
