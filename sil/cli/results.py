"""Commands that read run folders."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from fsw.support.commandline import BROKE_OFF

app = typer.Typer()

Frame = Annotated[
    str | None, typer.Option(metavar="GCRF|ICRF|EME2000", help="Of the orbit; by default GCRF.")
]
OemVersion = Annotated[
    str | None, typer.Option(metavar="1.0|2.0", help="Of the standard; by default 2.0.")
]


@app.command()
def compare(
    first: Annotated[Path, typer.Argument(metavar="A", help="A run folder.")],
    second: Annotated[Path, typer.Argument(metavar="B", help="Another.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The page.")] = Path("comparison.html"),
) -> None:
    """Set two runs' metrics, settings and plots side by side."""
    from sil.reports import comparison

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
    frame: Frame = None,
    oem_version: OemVersion = None,
) -> None:
    """Write a run's log for other tools."""
    from sil.reports import export as exporting

    paths, damage = exporting.export(
        folder,
        kind,
        out,
        topics=topics or [],
        spacecraft=spacecraft,
        overwrite=overwrite,
        frame=frame,
        oem_version=oem_version,
    )
    print(f"Wrote {paths[0]}." if len(paths) == 1 else f"Wrote {len(paths)} files in {out}.")
    if damage:
        print(f"{damage} Only the part before that was exported.", file=sys.stderr)
        raise typer.Exit(BROKE_OFF)


@app.command()
def forecast(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run folder.")],
    out: Annotated[Path, typer.Option(metavar="STEM", help="Writes STEM.opm and STEM.oem.")],
    at_days: Annotated[
        float | None, typer.Option(metavar="D", help="As known then; by default, at the run's end.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the files.")] = False,
    frame: Frame = None,
    oem_version: OemVersion = None,
) -> None:
    """Export a run's booked burns and the trajectory that they predict, for collision screening."""
    from sil.ground.ccsds import Dialect
    from sil.ground.forecast import write_forecast
    from sil.running.results import Run

    dialect = Dialect.of_flags(frame, oem_version)
    opm, oem = write_forecast(Run(folder), out, dialect, at_days=at_days, overwrite=overwrite)
    print(f"Wrote {opm} and {oem}.")
