"""The catalog of the shipped scenarios."""

from pathlib import Path

from sil.files.catalog import Catalog
from sil.files.layers import Layer

SCENARIOS = Catalog("scenario", Path(__file__).parent / "missions", "sil list")


def is_shipped(layer: Layer) -> bool:
    return layer.text is not None and layer.label.startswith(f"{SCENARIOS.folder}/")
