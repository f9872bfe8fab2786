"""The columns and plots that monitors of an offset in the Frenet frame share."""

from fsw.declarations import Field
from sil.files.plots import Plot
from sil.scoring.monitor import Metric, peak_metric

AXES = {"along_track": "along track", "cross_track": "cross track", "radial": "radial"}
COLUMNS = [Field(f"{axis}_m", "m", "Frenet", f"Error, {label}") for axis, label in AXES.items()]


def peaks(meaning: str) -> list[Metric]:
    return [
        peak_metric(f"{axis}_max_m", f"{meaning}, {label}", f"{axis}_m")
        for axis, label in AXES.items()
    ]


def plots(title: str) -> list[Plot]:
    return [
        Plot(f"{title}, {label}", "m", {f"{axis}_m": label}, (f"{axis}_max_m",), is_signed=True)
        for axis, label in AXES.items()
    ]
