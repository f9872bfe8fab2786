import base64
import json
import re
import shutil
import subprocess
from contextlib import closing

import numpy as np
import pytest
from flights import BARE, THRUSTER

import sil
from fsw.declarations import TIME, Field, Record, layout
from fsw.log import FlightLog, LogWriter
from sil.files.plots import Plot
from sil.reports import figures
from sil.reports.curves import curves_of


def page_of(run):
    """The report without Plotly's own script, and its figures by title."""
    page = run.report().read_text()
    data = re.search(r'<script id="figures"[^>]*>(.*?)</script>', page, re.DOTALL)[1]
    return page[: page.index("<script>")], {figure["title"]: figure for figure in json.loads(data)}


def values(packed):
    return np.frombuffer(base64.b64decode(packed["bdata"]), "<f4")


def test_the_verdict_comes_first_then_power_and_lifetime(leo_day):
    page, _ = page_of(leo_day)
    order = [
        page.index(part) for part in ('class="verdict', "Propulsion draws", "<h2>Requirements")
    ]
    assert order == sorted(order)
    assert f"a full tank lasts {leo_day.metrics['lifetime_days']:.0f} days" in page


def test_it_has_the_papers_figures_with_units_and_limits(leo_day):
    _, plots = page_of(leo_day)
    for start, unit in [
        ("Position estimation error", "m"),
        ("Attitude estimation error", "deg"),
        ("Position tracking error, radial", "m"),
        ("Distance from the reference", "m"),
        ("Attitude tracking error", "deg"),
        ("Thrust: hall", "mN"),
        ("Delta-v of each firing: resistojet", "mm/s"),
        ("Propellant used", "kg"),
    ]:
        [plot] = [plot for title, plot in plots.items() if title.startswith(start)]
        assert plot["layout"]["yaxis"]["title"]["text"] == unit
    lines = {line["name"]: line for line in plots["Position tracking error, radial"]["data"]}
    assert set(lines["required max ±190 m"]["y"]) == {190, -190, None}
    assert "paper ±50 m" in lines


def test_the_drawn_peak_is_the_metrics(leo_day):
    lines = page_of(leo_day)[1]["Attitude tracking error"]["data"][:3]
    peak = max(np.abs(values(line["y"])[values(line["x"]) >= 2.4]).max() for line in lines)
    assert peak == pytest.approx(leo_day.metrics["pointing_max_deg"], rel=1e-6)


def test_however_many_rows_and_lines_the_data_stays_under_4_mb_and_keeps_a_spike(tmp_path):
    fields = TIME, Field("value", "m", "", "")
    rows = np.zeros(600_000, layout(fields))
    rows["time_ns"] = 10**9 * np.arange(len(rows))
    rows["value"] = np.random.default_rng(1).normal(size=len(rows))
    rows["value"][123_457] = 50.0
    plot = {"topic": "noise", **Plot("Noise", "m", {"value": "value"})._asdict()}
    about, topics = {"epoch_ns": 0, "plots": [plot] * 150}, {"noise": Record("", "", False, fields)}
    with closing(LogWriter(tmp_path / "log", about, topics)) as writer:
        for batch in np.split(rows, 200):
            writer.append({"noise": batch.tobytes()})
    log = FlightLog(tmp_path / "log")
    pieces = [piece["noise"] for piece in log.pieces(["noise"])]
    assert max(piece.nbytes for piece in pieces) < 0.5 * rows.nbytes
    assert np.array_equal(np.concatenate(pieces), rows)
    drawn = list(figures.figures(curves_of(log, 6e5), {}, figures.Timeline(0, 6e5, 0.0)))
    assert len(json.dumps(drawn)) < 4e6
    assert values(drawn[0]["data"][0]["y"]).max() == 50.0


def test_plots_follow_from_what_a_run_has():
    assert list(page_of(sil.run(BARE))[1]) == ["Attitude tracking error", "Height"]
    assert "Thrust: ion" in page_of(sil.run(BARE, settings={"thrusters.ion": THRUSTER}))[1]


def test_the_users_text_stays_text():
    text = "</script><img src=x onerror=alert(1)>"
    page, _ = page_of(sil.run(BARE, settings=dict.fromkeys(["name", "description", "paper"], text)))
    assert "<img" not in page
    assert page.count("&lt;img src=x") == 4


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")
def test_a_browser_with_no_network_draws_every_plot(leo_day, tmp_path):
    page, plots = page_of(leo_day)
    assert not re.search(r'(src|href)="(?!data:)', page)
    options = ["--headless", "--no-sandbox", "--disable-gpu", f"--user-data-dir={tmp_path}"]
    options += ["--host-resolver-rules=MAP * ~NOTFOUND", "--disable-background-networking"]
    command = ["chromium", *options, "--virtual-time-budget=20000", "--dump-dom"]
    drawn = subprocess.run(
        [*command, leo_day.report().as_uri()], capture_output=True, text=True, timeout=120
    ).stdout
    assert drawn.count('<g class="scatterlayer mlayer"><g class="trace scatter') == len(plots)


def test_the_timeline_shows_every_event_fault_and_mode(eventful_run):
    page, plots = page_of(eventful_run)
    traces = {trace["name"]: trace for trace in plots["Timeline: modes, faults and events"]["data"]}
    shown = traces["event"]["text"] + traces["warning"]["text"]
    assert sorted(shown) == sorted(f"{e.t_s:.10g} s: {e.text}" for e in eventful_run.events)
    assert traces["hall: off"]["x"] == [6000 / 3600, 6900 / 3600, None]
    assert traces["standby"]["x"] == [5, 18300 / 3600, None]
    assert traces.keys() >= {"detumble", "acquire", "mission", "safe"}
    assert "Command clash is refused: it conflicts with" in page
