"""Where the shipped benches are."""

from pathlib import Path

from sil.bench_interface import Catalog

BENCHES = Catalog("bench", Path(__file__).parent / "shipped", "hil list")
