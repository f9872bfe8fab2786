"""The `hil` command. Each subcommand imports what it needs, so that help and refusals are quick."""

from pathlib import Path
from typing import Annotated

import typer

from fsw.support.commandline import MET, MISSED, new_app, run_app
from sil.bench_interface import Assignments, InputError, Node, Overwrite, RunFolder, Seed

app = new_app(
    "Fly the flight core through device drivers, and look at devices' bytes.",
    "0 every requirement met, 1 one missed or nothing found, 2 bad input, 3 the run broke off",
)


@app.command("list")
def list_benches() -> None:
    """List the shipped benches."""
    from hil.bench.catalog import BENCHES
    from sil.bench_interface import descriptions

    print(*descriptions(BENCHES), sep="\n")


@app.command()
def run(
    bench: Annotated[str, typer.Argument(help="A shipped name or a TOML file.")],
    seconds: Annotated[
        float | None, typer.Option(metavar="S", help="Fly this long instead of the full length.")
    ] = None,
    lockstep: Annotated[
        bool, typer.Option("--lockstep", help="As fast as it can, not on the wall clock.")
    ] = False,
    arm: Annotated[bool, typer.Option("--arm", help="Send commands to real actuators.")] = False,
    seed: Seed = None,
    assignments: Assignments = None,
    out: RunFolder = None,
    overwrite: Overwrite = False,
    node: Node = None,
) -> None:
    """Fly a bench's scenario through its devices, and write the run folder."""
    from hil.bench.loader import length_setting, load_bench
    from sil.bench_interface import run_folder, setting, typed_setting

    settings = [typed_setting(assignment) for assignment in assignments or []]
    if seconds is not None:
        settings.append(length_setting(f"--seconds {seconds:g}", seconds))
    for key, value in (("seed", seed), ("node", node)):
        if value is not None:
            settings.append(setting(f"--{key} {value}", key, value))
    setup = load_bench(bench, settings, lockstep=lockstep, arm=arm)
    with run_folder.claiming(out, setup.name, overwrite=overwrite) as claim:
        from hil.bench.flight import ready
        from hil.terminal import fly_visibly

        raise typer.Exit(fly_visibly(ready(setup), setup, claim))


@app.command()
def schema() -> None:
    """Print a JSON Schema of bench files, for editors."""
    from hil.bench.schema import Bench
    from sil.bench_interface import schema_text

    print(end=schema_text(Bench, "Stationkeep bench"))


@app.command()
def probe(
    port: Annotated[str, typer.Argument(help="A serial port, or any port of a bench file.")],
    bauds: Annotated[
        list[int] | None,
        typer.Option(
            "--baud",
            metavar="N",
            min=50,
            max=20_000_000,
            help="Try only this rate; may be repeated.",
        ),
    ] = None,
    seconds: Annotated[
        float, typer.Option(metavar="S", min=0.01, max=600, help="Listen this long at each rate.")
    ] = 1.2,
) -> None:
    """Find a port's baud rate and protocol. It only listens, and sends nothing."""
    from hil.probing import probe_visibly

    raise typer.Exit(MET if probe_visibly(port, bauds, seconds) else MISSED)


@app.command()
def decode(
    file: Annotated[Path, typer.Argument(help="Raw bytes from a port; - for standard input.")],
    protocol: Annotated[
        str,
        typer.Option(metavar="NAME", help="novatel, ubx, nmea, stim300, vn100, sagitta or nsp."),
    ],
    gyro_unit: Annotated[
        str, typer.Option(metavar="UNIT", help="STIM300: rate, incremental, average or integrated.")
    ] = "rate",
    accel_range_g: Annotated[int, typer.Option(metavar="G", help="STIM300: 5, 10, 30 or 80.")] = 30,
    model: Annotated[
        str, typer.Option(metavar="NAME", help="NSP: rw4-12, rw-0.003 or sinclair-2014.")
    ] = "rw4-12",
) -> None:
    """Print one JSON line for each measurement, and the frame counts on standard error."""
    from hil.decoding import print_measurements

    print_measurements(file, protocol, gyro_unit, accel_range_g, model)


def main() -> None:
    run_app(app, InputError)
