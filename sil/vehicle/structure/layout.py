"""The parts of a spacecraft taken together: its named faces, and its inertia."""

from collections.abc import Iterable, Mapping, Sequence
from math import pi
from typing import NamedTuple, Protocol

from fsw.support.spelling import hint
from sil.numerics.vectors import ZERO, add_point_inertia, vector
from sil.vehicle.body import BodySpec
from sil.vehicle.structure.joints import SloshSpec, SpringSpec
from sil.vehicle.structure.panels import PanelSpec
from sil.vehicle.structure.plates import BoxSpec, Face, PlateSpec

SURFACE_TABLES = ("plates", "boxes", "panels")
_TYPICAL_DRAG_COEFFICIENT = 2.2


class Structure(Protocol):
    @property
    def body(self) -> BodySpec: ...

    @property
    def plates(self) -> Mapping[str, PlateSpec]: ...

    @property
    def boxes(self) -> Mapping[str, BoxSpec]: ...

    @property
    def panels(self) -> Mapping[str, PanelSpec]: ...

    @property
    def slosh(self) -> Mapping[str, SloshSpec]: ...


def faces_of(craft: Structure) -> dict[str, Face]:
    faces: dict[str, Face] = {}
    for table in (craft.plates, craft.boxes):
        for name, one in table.items():
            faces.update(one.faces(name))
    for number, (name, panel) in enumerate(craft.panels.items()):
        faces.update(panel.faces(name, number))
    return faces


def has_plates(craft: Structure) -> bool:
    """Whether the air and the light act on any plate."""
    return any(face.optics for face in faces_of(craft).values())


def faces_named(faces: Mapping[str, Face], names: Iterable[str]) -> list[str]:
    """A box's name stands for its six faces, and a panel's for its front. Raises `LookupError` with
    the cause."""
    found = []
    for stated in names:
        owner, dot, side = stated.strip().partition(".")
        name = owner + dot + side.lower().replace("\N{MINUS SIGN}", "-")
        own = [one for one in faces if one.startswith(f"{name}.") and faces[one].side > 0]
        if name not in faces and not own:
            known = dict.fromkeys([*faces, *(one.partition(".")[0] for one in faces)])
            advice = hint(name, known) if faces else "This spacecraft has no plate, box or panel."
            raise LookupError(f'there is no plate "{stated}". {advice}')
        found += own or [name]
    return found


def springs_of(craft: Structure) -> dict[tuple[str, ...], tuple[SpringSpec, float]]:
    """By the key of its table, each joint's spring and the inertia that it moves, hinges first."""
    springs: dict[tuple[str, ...], tuple[SpringSpec, float]] = {}
    for name, panel in craft.panels.items():
        if panel.hinge:
            springs["panels", name, "hinge"] = panel.hinge, panel.hinge_inertia
    return springs | {("slosh", name): (one, one.mass_kg) for name, one in craft.slosh.items()}


def summed(matrices: Iterable[Sequence[Sequence[float]]]) -> list[list[float]]:
    parts = list(matrices)
    return [[sum(part[i][j] for part in parts) for j in range(3)] for i in range(3)]


def mean_inertia(craft: Structure) -> list[list[float]]:
    """Of the whole spacecraft at rest, about the body's origin."""
    panels = (panel.mean_inertia() for panel in craft.panels.values())
    slosh = (ZERO, ZERO, ZERO)
    for one in craft.slosh.values():
        slosh = add_point_inertia(slosh, one.mass_kg, vector(one.position_m))
    return summed([craft.body.inertia_kg_m2, *panels, slosh])


class Sphere(NamedTuple):
    drag_area_m2: float
    drag_coefficient: float
    solar_area_m2: float
    solar_coefficient: float


def nearest_sphere(craft: Structure) -> Sphere:
    """For the ground's tools, which know no attitude. Plates add what they show to a flow along
    body X and, on average, to the Sun."""
    body = craft.body
    drag_m2, solar_m2 = body.drag_area_m2, body.solar_area_m2
    if not has_plates(craft):
        return Sphere(drag_m2, body.drag_coefficient, solar_m2, body.solar_coefficient)
    drag, light = drag_m2 * body.drag_coefficient, solar_m2 * body.solar_coefficient
    for face in faces_of(craft).values():
        if face.optics is None:
            continue
        shown = face.area_m2 * max(face.normal[0], 0.0)
        lit, reflected = 0.25 * face.area_m2, 4.0 / 9.0 * face.optics.diffuse
        if face.is_moving and (panel := list(craft.panels.values())[face.panel]).normal is None:
            shown = face.area_m2 * (1.0 - panel.axis[0] ** 2) ** 0.5 / pi
            lit = face.area_m2 * (face.side > 0)
            reflected = face.optics.specular + 2.0 / 3.0 * face.optics.diffuse
        stated = face.wall.drag_coefficient
        drag += shown * (_TYPICAL_DRAG_COEFFICIENT if stated is None else stated)
        drag_m2, solar_m2, light = drag_m2 + shown, solar_m2 + lit, light + lit * (1.0 + reflected)
    return Sphere(drag_m2, drag_m2 and drag / drag_m2, solar_m2, solar_m2 and light / solar_m2)
