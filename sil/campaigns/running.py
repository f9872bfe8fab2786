"""Flies a campaign, and shows its progress and its outcome."""

import os
import signal
from collections import Counter, deque
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, wait
from contextlib import closing
from pathlib import Path
from typing import Any

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from fsw.support.commandline import BROKE_OFF, MET, MISSED
from fsw.support.terminal import console, plain_table
from sil.campaigns.cluster import DaskPool
from sil.campaigns.journal import COMMANDS, TABLE, Journal
from sil.campaigns.outcome import Outcome, pass_rate
from sil.campaigns.plan import Job, Plan
from sil.campaigns.pools import LocalPool, Pool, Result
from sil.campaigns.products import command_of, write_products
from sil.campaigns.worker import bundle_of, failure
from sil.files import run_folder
from sil.files.errors import InputError
from sil.loading.loader import Loaded
from sil.loading.writer import resolved_text
from sil.reports import summary_text
from sil.running.launch import ready

MAX_JOBS = 1024
_TRIES = 3
_MOST_LOST_IN_A_ROW = 5
_WORST_SHOWN = 3


def _rows(pool: Pool, jobs: Iterator[Job]) -> Iterator[dict[str, Any]]:
    """Yields each run's row as it ends. A run whose worker dies is flown again, up to `_TRIES`
    times in all."""
    flying: dict[Result, Job] = {}
    again, tries, lost_in_a_row = deque[Job](), Counter[int](), 0
    while lost_in_a_row < _MOST_LOST_IN_A_ROW:
        for _ in range(pool.room() - len(flying)):
            if job := again.popleft() if again else next(jobs, None):
                flying[pool.submit(job)] = job
        if not flying:
            return
        done = wait(flying, timeout=2.0, return_when=FIRST_COMPLETED).done
        for result in sorted(done, key=lambda one: one.exception() is not None):
            job = flying.pop(result)
            try:
                row, lost_in_a_row = result.result(), 0
            except ConnectionError:
                raise
            except Exception as error:
                tries[job.run] += 1
                if tries[job.run] < _TRIES:
                    again.append(job)
                    continue
                cause = f"It was lost {_TRIES} times: {str(error) or type(error).__name__}"
                row, lost_in_a_row = failure(job, cause) | {"is_lost": True}, lost_in_a_row + 1
            yield row


def _fly(journal: Journal, plan: Plan, pool: Pool, name: str) -> None:
    waiting = (run for run in range(1, plan.runs + 1) if run not in journal.finished)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn()
    with Progress(
        *columns, TimeRemainingColumn(), console=console(stderr=True), refresh_per_second=2
    ) as progress:
        bar = progress.add_task(name, total=plan.runs, completed=len(journal.finished))
        for row in _rows(pool, map(plan.job, waiting)):
            journal.add(row)
            progress.advance(bar)


def _show(outcome: Outcome, journal: Journal, plan: Plan) -> None:
    out, table = console(), plain_table("Metric", "Least", "Mean", "Greatest", "Limit", "Missed")
    for one in outcome.metrics:
        if one.requirement:
            figures = map(summary_text.number, one.figures[:3])
            table.add_row(one.name, *figures, summary_text.limits(one.requirement), one.verdict)
    if table.rows:
        out.print(table)
    for worst in outcome.worst[:_WORST_SHOWN]:
        verdict = "passed" if worst.row["passed"] else "FAILED"
        out.print(f"Run {worst.run} {verdict}: {worst.why}\n  {command_of(journal, worst.row)}")
    for note in (*outcome.notes(plan.runs), *plan.notes()):
        out.print(note)
    if outcome.runs:
        style = "green" if outcome.passed == outcome.runs else "bold red"
        out.print(f"{pass_rate(outcome.passed, outcome.runs)}.", style=style)
    out.print(
        f"Report: {journal.folder / run_folder.REPORT}. Beside it, {TABLE} has each run, "
        f"and {COMMANDS} the command that repeats it."
    )


def fly_campaign(
    loaded: Loaded,
    out: Path,
    *,
    runs: int | None,
    jobs: int | None,
    scheduler: str | None,
    overwrite: bool,
) -> int:
    """Returns the command's exit status."""
    if jobs is not None and scheduler is not None:
        raise InputError("--jobs is for local processes. With --scheduler, its workers fly.")
    if jobs is not None and not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"--jobs must be from 1 to {MAX_JOBS}, not {jobs}.")
    plan = Plan(loaded, runs)
    ready(loaded).close()
    bundle = bundle_of(resolved_text(loaded.scenario), plan.files())
    jobs = jobs or len(os.sched_getaffinity(0))
    pool: Pool = LocalPool(bundle, jobs) if scheduler is None else DaskPool(bundle, scheduler)
    # A background job inherits SIGINT as ignored. A campaign stops on it even so, as a run does.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    with closing(pool), closing(Journal(out, bundle, overwrite=overwrite)) as journal:
        if (last := max(journal.finished, default=0)) > plan.runs:
            raise InputError(
                f"{out}: it has run {last} already. Give --runs at least that, or --overwrite."
            )
        if journal.finished:
            console(stderr=True).print(
                f"Resuming: {len(journal.finished)} of {plan.runs} runs are done."
            )
        try:
            _fly(journal, plan, pool, loaded.scenario.name)
        except KeyboardInterrupt:
            console(stderr=True).print("Interrupted.")
        except OSError as error:
            console(stderr=True).print(f"The campaign broke off: {str(error).rstrip('.')}.")
        outcome = write_products(journal, plan, loaded.scenario)
        _show(outcome, journal, plan)
    if len(journal.finished) < plan.runs:
        return BROKE_OFF
    return MET if outcome.passed == outcome.runs else MISSED
