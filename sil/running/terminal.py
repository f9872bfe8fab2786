"""What the terminal shows: a run's progress and verdicts, or a propagated orbit."""

import sys
from collections.abc import Callable
from pathlib import Path

from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from fsw.support.commandline import BROKE_OFF, MET, MISSED
from fsw.support.pipes import exit_if_unread
from fsw.support.terminal import console, plain_table
from sil.environment.constants import DAY_S
from sil.environment.propagator import BrokeOff
from sil.environment.timescales import format_utc
from sil.files.run_folder import REPORT
from sil.loading.loader import Loaded
from sil.numerics.kernels import announcing_compilation
from sil.reports import summary_text
from sil.running.propagation import HEADER, Propagation, as_csv
from sil.running.results import Run
from sil.running.runner import COMPILING, fly
from sil.simulation.fleet import Fleet
from sil.simulation.flight import Flight

_COLOURS = {True: "green", False: "bold red", None: "yellow"}


def fly_visibly(
    flight: Flight | Fleet, loaded: Loaded, claim: Callable[[], Path], *, replayable: bool
) -> Run:
    errors = console(stderr=True)
    total_days = flight.scenario.flown_s / DAY_S
    progress = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TextColumn("day {task.completed:.1f} of {task.total:.4g}"),
        TimeElapsedColumn(),
        console=errors,
        refresh_per_second=4,
    )
    with progress:
        bar = progress.add_task(flight.scenario.name, total=total_days)
        return fly(
            flight,
            loaded,
            claim,
            with_report=True,
            replayable=replayable,
            on_compile=lambda: errors.print(COMPILING),
            on_progress=lambda seconds: progress.update(bar, completed=seconds / DAY_S),
        )


def show_results(result: Run) -> int:
    """Returns the command's exit status."""
    out = console()
    table = plain_table("Metric", "Value", "Limit", "Paper")
    table.add_column("Verdict", no_wrap=True)
    for requirement in result.requirements:
        table.add_row(
            requirement["metric"],
            summary_text.number(requirement["value"]),
            summary_text.limits(requirement),
            summary_text.number(requirement["paper"]),
            out.render_str(
                summary_text.VERDICTS[requirement["passed"]], style=_COLOURS[requirement["passed"]]
            ),
        )
    if result.requirements:
        out.print(table)
    lines = [*summary_text.phases(result.summary), summary_text.propulsion(result.metrics)]
    for line in filter(None, [*lines, *result.summary["notes"]]):
        out.print(line)
    outlet = console(stderr=True) if result.stopped else out
    outlet.print(summary_text.verdict(result.summary), style=_COLOURS[result.passed])
    if (report := result.folder / REPORT).exists():
        out.print(f"Report: {report}")
    return BROKE_OFF if result.stopped else MET if result.passed else MISSED


def print_orbit(propagation: Propagation) -> bool:
    """Writes CSV to standard output and all else to standard error. False if it broke off."""
    world = propagation.world()
    origin = propagation.orbit.notes(propagation.epoch_ns)
    for note in (*origin, *world.notes(propagation.duration_s)):
        print(note, file=sys.stderr)
    print(HEADER)
    try:
        with announcing_compilation(lambda: print(COMPILING, file=sys.stderr)):
            for block in propagation.blocks(world):
                sys.stdout.write(as_csv(block))
                exit_if_unread()
    except BrokeOff as stop:
        at = format_utc(propagation.epoch_ns + round(stop.seconds) * 10**9)
        print(f"Broke off after {stop.seconds:.0f} s, at {at} UTC: {stop}.", file=sys.stderr)
        return False
    return True
