"""Reads and writes the file of a guidance table."""

from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from sil.environment.constants import WGS84_RADIUS
from sil.environment.repeat_cycle import RepeatCycleSpec
from sil.environment.repeating import GuidanceTable
from sil.files.errors import InputError
from sil.files.layers import read_file
from sil.files.spec import Spec
from sil.files.validation import check_format, validated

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
    if not Path(path).is_file():
        raise InputError(f"{path}: there is no such guidance table. `sil design-orbit` writes one.")
    layers = [read_file(Path(path))]
    check_format(layers[-1], layers, "guidance table", FORMAT)
    table = validated(_TableSpec, layers[-1].data, layers)
    return GuidanceTable(table.cycle, np.array(table.nodes))


def table_text(table: GuidanceTable) -> str:
    rows = "".join(f"  {row},\n" for row in table.nodes.tolist())
    cycle = "".join(f"{key} = {value}\n" for key, value in table.cycle.model_dump().items())
    return f"{_HEADING}format = {FORMAT}\nnodes = [\n{rows}]\n\n[cycle]\n{cycle}"
