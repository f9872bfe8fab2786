"""The `fsw` command. Each subcommand imports what it needs, so that help is quick."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from fsw._core import CoreError
from fsw.support.commandline import BROKE_OFF, MET, MISSED, new_app, run_app
from fsw.support.errors import LogError
from fsw.support.limits import OverLimit, shortened
from fsw.support.spelling import typed_value

app = new_app(
    "Run a recorded flight's inputs through the flight core again, or build your own tasks.",
    "0 all is well, 1 an output differs or the budget is missed, 2 bad input, 3 the log ends early",
)

Folder = Annotated[
    Path, typer.Argument(metavar="DIR", help="A run folder from `sil run --replayable`.")
]


def _finish(is_met: bool, damage: str | None) -> typer.Exit:
    if damage:
        print(f"{damage} Only the part before that was run.", file=sys.stderr)
    return typer.Exit(MISSED if not is_met else BROKE_OFF if damage else MET)


@app.command()
def replay(
    folder: Folder,
    assignments: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="tasks.TASK.PARAMETER=VALUE", help="Change one; may be repeated."
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the replay as a flight log.")
    ] = None,
    spacecraft: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which, of several; by default each.")
    ] = None,
) -> None:
    """Compare every output with the log, bit for bit. It runs any code that the log names."""
    settings = {}
    for assignment in assignments or []:
        key, equals, text = assignment.partition("=")
        label = shortened(f"--set {assignment}")
        if not equals:
            raise CoreError(f"{label}: expected tasks.TASK.PARAMETER=VALUE.")
        try:
            settings[key] = typed_value(text)
        except OverLimit as error:
            raise CoreError(f"{label}: {error}.") from None

    from fsw.cli import terminal
    from fsw.replaying.replay import replay as replay_log

    result = replay_log(folder, settings=settings, out=out, spacecraft=spacecraft)
    terminal.show_replay(result)
    raise _finish(result.first is None, result.damage)


@app.command()
def profile(
    folder: Folder,
    slowdown: Annotated[
        float, typer.Option(metavar="N", help="How much slower the flight processor is.")
    ] = 1.0,
    budget_percent: Annotated[
        float, typer.Option(metavar="P", help="Share of the frame period that a frame may take.")
    ] = 100.0,
    trace: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a trace for Perfetto.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not a table.")] = False,
    spacecraft: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which, of several; by default the first.")
    ] = None,
) -> None:
    """Time each task and each frame. It runs any code that the log names."""
    from fsw.cli import terminal
    from fsw.replaying import profiling

    times = profiling.profile(
        folder, slowdown=slowdown, budget_percent=budget_percent, trace=trace, spacecraft=spacecraft
    )
    if as_json:
        print(json.dumps(times, indent=1))
    else:
        terminal.show_profile(times)
    raise _finish(times["passed"], times["damage"])


@app.command()
def build(
    sources: Annotated[list[Path], typer.Argument(metavar="SOURCE...", help="C++ files.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The library, ending in .so.")],
) -> None:
    """Compile your own C++ tasks into a library that a scenario can name."""
    from fsw.plugins import building

    building.build(sources, out)
    print(f"Wrote {out}. Name it as a task's code_file.")


def main() -> None:
    run_app(app, CoreError, LogError)
