"""The flags that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from sil.loading.loader import Loaded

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


def load_with_flags(
    scenario: str,
    assignments: list[str] | None,
    days: float | None = None,
    seed: int | None = None,
    varied: list[str] | None = None,
) -> "Loaded":
    from sil.files.layers import setting, typed_dispersion, typed_setting
    from sil.loading.loader import load

    settings = [typed_setting(assignment) for assignment in assignments or []]
    settings += map(typed_dispersion, varied or [])
    if days is not None:
        settings.append(setting(f"--days {days:g}", "fly_days", days))
    if seed is not None:
        settings.append(setting(f"--seed {seed}", "seed", seed))
    return load(scenario, settings)
