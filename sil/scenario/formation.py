"""The `[formation]` table."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from sil.files.spec import Spec

_Positive = Annotated[float, Field(gt=0)]


class FormationSpec(Spec):
    """Two of the spacecraft fly in line. Errors are those of the one ahead less the one behind, in
    the Frenet frame of their centre."""

    ahead: str = Field(
        description="The leading spacecraft. It starts further along the path of its `[orbit]`"
    )
    behind: str = Field(description="The following spacecraft. It starts at its `[orbit]`")
    distance_m: float = Field(ge=1, le=1e6, description="The distance to keep along the track")
    start_distance_m: float | None = Field(
        None,
        ge=0,
        le=1e6,
        description="The distance at the start, as a mean over the orbit; by default, distance_m",
    )
    box_m: Annotated[list[_Positive], Field(min_length=3, max_length=3)] = Field(
        description="The formation counts as acquired inside these half-widths: along track, "
        "across, up"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.ahead == self.behind:
            raise ValueError("ahead and behind name the same spacecraft")
        return self

    def side_of(self, craft: str) -> int:
        return {self.ahead: 1, self.behind: -1}.get(craft, 0)

    def head_start_m(self, craft: str) -> float:
        """How far along its orbit a spacecraft is moved before the run."""
        start_m = self.distance_m if self.start_distance_m is None else self.start_distance_m
        return start_m if craft == self.ahead else 0.0

    def other_than(self, craft: str) -> str:
        return {self.ahead: self.behind, self.behind: self.ahead}.get(craft, "")
