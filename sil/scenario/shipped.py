"""The catalog of the shipped scenarios."""

from pathlib import Path

from sil.files.catalog import Catalog

SCENARIOS = Catalog("scenario", Path(__file__).parent / "missions", "sil list")
