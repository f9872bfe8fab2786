"""What `sil design-orbit` does: it checks its flags, designs the orbit and describes it."""

import re
from math import degrees
from pathlib import Path

from sil.environment.constants import EARTH_J2, EARTH_MU, WGS84_RADIUS
from sil.environment.mean_axis import mean_axis
from sil.environment.repeat_cycle import RepeatCycleSpec
from sil.files.errors import InputError
from sil.files.layers import overlay, setting
from sil.files.textfile import write_new
from sil.files.validation import validated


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

    from sil.environment.repeating import INCLINATION, LONGITUDE, TIME, design
    from sil.environment.table_file import table_text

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
