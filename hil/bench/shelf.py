"""Where the shipped benches are."""

from pathlib import Path

from sil.scenario.shipped import Shelf

BENCHES = Shelf("bench", Path(__file__).parent / "shipped", "hil list")
