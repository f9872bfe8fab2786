"""The `sil` command. Each subcommand imports what it needs, so that help and refusals are quick."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fsw.commandline import BROKE_OFF, MET, new_app, run_app
from fsw.errors import LogError
from sil.errors import InputError

if TYPE_CHECKING:
    from sil.scenario.loader import Loaded

app = new_app(
    "Fly the flight core against a truth model.",
    "0 every requirement met, 1 one missed, 2 bad input, 3 the run broke off",
)

ScenarioName = Annotated[str, typer.Argument(help="A shipped name or a TOML file.")]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a dotted key; may be repeated."),
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="Seed of all noise.")]
Days = Annotated[
    float | None, typer.Option(metavar="D", help="Fly this long instead of the full length.")
]
RunFolder = Annotated[
    Path | None, typer.Option(metavar="DIR", help="The run folder; by default a new one in runs/.")
]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Replace a run that --out already holds.")
]
Node = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Fly against fsw-node: HOST:PORT, or DEVICE[@BAUD]."),
]


def _load(
    scenario: str,
    assignments: list[str] | None,
    days: float | None = None,
    seed: int | None = None,
    varied: list[str] | None = None,
) -> "Loaded":
    from sil.scenario.layers import setting, typed_dispersion, typed_setting
    from sil.scenario.loader import load

    settings = [typed_setting(assignment) for assignment in assignments or []]
    settings += map(typed_dispersion, varied or [])
    if days is not None:
        settings.append(setting(f"--days {days:g}", "fly_days", days))
    if seed is not None:
        settings.append(setting(f"--seed {seed}", "seed", seed))
    return load(scenario, settings)


@app.command("list")
def list_scenarios() -> None:
    """List the shipped scenarios."""
    from sil.scenario.layers import descriptions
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
    from sil.scenario.writer import write_copy

    write_copy(source, file)
    print(f"Wrote {file}. Fly it with: sil run {file}")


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
    from sil import folder

    loaded = _load(scenario, assignments, days, seed)
    claim = folder.claimer(out, loaded.scenario.name, overwrite=overwrite)

    from sil.launch import ready
    from sil.terminal import fly_visibly, show_results

    raise typer.Exit(show_results(fly_visibly(ready(loaded, node), claim, replayable=replayable)))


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
    loaded = _load(scenario, assignments, days, seed, varied)

    from sil.campaigns.running import fly_campaign

    raise typer.Exit(
        fly_campaign(loaded, out, runs=runs, jobs=jobs, scheduler=scheduler, overwrite=overwrite)
    )


@app.command()
def compare(
    first: Annotated[Path, typer.Argument(metavar="A", help="A run folder.")],
    second: Annotated[Path, typer.Argument(metavar="B", help="Another.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The page.")] = Path("comparison.html"),
) -> None:
    """Set two runs' metrics, settings and plots side by side."""
    from sil.analysis import comparison

    comparison.compare(first, second, out)


@app.command()
def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run folder.")],
    kind: Annotated[str, typer.Option("--format", metavar="csv|mcap|oem|aem")],
    out: Annotated[
        Path, typer.Option(metavar="PATH", help="A file; for CSV, a folder unless it ends in .csv.")
    ],
    topics: Annotated[
        list[str] | None,
        typer.Option(
            "--topic", metavar="NAME", help="By default all, or truth.state where one fits."
        ),
    ] = None,
    spacecraft: Annotated[str | None, typer.Option(metavar="NAME", help="One of several.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the files.")] = False,
) -> None:
    """Write a run's log for other tools."""
    from sil.analysis import export as exporting

    paths, damage = exporting.export(
        folder, kind, out, topics=topics or [], spacecraft=spacecraft, overwrite=overwrite
    )
    print(f"Wrote {paths[0]}." if len(paths) == 1 else f"Wrote {len(paths)} files in {out}.")
    if damage:
        print(f"{damage} Only the part before that was exported.", file=sys.stderr)
        raise typer.Exit(BROKE_OFF)


@app.command()
def show(scenario: ScenarioName, assignments: Assignments = None) -> None:
    """Check a scenario, and print its schedule and who reads and writes each topic."""
    from sil.scenario.wiring import show_wiring

    show_wiring(_load(scenario, assignments).scenario)


@app.command()
def schema() -> None:
    """Print a JSON Schema of scenario files, for editors."""
    from sil.scenario.json_schema import schema_text
    from sil.scenario.schema import Scenario

    print(end=schema_text(Scenario, "Stationkeep scenario"))


@app.command()
def plan(scenario: ScenarioName, assignments: Assignments = None) -> None:
    """Plan the tour of a scenario's ground sites, without flying it."""
    loaded = _load(scenario, assignments)

    from sil.ground.terminal import show_plan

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
    from sil.ground.table_file import cycle_of_flags, design_visibly

    design_visibly(cycle_of_flags(revolutions, days, local_time, gravity_degree), out, overwrite)


@app.command()
def forecast(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run folder.")],
    out: Annotated[Path, typer.Option(metavar="STEM", help="Writes STEM.opm and STEM.oem.")],
    at_days: Annotated[
        float | None, typer.Option(metavar="D", help="As known then; by default, at the run's end.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the files.")] = False,
) -> None:
    """Export a run's booked burns and the trajectory that they predict, for collision screening."""
    from sil.ground.forecast import write_forecast
    from sil.results import Run

    opm, oem = write_forecast(Run(folder), out, at_days=at_days, overwrite=overwrite)
    print(f"Wrote {opm} and {oem}.")


@app.command()
def parameters(
    scenario: ScenarioName,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write.")],
    assignments: Assignments = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file.")] = False,
    spacecraft: Annotated[str, typer.Option(metavar="NAME", help="Which, of several.")] = "",
) -> None:
    """Export a scenario's flight tasks and parameters, for fsw-node."""
    loaded = _load(scenario, assignments)

    from sil.launch import node_parameters
    from sil.textfile import write_new

    write_new(out, node_parameters(loaded, spacecraft), overwrite=overwrite)
    print(f"Wrote {out}. Run it with: fsw-node {out}")


def _option(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning)


_SIX_ELEMENTS = "A_KM,E,I,NODE,PERIGEE,M"


@app.command()
def propagate(
    context: typer.Context,
    duration_s: Annotated[float, _option("S", "How long.")],
    epoch: Annotated[str | None, _option("UTC", "The start; by default a TLE's own.")] = None,
    state: Annotated[str | None, _option("X,Y,Z,VX,VY,VZ", "In GCRF, m and m/s.")] = None,
    elements: Annotated[str | None, _option(_SIX_ELEMENTS, "Osculating, GCRF, degrees.")] = None,
    mean_elements: Annotated[str | None, _option(_SIX_ELEMENTS, "Brouwer's, of date.")] = None,
    tle: Annotated[str | None, _option("FILE", "A file with one two-line element set.")] = None,
    every_s: Annotated[float, _option("S", "Between rows.")] = 60.0,
    gravity: Annotated[str | None, _option("NxM", "Degree and order, up to 120x120.")] = None,
    gravity_file: Annotated[str | None, _option("FILE", "ICGEM, in place of EGM96.")] = None,
    sun_moon: Annotated[bool, typer.Option("--sun-moon", help="Their gravity.")] = False,
    ephemeris_file: Annotated[str | None, _option("FILE", "A JPL .bsp for the two.")] = None,
    srp: Annotated[bool, typer.Option("--srp", help="Solar radiation pressure.")] = False,
    solid_tides: Annotated[str | None, _option("step1|step1+2", "IERS 2010.")] = None,
    ocean_tides: Annotated[int | None, _option("DEGREE", "FES2004, up to 30.")] = None,
    atmosphere: Annotated[str | None, _option("nrlmsise00|jacchia71", "Drag.")] = None,
    f107: Annotated[float | None, _option("F", "Solar flux; by default the history.")] = None,
    f107a: Annotated[float | None, _option("F", "Its 81-day mean.")] = None,
    ap: Annotated[float | None, _option("A", "Geomagnetic index.")] = None,
    weather_file: Annotated[str | None, _option("FILE", "CelesTrak's, text or CSV.")] = None,
    fluctuation_percent: Annotated[float | None, _option("P", "Rms of random density.")] = None,
    seed: Annotated[int | None, _option("N", "Of those fluctuations.")] = None,
    mass_kg: Annotated[float | None, _option("M", "For drag and radiation pressure.")] = None,
    area_m2: Annotated[float | None, _option("A", "For both.")] = None,
    cd: Annotated[float | None, _option("C", "Drag coefficient.")] = None,
    cr: Annotated[float | None, _option("C", "Radiation pressure coefficient.")] = None,
    step_scale: Annotated[float | None, _option("K", "Multiplies the integrator's steps.")] = None,
) -> None:
    """Run the truth model alone, and print the orbit in GCRF as CSV.

    The Earth is a point mass, and every other force is off, unless a flag names it.
    """
    from sil.propagation import from_flags

    flags = {"--" + name.replace("_", "-"): value for name, value in context.params.items()}
    propagation = from_flags(flags)

    from sil.terminal import print_orbit

    raise typer.Exit(MET if print_orbit(propagation) else BROKE_OFF)


def main() -> None:
    run_app(app, InputError, LogError)
