"""The truth model alone."""

from typing import Annotated, Any

import typer

from fsw.support.commandline import BROKE_OFF, MET

app = typer.Typer()


def _option(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning)


_SIX_ELEMENTS = "A_KM,E,I,NODE,PERIGEE,M"


@app.command()
def propagate(
    context: typer.Context,
    duration_s: Annotated[float, _option("S", "How long.")],
    epoch: Annotated[str | None, _option("UTC", "The start; by default the file's.")] = None,
    state: Annotated[str | None, _option("X,Y,Z,VX,VY,VZ", "In m and m/s.")] = None,
    elements: Annotated[str | None, _option(_SIX_ELEMENTS, "Osculating, in degrees.")] = None,
    mean_elements: Annotated[str | None, _option(_SIX_ELEMENTS, "Brouwer's mean ones.")] = None,
    frame: Annotated[
        str | None,
        _option(
            "NAME",
            "Of those three: GCRF, ICRF, EME2000, MOD, TOD, TEME, of-date, PEF or ITRF. By default "
            "GCRF, or of-date for mean elements.",
        ),
    ] = None,
    orbit_file: Annotated[
        str | None, _option("FILE", "A TLE, an OMM, an OPM, an OEM or a run folder.")
    ] = None,
    object: Annotated[str | None, _option("NAME_OR_NUMBER", "One of the file's objects.")] = None,
    tle: Annotated[str | None, _option("FILE", "The same as --orbit-file.")] = None,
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
    weather_file: Annotated[str | None, _option("FILE", "CelesTrak's or MSAFE.")] = None,
    weather_percentile: Annotated[int | None, _option("P", "Of MSAFE; by default 50.")] = None,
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
    from sil.running.propagation import from_flags

    flags = {"--" + name.replace("_", "-"): value for name, value in context.params.items()}
    propagation = from_flags(flags)

    from sil.running.terminal import print_orbit

    raise typer.Exit(MET if print_orbit(propagation) else BROKE_OFF)
