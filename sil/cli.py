"""The `sil` command. Each subcommand imports what it needs, so that help and refusals are quick."""

import io
import sys
from pathlib import Path
from typing import Annotated

import typer

from sil.errors import InputError

MET, MISSED, BAD_INPUT, BROKE_OFF = range(4)

app = typer.Typer(
    help="Fly the flight core against a truth model.",
    epilog="Exit status: 0 every requirement met, 1 one missed, 2 bad input, 3 the run broke off.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


@app.command("list")
def list_scenarios() -> None:
    """List the shipped scenarios."""
    from sil.scenario.layers import read_files
    from sil.scenario.shipped import shipped

    width = max(map(len, shipped()))
    for name, path in shipped().items():
        print(f"{name:{width}}  {read_files(str(path))[-1].data['description']}")


@app.command()
def new(
    file: Annotated[Path, typer.Argument(help="The file to write.")],
    source: Annotated[
        str, typer.Option("--from", metavar="NAME", help="A shipped name or a TOML file.")
    ],
) -> None:
    """Write a self-contained, commented copy of a scenario."""
    from sil.scenario.writer import write_copy

    write_copy(source, file)
    print(f"Wrote {file}. Fly it with: sil run {file}")


@app.command()
def run(
    scenario: Annotated[str, typer.Argument(help="A shipped name or a TOML file.")],
    days: Annotated[
        float | None, typer.Option(metavar="D", help="Fly this long instead of the full length.")
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Seed of all noise.")] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change a dotted key; may be repeated."),
    ] = None,
    replayable: Annotated[
        bool, typer.Option("--replayable", help="Log every input and output of the core.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The run folder; by default a new one in runs/."),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace a run that --out already holds.")
    ] = False,
) -> None:
    """Fly a scenario, judge its requirements and write the run folder."""
    from sil import folder
    from sil.scenario.layers import setting, typed_setting
    from sil.scenario.loader import load

    settings = [typed_setting(assignment) for assignment in assignments or []]
    if days is not None:
        settings.append(setting(f"--days {days:g}", "fly_days", days))
    if seed is not None:
        settings.append(setting(f"--seed {seed}", "seed", seed))
    loaded = load(scenario, settings)
    if out is not None and not overwrite:
        folder.refuse_if_taken(out)

    from sil.runner import ready
    from sil.terminal import fly_visibly

    flight = ready(loaded)
    if out is None:
        claimed = folder.claim_new(Path("runs"), loaded.scenario.name)
    else:
        claimed = folder.claim(out, overwrite=overwrite)
    result, is_whole = fly_visibly(flight, claimed, replayable=replayable)
    raise typer.Exit(BROKE_OFF if not is_whole else MET if result.passed else MISSED)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A name may not fit the terminal's code.
    try:
        app()
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(BAD_INPUT)
