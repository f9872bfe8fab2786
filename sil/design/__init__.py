"""Control design on the ground: gains from requirements, and what they give in the linear loop."""

from sil.design.formation import FormationDesign
from sil.design.in_track import InTrackDesign

__all__ = ["FormationDesign", "InTrackDesign"]
