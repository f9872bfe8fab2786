"""Commands that fly."""

from pathlib import Path
from typing import Annotated

import typer

from sil.cli.flags import (
    Assignments,
    Days,
    Node,
    Overwrite,
    RunFolder,
    ScenarioName,
    Seed,
    load_with_flags,
)

app = typer.Typer()


@app.command()
def run(
    scenario: ScenarioName,
    days: Days = None,
    seed: Seed = None,
    assignments: Assignments = None,
    replayable: Annotated[
        bool, typer.Option("--replayable", help="Log every input and output of the core.")
    ] = False,
    out: RunFolder = None,
    overwrite: Overwrite = False,
    node: Node = None,
) -> None:
    """Fly a scenario, judge its requirements and write the run folder."""
    from sil.files import run_folder

    loaded = load_with_flags(scenario, assignments, days, seed)
    with run_folder.claiming(out, loaded.scenario.name, overwrite=overwrite) as claim:
        from sil.running.launch import ready
        from sil.running.terminal import fly_visibly, show_results

        result = fly_visibly(ready(loaded, node), loaded, claim, replayable=replayable)
    raise typer.Exit(show_results(result))


@app.command()
def campaign(
    scenario: ScenarioName,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The campaign's folder.")],
    runs: Annotated[
        int | None, typer.Option(metavar="N", help="In all; by default one round of the sweeps.")
    ] = None,
    varied: Annotated[
        list[str] | None,
        typer.Option(
            "--vary",
            metavar="KEY=DISPERSION",
            help="uniform(LOW,HIGH), normal(MEAN,SIGMA), percent(P), choice(A,B,...) or "
            "sweep(A,B,...); may be repeated.",
        ),
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="J", help="Local processes; by default one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Fly on this Dask scheduler's workers.")
    ] = None,
    days: Days = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="The first run's seed.")] = None,
    assignments: Assignments = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Start anew instead of resuming.")
    ] = False,
) -> None:
    """Fly many seeds, dispersions and sweeps. The same command resumes an unfinished campaign."""
    loaded = load_with_flags(scenario, assignments, days, seed, varied)

    from sil.campaigns.running import fly_campaign

    raise typer.Exit(
        fly_campaign(loaded, out, runs=runs, jobs=jobs, scheduler=scheduler, overwrite=overwrite)
    )
