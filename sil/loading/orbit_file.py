"""What an orbit file changes in the rest of a scenario: the inherited orbit, and the epoch."""

from typing import Any

from pydantic import TypeAdapter, ValidationError

from sil.environment.orbit_spec import FileSpec
from sil.environment.timescales import format_utc
from sil.files.errors import InputError
from sil.files.layers import Layer, split_key
from sil.files.problems import Problem, from_validation, refusal
from sil.scenario.schema import Orbit
from sil.scenario.shipped import is_shipped


def making_way_for_orbit_file(layer: Layer, data: dict[str, Any], earlier: list[Layer]) -> Layer:
    """A layer that names an orbit file also removes an inherited orbit of another type, and the
    epoch if that is still a shipped mission's. `data` is what the earlier layers give."""
    orbit, removals = layer.data.get("orbit"), layer.data.get("remove", [])
    if not isinstance(orbit, dict) or "orbit_file" not in orbit or not isinstance(removals, list):
        return layer
    inherited, unwanted = data.get("orbit"), []
    if isinstance(inherited, dict) and "orbit_file" not in inherited and "orbit" not in removals:
        kept = FileSpec.model_fields.keys() - {"type"}
        unwanted += [f'orbit."{key}"' for key in inherited if key not in kept]
    dated = [one for one in earlier if "epoch_utc" in one.data]
    if "epoch_utc" in data and is_shipped(dated[-1]):
        unwanted.append("epoch_utc")
    removed = [split_key(str(key)) for key in removals]
    added = [key for key in unwanted if split_key(key) not in removed]
    return layer._replace(data={**layer.data, "remove": [*removals, *added]}) if added else layer


def take_epoch_from_orbit(data: dict[str, Any], layers: list[Layer]) -> None:
    """Where the epoch is left out and the orbit has one of its own."""
    orbit = data.get("orbit")
    if "epoch_utc" in data or not (
        isinstance(orbit, dict) and {"orbit_file", "line1"} & set(orbit)
    ):
        return
    offers: dict[str, list[str]] = {}
    try:
        epoch_ns = TypeAdapter(Orbit).validate_python(orbit, context=offers).own_epoch_ns()
    except ValidationError as error:
        raise refusal(layers, from_validation(error, offers, ("orbit",))) from None
    except InputError as error:
        raise refusal(layers, [Problem(("orbit",), str(error))]) from None
    if epoch_ns is not None:
        data["epoch_utc"] = format_utc(epoch_ns)
