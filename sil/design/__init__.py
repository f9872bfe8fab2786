"""Control design on the ground: gains from requirements, and what they give in the linear loop."""

from sil.design.formation import FormationDesign

__all__ = ["FormationDesign"]
