"""`sil design-orbit`, and the file of a guidance table."""

from __future__ import annotations

import re
from math import degrees
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import Field, model_validator

from sil.environment.constants import EARTH_J2, WGS84_RADIUS
from sil.environment.orbit_spec import RepeatCycleSpec
from sil.errors import InputError
from sil.scenario.layers import overlay, read_files, setting
from sil.scenario.loader import check_format, validated
from sil.spec import Spec
from sil.textfile import write_new

if TYPE_CHECKING:
    from sil.environment.repeating import GuidanceTable

FORMAT = 1
_HEADING = """\
# A guidance table from `sil design-orbit`. A scenario takes it with:
#   orbit = { type = "repeating", table_file = "this file" }
# Cycles start at 2000-01-01T00:00:00 UTC. Each row is an ascending node: seconds into the cycle,
# longitude in rad, radius in m, inertial speeds along and across the radius in m/s, and
# inclination in rad, about the equator of date.
"""


class _TableSpec(Spec):
    format: int
    nodes: list[Annotated[list[float], Field(min_length=6, max_length=6)]]
    cycle: RepeatCycleSpec

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.nodes) != self.cycle.revolutions:
            raise ValueError(f"nodes has {len(self.nodes)} rows, and needs one for each revolution")
        period_s = 86400.0 * self.cycle.days / self.cycle.revolutions
        for row, (time_s, _, radius_m, out, across, tilt) in enumerate(self.nodes):
            is_timely = abs(time_s - row * period_s) <= (60.0 if row else 0.0)
            is_round = abs(across * period_s / radius_m - 6.283) < 0.3 if radius_m > 0 else False
            if not (
                is_timely
                and is_round
                and radius_m > WGS84_RADIUS
                and abs(out) < 500
                and 0.1 < tilt < 3
            ):
                raise ValueError(f"row {row + 1} of nodes is not a node of that cycle")
        return self


def read_table(path: str) -> GuidanceTable:
    import numpy as np

    from sil.environment.repeating import GuidanceTable

    if not Path(path).is_file():
        raise InputError(f"{path}: there is no such guidance table. `sil design-orbit` writes one.")
    layers = read_files(path)
    check_format(layers[-1], layers, "guidance table", FORMAT)
    table = validated(_TableSpec, layers[-1].data, layers)
    return GuidanceTable(table.cycle, np.array(table.nodes))


def table_text(table: GuidanceTable) -> str:
    rows = "".join(f"  {row},\n" for row in table.nodes.tolist())
    cycle = "".join(f"{key} = {value}\n" for key, value in table.cycle.model_dump().items())
    return f"{_HEADING}format = {FORMAT}\nnodes = [\n{rows}]\n\n[cycle]\n{cycle}"


def cycle_of_flags(revolutions: int, days: int, local_time: str, degree: int) -> RepeatCycleSpec:
    clock = re.fullmatch(r"(\d\d?)(?::([0-5]\d)(?::([0-5]\d))?|([.,]\d+))?", local_time.strip())
    if not clock:
        raise InputError(f"--local-time {local_time}: write it like 13:30, or in hours like 13.5.")
    hours, minutes, seconds, share = (
        float((part or "0").replace(",", ".")) for part in clock.groups()
    )
    layers = [
        setting(f"--revolutions {revolutions}", "revolutions", revolutions),
        setting(f"--days {days}", "days", days),
        setting(
            f"--local-time {local_time}",
            "local_time_h",
            hours + minutes / 60 + seconds / 3600 + share,
        ),
        setting(f"--gravity-degree {degree}", "gravity_degree", degree),
    ]
    data: dict[str, object] = {}
    for layer in layers:
        overlay(data, layer, layer.data)
    return validated(RepeatCycleSpec, data, layers)


def design_visibly(cycle: RepeatCycleSpec, out: Path | None, overwrite: bool) -> None:
    import numpy as np

    from sil.environment.constants import EARTH_MU
    from sil.environment.mean_axis import mean_axis
    from sil.environment.repeating import INCLINATION, LONGITUDE, TIME, design

    table = design(cycle)
    positions, velocities = np.moveaxis(table.path[:, :-1], 2, 0)
    momenta = np.cross(positions, velocities)
    radii = np.linalg.norm(positions, axis=2)
    vectors = np.cross(velocities, momenta) / EARTH_MU - positions / radii[..., None]
    axis_m = np.mean([mean_axis(r, v, EARTH_J2) for r, v in table.path[:, 0]])
    tilts = np.arccos(momenta[..., 2] / np.linalg.norm(momenta, axis=2))
    frozen = vectors[..., 2].mean() / np.sin(table.nodes[0, INCLINATION])
    wobble_s = np.abs(table.nodes[:, TIME] - table.period_s * np.arange(len(table.nodes))).max()
    height_km, first_deg = (axis_m - WGS84_RADIUS) / 1e3, degrees(table.nodes[0, LONGITUDE])
    perigee_deg = 90 if frozen > 0 else 270
    lines = {
        "Mean semi-major axis": f"{axis_m / 1e3:.3f} km, {height_km:.1f} km above the equator",
        "Mean inclination": f"{degrees(tilts.mean()):.4f} deg",
        "Mean eccentricity": f"{abs(frozen):.6f}, with the perigee at {perigee_deg} deg",
        "Nodal period": f"{table.period_s:.3f} s; the nodes stray up to {wobble_s:.2f} s from it",
        "Tracks at the equator": f"{2e-3 * np.pi * WGS84_RADIUS / cycle.revolutions:.1f} km apart",
        "First node": f"{first_deg:.4f} deg east, at 2000-01-01T00:00:00 UTC",
    }
    for label, text in lines.items():
        print(f"{label:22} {text}")
    if out is not None:
        write_new(out, table_text(table), overwrite=overwrite)
        print(f"Wrote {out}. Fly it with: --set orbit.table_file={out}")
