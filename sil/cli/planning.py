"""Commands that plan on the ground."""

from pathlib import Path
from typing import Annotated

import typer

from sil.cli.flags import Assignments, ScenarioName, load_with_flags

app = typer.Typer()


@app.command()
def plan(scenario: ScenarioName, assignments: Assignments = None) -> None:
    """Plan the tour of a scenario's ground sites, without flying it."""
    loaded = load_with_flags(scenario, assignments)

    from sil.reports.tour_plan import show_plan

    show_plan(loaded.scenario)


@app.command("design-orbit")
def design_orbit(
    revolutions: Annotated[int, typer.Option(metavar="N", help="In one repeat cycle.")],
    days: Annotated[int, typer.Option(metavar="D", help="Of one repeat cycle.")],
    local_time: Annotated[
        str, typer.Option(metavar="HH:MM", help="Mean solar time at the ascending node.")
    ],
    gravity_degree: Annotated[int, typer.Option(metavar="N", help="Of EGM96, up to 70.")] = 24,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the guidance table here.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file.")] = False,
) -> None:
    """Design a Sun-synchronous, frozen, repeating orbit, and its guidance table."""
    from sil.cli.orbit_design import cycle_of_flags, design_visibly

    design_visibly(cycle_of_flags(revolutions, days, local_time, gravity_degree), out, overwrite)
