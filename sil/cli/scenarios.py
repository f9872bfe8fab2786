"""Commands that list, copy, check and convert scenarios."""

from pathlib import Path
from typing import Annotated

import typer

from sil.cli.flags import Assignments, ScenarioName, load_with_flags

app = typer.Typer()


@app.command("list")
def list_scenarios() -> None:
    """List the shipped scenarios."""
    from sil.files.layers import descriptions
    from sil.scenario.shipped import SCENARIOS

    print(*descriptions(SCENARIOS), sep="\n")


@app.command()
def new(
    file: Annotated[Path, typer.Argument(help="The file to write.")],
    source: Annotated[
        str, typer.Option("--from", metavar="NAME", help="A shipped name or a TOML file.")
    ],
) -> None:
    """Write a self-contained, commented copy of a scenario."""
    from sil.loading.writer import write_copy

    write_copy(source, file)
    print(f"Wrote {file}. Fly it with: sil run {file}")


@app.command()
def show(scenario: ScenarioName, assignments: Assignments = None) -> None:
    """Check a scenario, and print its schedule, who reads and writes each topic, and its gains."""
    from sil.reports.wiring import show_wiring

    loaded = load_with_flags(scenario, assignments)
    from sil.running.launch import check_cores  # Slow to import, and a refused file needs none.

    check_cores(loaded)
    show_wiring(loaded)


@app.command()
def schema() -> None:
    """Print a JSON Schema of scenario files, for editors."""
    from sil.files.json_schema import schema_text
    from sil.scenario.schema import Scenario

    print(end=schema_text(Scenario, "Stationkeep scenario"))


@app.command()
def parameters(
    scenario: ScenarioName,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write.")],
    assignments: Assignments = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file.")] = False,
    spacecraft: Annotated[str, typer.Option(metavar="NAME", help="Which, of several.")] = "",
) -> None:
    """Export a scenario's flight tasks and parameters, for fsw-node."""
    loaded = load_with_flags(scenario, assignments)

    from sil.files.textfile import write_new
    from sil.running.launch import node_parameters

    write_new(out, node_parameters(loaded, spacecraft), overwrite=overwrite)
    print(f"Wrote {out}. Run it with: fsw-node {out}")
