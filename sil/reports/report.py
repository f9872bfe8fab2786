"""report.html: one file that needs no network, drawn from the log and the summary alone."""

from __future__ import annotations

from collections import Counter
from typing import Any

from sil.environment.constants import DAY_S
from sil.environment.timescales import format_utc
from sil.files.plots import Chart
from sil.files.stored_run import StoredRun, events_in
from sil.reports.activity_figure import activity_figures
from sil.reports.curves import curves_of
from sil.reports.event_figure import event_figures
from sil.reports.figures import Timeline, chart_figure, figures, spectrum_figure
from sil.reports.ground_map import ground_map
from sil.reports.pages import page

_MOST_OF_A_KIND = 50


def _listing(run: StoredRun, listing: dict[str, Any]) -> dict[str, Any]:
    about = run.log.about
    names, rows = about["names"][listing["names"]], run.log.topic(listing["topic"])
    numbers = rows[listing["number"]].astype(int).tolist()
    return listing | {
        "rows": [
            {
                "name": names[number],
                "utc": format_utc(about["epoch_ns"] + 10**8 * round(10 * DAY_S * row["days"])),
                "figures": [row["days"], *(row[column] for column in listing["headings"])],
            }
            for number, row in zip(numbers, rows, strict=True)
        ],
        "absent": [name for number, name in enumerate(names) if number not in numbers],
    }


def _map(run: StoredRun) -> dict[str, Any] | None:
    sites, topics = run.log.about["scenario"]["ground"]["sites"], ["truth.transfer", "truth.visits"]
    if not sites or not set(topics) <= set(run.topics):
        return None
    track = (piece[topics[0]] for piece in run.log.pieces(topics[:1]))
    return ground_map(sites, track, run.log.topic(topics[1]))


def timeline_of(run: StoredRun, craft: str | None = None) -> Timeline:
    """With the phases of that spacecraft, or by default of all."""
    about = run.log.about
    settle_s = DAY_S * about["scenario"]["analysis"]["settle_days"]
    phases = tuple(
        (phase["name"], stay["start_s"], stay["end_s"])
        for phase in run.phases
        for stay in phase["stays"]
        if craft in (None, phase["spacecraft"])
    )
    return Timeline(about["epoch_ns"], run.summary["simulated_s"], settle_s, phases)


def render(run: StoredRun) -> str:
    summary, about, timeline = run.summary, run.log.about, timeline_of(run)
    required = {requirement["metric"]: requirement for requirement in run.requirements}
    events, listed, ending = run.events, [], run.log.ending or {}
    counts: Counter[tuple[str, str]] = Counter()
    for event in events:
        counts[event.task, event.name] += 1
        if counts[event.task, event.name] <= _MOST_OF_A_KIND:
            listed.append(event)
    timelines = [
        figure | {"title": f"{craft}: {figure['title']}"} if craft else figure
        for craft, log in run.log.by_spacecraft().items()
        for figure in (
            *activity_figures(log, timeline_of(run, craft)),
            *event_figures(events_in(log), log.about, timeline_of(run, craft)),
        )
    ]
    return page(
        "report",
        summary=summary,
        scenario=about["scenario"],
        version=about["stationkeep"],
        meanings=about["metrics"],
        required=required,
        phases=run.phases,
        tables=about["tables"],
        listings=[_listing(run, listing) for listing in about["listings"]],
        map=_map(run),
        notes=[*summary["notes"], *filter(None, [run.log.damage])],
        settle_s=timeline.settle_s,
        figures=[*timelines, *figures(curves_of(run.log, timeline.length_s), required, timeline)],
        spectra=[
            spectrum_figure(spectrum, required)
            for spectrum in ending.get("spectra", [])
            if spectrum["hz"]
        ],
        charts=[chart_figure(Chart(**chart), required) for chart in ending.get("charts", [])],
        event_counts=counts,
        events=listed,
        most_of_a_kind=_MOST_OF_A_KIND,
        event_total=len(events),
    )
